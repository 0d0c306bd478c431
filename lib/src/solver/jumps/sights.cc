#include "solver/jumps/sights.h"

#include "formula/expression.h"
#include "support/disjoint_sets.h"
#include "support/threads.h"

#include <numbers>

namespace skerry::solver {

namespace {

/// The walls round one viewpoint, binned by direction for fast tests of visibility.
class Horizon {
 public:
  Horizon(const Land& land, std::span<const std::size_t> walls, Point eye) : eye_(eye) {
    for (const std::size_t w : walls) {
      const geo::Segment& wall = land.walls[w];
      const double one = bearing(wall.from);
      const double other = one + std::remainder(bearing(wall.to) - one, sectors);
      const bool is_beside = std::abs(other - one) > 0.49 * sectors;
      const int first = is_beside ? 0 : static_cast<int>(std::min(one, other) - 1e-6);
      const int last = is_beside ? sectors - 1 : static_cast<int>(std::max(one, other) + 1e-6);
      for (int k = first; k <= last; ++k) walls_[k % sectors].push_back(&wall);
    }
  }

  /// Returns whether no wall hides `p`. Swapping `p` and the viewpoint gives the same result.
  [[nodiscard]] bool sees(Point p) const {
    const geo::Segment line{std::min(eye_, p), std::max(eye_, p)};
    return std::ranges::none_of(walls_[static_cast<int>(bearing(p)) % sectors],
                                [&](const geo::Segment* wall) { return crosses(line, *wall); });
  }

 private:
  static constexpr int sectors = 64;

  /// Returns the direction of `p` in sectors, plus two full turns so that it is always positive.
  [[nodiscard]] double bearing(Point p) const {
    return sectors * (2 + std::atan2(p.y - eye_.y, p.x - eye_.x) / (2 * std::numbers::pi));
  }

  Point eye_;
  std::array<std::vector<const geo::Segment*>, sectors> walls_;
};

/// Returns the walls within `reach` spacings of the support of a lattice point's spline.
std::vector<std::size_t> walls_near(const Land& land, const Lattice& lattice, Station station,
                                    int reach) {
  const Point centre = lattice.centre(station);
  return land.walls.near(Box{centre, centre}.grown((reach + 1.501) * lattice.spacing));
}

/// Computes the rows of Level::sights.
class View {
 public:
  View(const Land& land, const Members& parts, const std::multimap<int, int>& further,
       const Level& level)
      : land_(land), parts_(parts), further_(further), level_(level) {}

  /// Fills the row of one part, and returns the share of that part's jumps that end at sea.
  double look_from(int part, Station own, std::span<const Point> sea_points,
                   std::span<const double> sea, std::vector<SparseRows<double>::Entry>& row) {
    const Lattice& lattice = level_.lattice;
    const int reach = level_.gaussians.back().reach();
    const std::vector<std::size_t> walls = walls_near(land_, lattice, own, reach);
    horizons_.clear();
    for (const int node : parts_.nodes[part])
      horizons_.emplace_back(land_, walls, land_.footings[node]);
    double drowned = 0;
    for (int dy = -lattice.across(reach); dy <= lattice.across(reach); ++dy) {
      for (int dx = -reach; dx <= reach; ++dx) {
        double weight = 0;
        for (const Taps& gaussian : level_.gaussians)
          weight +=
              gaussian.weight * gaussian.at(dx) * (lattice.dimension == 1 ? 1 : gaussian.at(dy));
        const Station station = {own[0] + dx, own[1] + dy};
        const int index = lattice.find(station);
        if (const double share = index < 0 ? 1 : sea[index]; share > 0) {
          const Point water = share < 1 ? sea_points[index] : lattice.centre(station);
          drowned += weight * share * seen([&](std::size_t /*k*/) { return water; });
        }
        if (index < 0) continue;
        add(index, weight, row);
        for (auto other = further_.lower_bound(index);
             other != further_.end() && other->first == index; ++other)
          add(other->second, weight, row);
      }
    }
    return drowned;
  }

 private:
  template <class Target>
  [[nodiscard]] double seen(Target target) const {
    double count = 0;
    for (std::size_t k = 0; k < witnesses; ++k) count += horizons_[k].sees(target(k)) ? 1 : 0;
    return count / witnesses;
  }

  void add(int other, double weight, std::vector<SparseRows<double>::Entry>& row) const {
    if (parts_.mass[other] == 0) return;
    const double share =
        seen([&](std::size_t k) { return land_.footings[parts_.nodes[other][k]]; });
    if (share > 0) row.push_back({other, weight * share});
  }

  const Land& land_;
  const Members& parts_;
  const std::multimap<int, int>& further_;
  const Level& level_;
  std::vector<Horizon> horizons_;
};

}  // namespace

Members nodes_as_members(const Land& land) {
  Members members{land.mass, land.paths, land.is_unfenced};
  for (int node = 0; node < std::ssize(land.footings); ++node)
    members.nodes.emplace_back().fill(node);
  return members;
}

std::vector<int> split_stations(const Land& land, const Lattice& lattice, const Members& members,
                                Transfer& transfer) {
  if (!land.has_walls) return {};
  std::vector<bool> is_crossed(lattice.size());
  for (int index = 0; index < std::ssize(is_crossed); ++index)
    is_crossed[index] = !walls_near(land, lattice, lattice.station(index), 0).empty();
  DisjointSets pieces(transfer.entries.size());
  for (const auto& [a, b] : members.paths) {
    for (std::size_t k = transfer.starts[a]; k < transfer.starts[a + 1]; ++k) {
      if (!is_crossed[transfer.entries[k].column]) continue;
      for (std::size_t other = transfer.starts[b]; other < transfer.starts[b + 1]; ++other) {
        if (transfer.entries[other].column == transfer.entries[k].column)
          pieces.union_set(k, other);
      }
    }
  }
  std::vector<int> further;
  std::vector<bool> is_taken(lattice.size());
  std::map<std::pair<int, std::size_t>, int> part_of;  // by lattice point and piece of land
  for (std::size_t member = 0; member < transfer.rows(); ++member) {
    for (std::size_t k = transfer.starts[member]; k < transfer.starts[member + 1]; ++k) {
      int& column = transfer.entries[k].column;
      if (!is_crossed[column]) continue;
      const std::size_t piece =
          members.is_unfenced[member] ? transfer.entries.size() : pieces.find_set(k);
      const auto [entry, is_new] = part_of.try_emplace({column, piece}, column);
      if (is_new && is_taken[column]) {
        entry->second = static_cast<int>(lattice.size() + further.size());
        further.push_back(column);
      }
      is_taken[column] = true;
      column = entry->second;
    }
  }
  return further;
}

Members parts_as_members(const Members& members, const Transfer& transfer, std::size_t parts) {
  const bool has_walls = !members.nodes.empty();
  Members next{std::vector<double>(parts)};
  next.is_unfenced.resize(has_walls ? parts : 0, true);
  next.nodes.resize(next.is_unfenced.size());
  for (std::size_t member = 0; member < transfer.rows(); ++member) {
    const auto row = transfer.row(member);
    for (const auto& [part, weight] : row) {
      const double added = weight * members.mass[member];
      next.mass[part] += added;
      if (!has_walls) continue;
      next.is_unfenced[part] = next.is_unfenced[part] && members.is_unfenced[member];
      const int heaviest = std::ranges::max(row, {}, &Transfer::Entry::weight).column;
      if (part != heaviest) next.paths.push_back({part, heaviest});
      const auto lot =
          formula::apply<double>(formula::Op::noise, static_cast<double>(member), part, 0);
      for (std::size_t k = 0; k < witnesses; ++k) {
        const double draw = lot + static_cast<double>(k) / witnesses;
        if ((draw < 1 ? draw : draw - 1) * next.mass[part] <= added)
          next.nodes[part][k] = members.nodes[member][k];
      }
    }
  }
  std::ranges::sort(next.paths);
  next.paths.erase(std::unique(next.paths.begin(), next.paths.end()), next.paths.end());
  return next;
}

void find_sights(const Land& land, const Members& parts, std::span<const int> further,
                 std::span<const double> sea, Level& level, std::span<double> to_sea) {
  if (!land.has_walls || level.gaussians.empty()) return;
  const Lattice& lattice = level.lattice;
  const auto own_parts = static_cast<int>(lattice.size());
  const auto station_of = [&](int part) {
    return lattice.station(part < own_parts ? part : further[part - own_parts]);
  };
  std::multimap<int, int> further_at;
  for (int k = 0; k < std::ssize(further); ++k) further_at.emplace(further[k], own_parts + k);
  std::vector<Point> sea_points(lattice.size());
  for (int part = 0; part < std::ssize(parts.mass); ++part) {
    if (part < own_parts && sea[part] > 0 && sea[part] < 1)
      sea_points[part] = land.shore.nearest(lattice.centre(station_of(part))).point;
    if (parts.mass[part] > 0 &&
        !walls_near(land, lattice, station_of(part), level.gaussians.back().reach()).empty())
      level.shaded.push_back(part);
  }
  std::vector<std::vector<SparseRows<double>::Entry>> rows(level.shaded.size());
  for_ranges(rows.size(), 16, [&](std::size_t begin, std::size_t end) {
    View view(land, parts, further_at, level);
    for (std::size_t k = begin; k < end; ++k) {
      const int part = level.shaded[k];
      to_sea[part] = view.look_from(part, station_of(part), sea_points, sea, rows[k]);
    }
  });
  for (const auto& row : rows) level.sights.add_row(row);
}

}  // namespace skerry::solver
