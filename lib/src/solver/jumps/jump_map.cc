#include "solver/jumps/jump_map.h"

#include "mesh/locate.h"
#include "solver/jumps/rays.h"
#include "solver/jumps/sights.h"
#include "support/stopping.h"

#include <numeric>

namespace skerry::solver {

namespace {

/// The smallest standard deviation that the mesh resolves, in typical cells.
constexpr double least_resolved = 0.8;

/// The variance of a node's dual cell about the node, along one axis and in cells squared.
constexpr double land_variance = 0.08;

/// Returns the spacing of the finest lattice, given the narrowest component's standard deviation.
/// It shrinks with the cells, and so does its error; but beside a fence the cost goes as spacing⁻⁴.
double first_spacing(double deviation, double cell, bool has_walls) {
  const double wanted = 0.8 * deviation * std::cbrt(cell / deviation);
  return std::min(std::max(wanted, deviation / (has_walls ? 2.5 : 12)),
                  std::sqrt(deviation * deviation - 2 * land_variance * cell * cell));
}

/// Computes the mean of each spline over each node's dual cell, whose corners are the midpoints of
/// the node's edges and the centres of its cells.
///
/// The kernel is narrowed by the dual cells' variance, which gives a jump its true length wherever
/// the density is smooth. At a shore the dual cells end where the land does and add no variance, so
/// too few jumps would cross a strait. The nodes near a shore are therefore spread by that variance
/// again.
class NodeSplines {
 public:
  NodeSplines(const Land& land, double cell, Lattice& lattice)
      : mesh_(land.mesh), lattice_(lattice) {
    std::vector<std::pair<int, int>> corners;  // node and cell
    for (int c = 0; c < std::ssize(mesh_.cells); ++c) {
      for (const int node : mesh_.corners(mesh_.cells[c])) corners.emplace_back(node, c);
    }
    std::ranges::sort(corners);
    const auto for_dual_cells = [&](auto action) {
      auto corner = corners.begin();
      for (int node = 0; node < std::ssize(land.mass); ++node) {
        points_.clear();
        for (; corner != corners.end() && corner->first == node; ++corner)
          add_points(node, mesh_.cells[corner->second]);
        action(mesh_.nodes[node], land.mass[node]);
      }
    };
    for_dual_cells([&](Point node, double /*mass*/) {
      for (const auto& [point, weight] : points_)
        variance += weight * dot(point - node, point - node);
    });
    variance /= mesh_.dimension * std::accumulate(land.mass.begin(), land.mass.end(), 0.0);
    for_dual_cells([&](Point node, double mass) {
      if (land.shore.nearest(node).distance < 2.1 * cell) spread_points();
      add_row(node, mass);
    });
  }

  Transfer transfer;
  double variance = 0;  ///< of the dual cells about their nodes along one axis, as a mean

 private:
  void add_points(int node, const mesh::Cell& cell) {
    const int n = static_cast<int>(std::min(
        std::ceil((mesh_.dimension == 1 ? 8 : 1.2) * mesh_.longest_side(cell) / lattice_.spacing),
        16.0));
    const auto [known, is_new] = samples_.try_emplace(n);
    if (is_new) known->second = mesh::sample_points(mesh_.dimension, n);
    const double mass = mesh_.measure(cell) / (mesh_.dimension * (mesh_.dimension + 1)) /
                        static_cast<double>(known->second.size());
    const Point own = mesh_.nodes[node];
    const Point centre = mesh_.centre(cell);
    for (const int other : mesh_.corners(cell)) {
      if (other == node) continue;
      for (const auto& [a, b, c] : known->second)
        points_.emplace_back(a * own + b * midpoint(own, mesh_.nodes[other]) + c * centre, mass);
    }
  }

  /// Along each axis, by the three-point Gauss-Hermite rule.
  void spread_points() {
    const double shift = std::sqrt(3 * variance);
    for (int axis = 0; axis < mesh_.dimension; ++axis) {
      const Point aside = axis == 0 ? Point{shift, 0} : Point{0, shift};
      for (std::size_t k = 0, count = points_.size(); k < count; ++k) {
        const auto [point, weight] = points_[k];
        points_[k].second = weight * 2 / 3;
        points_.insert(points_.end(), {{point - aside, weight / 6}, {point + aside, weight / 6}});
      }
    }
  }

  void add_row(Point node, double mass) {
    Box box{node, node};
    for (const auto& entry : points_) box.add(entry.first);
    const auto [low, high] = lattice_.meeting(box);
    const int columns = high[0] - low[0] + 1;
    sums_.assign(static_cast<std::size_t>(columns) * (high[1] - low[1] + 1), 0);
    for (const auto& [point, weight] : points_) {
      const auto [first, values] = lattice_.cover(point);
      for (int j = 0; j <= lattice_.across(2); ++j) {
        for (int i = 0; i < 3; ++i)
          sums_[(first[1] - low[1] + j) * columns + first[0] - low[0] + i] +=
              weight * values[0][i] * values[1][j];
      }
    }
    for (int k = 0; k < std::ssize(sums_); ++k) {
      if (sums_[k] > 1e-9 * mass)
        transfer.entries.push_back({lattice_.add({low[0] + k % columns, low[1] + k / columns}),
                                    static_cast<float>(sums_[k] / mass)});
    }
    transfer.starts.push_back(transfer.entries.size());
  }

  const mesh::Mesh& mesh_;
  Lattice& lattice_;
  std::map<int, std::vector<std::array<double, 3>>> samples_;
  std::vector<std::pair<Point, double>> points_;  ///< one node's quadrature points and weights
  std::vector<double> sums_;
};

/// Returns the transfer from a lattice to the next coarser one. A coarse spline is a sum of four
/// splines of half its width, with the weights 1/4, 3/4, 3/4 and 1/4.
Transfer coarsening(const Lattice& fine, const Members& parts, std::span<const int> further,
                    Lattice& coarse) {
  Transfer transfer;
  for (std::size_t part = 0; part < parts.mass.size(); ++part) {
    const Station own =
        fine.station(part < fine.size() ? static_cast<int>(part) : further[part - fine.size()]);
    for (int corner = 0; corner < 2 * fine.dimension && parts.mass[part] > 0; ++corner) {
      Station station = {0, 0};
      float weight = 1;
      for (int axis = 0; axis < fine.dimension; ++axis) {
        const int odd = own[axis] % 2 != 0 ? 1 : 0;
        const bool is_far = (axis == 0 ? corner % 2 : corner / 2) == 1;
        station[axis] = (own[axis] - odd) / 2 + (is_far ? 2 * odd - 1 : 0);
        weight *= is_far ? 0.25F : 0.75F;
      }
      transfer.entries.push_back({coarse.add(station), weight});
    }
    transfer.starts.push_back(transfer.entries.size());
  }
  return transfer;
}

/// Returns the share of each lattice point that is sea: exactly 0 inland, despite quadrature error.
std::vector<double> sea_shares(const Land& land, const Lattice& lattice, const Members& parts,
                               std::span<const int> further) {
  std::vector<double> dry(parts.mass.begin(),
                          parts.mass.begin() + static_cast<std::ptrdiff_t>(lattice.size()));
  for (std::size_t k = 0; k < further.size(); ++k)
    dry[further[k]] += parts.mass[lattice.size() + k];
  std::vector<double> sea(dry.size());
  std::ranges::transform(dry, sea.begin(), [](double mass) { return mass == 0 ? 1 : 0; });
  for (std::size_t facet = 0; facet < land.shoreline.facets.size(); ++facet) {
    const auto [low, high] =
        lattice.meeting(bounding_box(std::array{land.shore[facet].from, land.shore[facet].to})
                            .grown(lattice.spacing));
    for (int y = low[1]; y <= high[1]; ++y) {
      for (int x = low[0]; x <= high[0]; ++x) {
        if (const int index = lattice.find({x, y}); index >= 0)
          sea[index] = std::max(1 - dry[index] / lattice.measure(), 0.0);
      }
    }
  }
  return sea;
}

void add_levels(const Land& land, std::span<const GaussianComponent> gaussians, double cell,
                Routes& routes) {
  const double spacing = first_spacing(gaussians.front().deviation, cell, land.has_walls);
  // A component goes to the coarsest level on which it is at least this many spacings wide.
  const double least_width = gaussians.front().deviation / spacing;
  const auto levels = std::make_shared<std::vector<Level>>();
  // From the middle of the map, so that a mirrored map has the mirrored lattice.
  const Box map = bounding_box(land.mesh.nodes);
  levels->push_back({Lattice(land.mesh.dimension, midpoint(map.low, map.high), spacing)});
  NodeSplines splines(land, cell, levels->front().lattice);
  routes.from_nodes = std::move(splines.transfer);
  Members members = nodes_as_members(land);
  std::vector<std::vector<double>> to_sea;  // [level][part]
  while (true) {
    stop_if_asked();
    Level& level = levels->back();
    const Lattice& lattice = level.lattice;
    Transfer& transfer = levels->size() == 1 ? routes.from_nodes : level.from_finer;
    const std::vector<int> further = split_stations(land, lattice, members, transfer);
    level.parts = lattice.size() + further.size();
    members = parts_as_members(members, transfer, level.parts);
    // The transfers to and from the lattice each add a variance of spacing² / 4.
    for (; !gaussians.empty() && gaussians.front().deviation < 2 * least_width * lattice.spacing;
         gaussians = gaussians.subspan(1)) {
      const double variance = std::pow(gaussians.front().deviation, 2) - 2 * splines.variance;
      level.gaussians.emplace_back(gaussians.front().weight,
                                   std::max(variance / std::pow(lattice.spacing, 2) - 0.5, 0.25));
    }
    const std::vector<double> sea = sea_shares(land, lattice, members, further);
    lattice.convolve(level.gaussians, sea.data(), 1, to_sea.emplace_back(level.parts).data());
    find_sights(land, members, further, sea, level, to_sea.back());
    if (gaussians.empty()) break;
    Level next{lattice.coarser()};
    next.from_finer = coarsening(lattice, members, further, next.lattice);
    levels->push_back(std::move(next));
  }
  for (std::size_t l = levels->size() - 1; l > 0; --l) {
    for (std::size_t part = 0; part < to_sea[l - 1].size(); ++part)
      to_sea[l - 1][part] += (*levels)[l].from_finer.times(part, to_sea[l].data());
  }
  for (std::size_t node = 0; node < land.mass.size(); ++node)
    routes.to_sea[node] += routes.from_nodes.times(node, to_sea.front().data());
  routes.levels = levels;
}

}  // namespace

std::vector<bool> barring_fences(const scenario::RunConfig& config, const scenario::Jump& jump,
                                 double time) {
  std::vector<bool> barring;
  for (const scenario::Fence& fence : config.fences)
    barring.push_back(!jump.flies && fence.stops[jump.species] && fence.period.contains(time));
  return barring;
}

JumpMap map_jump(const scenario::RunConfig& config, const scenario::Jump& jump,
                 const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                 std::span<const mesh::InterfaceLink> links, std::span<const mesh::Wall> walls,
                 const JumpMap* known) {
  const double cell = mesh::typical_cell(mesh);
  if (const Box box = bounding_box(mesh.nodes);
      jump.scale > 1e4 * std::max(box.width(), box.height()))
    refuse(jump.place,
           "the Scale is over ten thousand times the map's size. Give it in the map's unit of "
           "length.");
  const std::vector<GaussianComponent> gaussians = gaussians_of(jump, mesh.dimension);
  const auto first_wide =
      std::ranges::lower_bound(gaussians, least_resolved * cell, {}, &GaussianComponent::deviation);
  const std::span narrow(gaussians.begin(), first_wide);
  JumpMap map{jump.scale, 0, jumps_beyond(narrow, 0)};
  for (const auto& [weight, deviation] : narrow)
    map.hop_diffusivity += weight * deviation * deviation / 2;
  if (known != nullptr && known->scale == jump.scale) map.routes = known->routes;

  std::vector<double> times = {0};
  for (const scenario::Fence& fence : config.fences)
    times.insert(times.end(), {fence.period.from, fence.period.to});
  std::erase(times, HUGE_VAL);
  for (const double time : times) {
    const std::vector<bool> barring = barring_fences(config, jump, time);
    if (map.routes.contains(barring)) continue;
    const Land land(mesh, shoreline, links, walls, barring);
    const auto routes = std::make_shared<Routes>();
    routes->levels = std::make_shared<std::vector<Level>>();
    routes->to_sea.resize(mesh.nodes.size());
    if (!narrow.empty()) cast_rays(land, narrow, *routes);
    if (first_wide != gaussians.end())
      add_levels(land, {first_wide, gaussians.end()}, cell, *routes);
    map.routes[barring] = routes;
  }
  return map;
}

}  // namespace skerry::solver
