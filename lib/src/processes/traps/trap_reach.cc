#include "processes/traps/trap_reach.h"

#include "mesh/topology.h"
#include "scenario/tables/data_table.h"
#include "setup/placement/reachable_land.h"
#include "solver/traps/sessions.h"
#include "support/stopping.h"

#include <fmt/format.h>
#include <boost/geometry.hpp>
#include "mesh/shapes.h"
#include "mesh/triangle.h"
#include "processes/process.h"
#include "support/diagnostics.h"

namespace skerry::processes {
namespace {

/// The cut-off radius, in sigmas. The tail beyond it is exp(-12.5) = 4e-6 of the total hazard.
constexpr double reach = 5;

using mesh::Triangle;
using Corner = boost::geometry::model::point<double, 2, boost::geometry::cs::cartesian>;
using Bounds = boost::geometry::model::box<Corner>;
using Boxed = std::pair<Bounds, std::size_t>;

Bounds bounds_of(const Box& box) { return {{box.low.x, box.low.y}, {box.high.x, box.high.y}}; }

double distance_to(const Triangle& corners, Point p) {
  const auto [a, b, c] = corners;
  if (std::min({signed_area(a, b, p), signed_area(b, c, p), signed_area(c, a, p)}) >= 0) return 0;
  return std::min(
      {distance_to_segment(p, a, b), distance_to_segment(p, b, c), distance_to_segment(p, c, a)});
}

bool is_in_reach(const Triangle& corners, const scenario::Trap& trap, Point place) {
  const double radius = reach * trap.sigma;
  const Point offset = corners[0] - place;
  return dot(offset, offset) <= radius * radius || distance_to(corners, place) <= radius;
}

double hazard_at(Point p, const scenario::Trap& trap, Point place) {
  return -std::log1p(-trap.g0 *
                     std::exp(-dot(p - place, p - place) / (2 * trap.sigma * trap.sigma)));
}

/// Calls visit(point, weight) for the three-point quadrature rule of degree 2.
template <class Visit>
void for_samples(const Triangle& corners, Visit visit) {
  const auto [a, b, c] = corners;
  for (const Point corner : corners)
    visit(midpoint(corner, (1.0 / 3) * (a + b + c)), signed_area(a, b, c) / 3);
}

/// Adds ∫ φ H dx over `part` to `sums`, subdividing until no side is longer than sigma.
void integrate(const scenario::Trap& trap, Point place, const mesh::Mesh& mesh,
               const mesh::Cell& cell, const Triangle& part, std::array<double, 3>& sums) {
  if (!is_in_reach(part, trap, place)) return;
  if (mesh::longest_side(part) > trap.sigma) {
    for (const Triangle& piece : mesh::quarters_of(part))
      integrate(trap, place, mesh, cell, piece, sums);
    return;
  }
  for_samples(part, [&](Point p, double area) {
    const double hazard = hazard_at(p, trap, place);
    const std::array<double, 3> hats = mesh.barycentric(cell, p);
    for (std::size_t k = 0; k < 3; ++k) sums[k] += std::max(hats[k], 0.0) * hazard * area;
  });
}

/// Subdivides to sigma / 2, since the detection probability falls more steeply than the hazard.
void add_homes(const std::vector<scenario::Trap>& traps, std::span<const Point> places,
               std::vector<std::size_t> near, std::size_t cell, const Triangle& part,
               std::vector<Home>& homes) {
  std::erase_if(near, [&](std::size_t k) { return !is_in_reach(part, traps[k], places[k]); });
  if (near.empty()) return;
  if (std::ranges::any_of(
          near, [&](std::size_t k) { return mesh::longest_side(part) > traps[k].sigma / 2; })) {
    for (const Triangle& piece : mesh::quarters_of(part))
      add_homes(traps, places, near, cell, piece, homes);
    return;
  }
  for_samples(part, [&](Point p, double area) {
    Home& home = homes.emplace_back(Home{area, cell, p});
    for (const std::size_t k : near) {
      const double hazard = hazard_at(p, traps[k], places[k]);
      home.nightly += hazard;
      home.so_far += hazard * traps[k].nights.value_or(0);
    }
  });
}

class Reaches {
 public:
  Reaches(const scenario::RunConfig& config, const scenario::Control& control,
          const setup::ZonedMesh& zoned)
      : config_(config), control_(control), zoned_(zoned), cells_(boxes_of(zoned.mesh)) {}

  /// Returns the cells in reach on the nearest connected land, even if the trap is just offshore.
  std::vector<std::size_t> cells_near(const scenario::Trap& trap, Point place) {
    const mesh::Mesh& mesh = zoned_.mesh;
    std::vector<Boxed> met;
    cells_.query(
        boost::geometry::index::intersects(bounds_of(Box{place, place}.grown(reach * trap.sigma))),
        std::back_inserter(met));
    std::vector<std::size_t> near(met.size());
    std::ranges::transform(met, near.begin(), &Boxed::second);
    if (near.empty()) return {};
    std::ranges::sort(near);
    const std::vector<int>& patches = patches_at(start_of(trap));
    const auto patch_of = [&](std::size_t c) { return patches[mesh.cells[c].nodes[0]]; };
    const int own = patch_of(nearest_of(near, place));
    std::erase_if(near, [&](std::size_t c) { return patch_of(c) != own; });
    return near;
  }

  struct Reach {
    mesh::NodeWeights weights;
    double cell = 0;  ///< the size of the nearest cell, or 0 if it reaches no land
  };

  /// A site that is set again and again is integrated only once.
  const Reach& of(const scenario::Trap& trap, Point place) {
    const auto [entry, is_new] =
        known_.try_emplace({place, trap.g0, trap.sigma, config_.fences_standing(start_of(trap))});
    if (!is_new) return entry->second;
    const mesh::Mesh& mesh = zoned_.mesh;
    const std::vector<std::size_t> near = cells_near(trap, place);
    entry->second.weights = weights_of(trap, place, near);
    if (!entry->second.weights.empty())
      entry->second.cell =
          mesh::equilateral_side(mesh.measure(mesh.cells[nearest_of(near, place)]));
    return entry->second;
  }

 private:
  [[nodiscard]] double start_of(const scenario::Trap& trap) const {
    return std::max(solver::Sessions(control_, trap).first.from, control_.period.from);
  }

  /// The first of the nearest among these cells, which are in order and not empty.
  [[nodiscard]] std::size_t nearest_of(std::span<const std::size_t> cells, Point place) const {
    const mesh::Mesh& mesh = zoned_.mesh;
    double bound = HUGE_VAL;
    for (const std::size_t c : cells) {
      const Point offset = mesh.nodes[mesh.cells[c].nodes[0]] - place;
      bound = std::min(bound, dot(offset, offset));
    }
    std::vector<Boxed> met;
    cells_.query(boost::geometry::index::intersects(
                     bounds_of(Box{place, place}.grown(1.001 * std::sqrt(bound)))),
                 std::back_inserter(met));
    std::pair nearest{HUGE_VAL, cells.front()};
    for (const auto& [box, c] : met) {
      if (std::ranges::binary_search(cells, c))
        nearest = std::min(nearest, {distance_to(corners_of(mesh, mesh.cells[c]), place), c});
    }
    return nearest.second;
  }

  mesh::NodeWeights weights_of(const scenario::Trap& trap, Point place,
                               std::span<const std::size_t> cells) {
    const mesh::Mesh& mesh = zoned_.mesh;
    areas_.resize(mesh.nodes.size());
    mesh::NodeWeights weights;
    for (const std::size_t c : cells) {
      std::array<double, 3> sums{};
      integrate(trap, place, mesh, mesh.cells[c], corners_of(mesh, mesh.cells[c]), sums);
      for (std::size_t k = 0; k < 3; ++k) {
        const int node = mesh.cells[c].nodes[k];
        if (sums[k] > 0 && areas_[node] == 0) weights.emplace_back(node, 0);
        areas_[node] += sums[k];
      }
    }
    std::ranges::sort(weights);
    for (auto& [node, area] : weights) area = std::exchange(areas_[node], 0);
    return weights;
  }

  static std::vector<Boxed> boxes_of(const mesh::Mesh& mesh) {
    std::vector<Boxed> list;
    list.reserve(mesh.cells.size());
    for (const mesh::Cell& cell : mesh.cells)
      list.emplace_back(bounds_of(bounding_box(corners_of(mesh, cell))), list.size());
    return list;
  }

  /// [node] The connected component of the land, given the fences that stop the species at `time`.
  const std::vector<int>& patches_at(double time) {
    const auto [entry, is_new] =
        patches_.try_emplace(setup::open_links_for(config_, control_.species, time, zoned_.links));
    if (is_new) entry->second = mesh::islands(zoned_.mesh, entry->first).of_node;
    return entry->second;
  }

  const scenario::RunConfig& config_;
  const scenario::Control& control_;
  const setup::ZonedMesh& zoned_;
  boost::geometry::index::rtree<Boxed, boost::geometry::index::quadratic<16>> cells_;
  std::map<std::vector<std::array<int, 2>>, std::vector<int>> patches_;  ///< by open links
  std::map<std::tuple<Point, double, double, std::vector<bool>>, Reach> known_;
  std::vector<double> areas_;  ///< [node] 0 between the calls of weights_of()
};

void check_trap(const scenario::Control& control, const scenario::Trap& trap, const Box& map) {
  const solver::Sessions sessions(control, trap);
  if (control.every > 0 && sessions.first.to - sessions.first.from > control.every * (1 + 1e-9))
    refuse(
        control.place,
        "a trap is still set when its next round begins. Give it fewer Nights, or a longer Every.");
  const double size = std::max(map.width(), map.height());
  if (trap.sigma > size || trap.sigma < 1e-7 * size)
    refuse(control.place,
           fmt::format("a Sigma of {:g} does not fit a map that is {:.3g} across. Give it in the "
                       "map's unit of length, which is km for a coast.",
                       trap.sigma, size));
}

void report_traps_at_sea(const scenario::Control& control,
                         const std::vector<const scenario::Trap*>& at_sea, const Notify& notify) {
  if (at_sea.empty()) return;
  if (at_sea.size() == control.traps.size())
    refuse(at_sea.front()->at.place,
           "no trap of this file is on the land. Check their coordinates and their system; "
           "longitude comes first.");
  notify(warning_at(
      control.place,
      "{} of the {} traps are too far from the land to catch anything. The first is at {}.",
      at_sea.size(), control.traps.size(), describe(at_sea.front()->at.place)));
}

/// Warns of a site off the map whose Sigma is so wide that it may still catch animals.
void warn_of_strays(const scenario::Control& control, std::span<const Point> places,
                    const mesh::Mesh& mesh, const Notify& notify) {
  const Box map = bounding_box(mesh.nodes).grown(2 * mesh::typical_cell(mesh));
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (!map.contains(places[k]) && map.grown(reach * control.traps[k].sigma).contains(places[k]))
      return notify(warning_at(control.traps[k].at.place,
                               "this site lies off the map, and may still reach the land. Remove "
                               "it if it is a mistake."));
  }
}

}  // namespace

std::vector<mesh::NodeWeights> reach_of_traps(const scenario::RunConfig& config,
                                              const scenario::Control& control,
                                              std::span<const Point> places,
                                              const setup::ZonedMesh& zoned, const Notify& notify) {
  const Box map = bounding_box(zoned.mesh.nodes);
  Reaches reaches(config, control, zoned);
  std::vector<mesh::NodeWeights> found;
  std::vector<const scenario::Trap*> at_sea;
  std::vector<Place> idle;
  double nights = 0;
  double cell = 0;  // with the next, at the trap whose cell is the largest for its Sigma
  double sigma = 1;
  for (const scenario::Trap& trap : control.traps) {
    stop_if_asked();
    check_trap(control, trap, map);
    const auto& [weights, own_cell] = reaches.of(trap, places[found.size()]);
    found.push_back(weights);
    if (found.back().empty() && trap.g0 > 0) at_sea.push_back(&trap);
    const double own_nights = control.response
                                  ? trap.nights.value_or(0)
                                  : solver::Sessions(control, trap).nights_by(config.time.end);
    if (own_nights == 0 && trap.nights != 0.0) idle.push_back(trap.at.place);
    nights += own_nights;
    if (own_nights > 0 && own_cell / trap.sigma > cell / sigma)
      std::tie(cell, sigma) = std::pair(own_cell, trap.sigma);
  }
  report_traps_at_sea(control, at_sea, notify);
  warn_of_strays(control, places, zoned.mesh, notify);
  const std::string where = describe(control.place);
  // Zero nights are deliberate, but dates outside the run are probably a mistake.
  if (!idle.empty())
    notify(warning_at(
        {where}, "{} on any night of the run. Check their dates against From, To and End.",
        nights == 0 ? "no trap is set"
                    : "the traps of " + scenario::list_of_rows(idle) + " are not set"));
  if (cell > 2.2 * sigma && !config.has_provisional_cells)
    notify(warning_at(
        {where},
        "the cells, of {:.2g}, spread each trap's pull over more land than its Sigma does. It then "
        "catches too many of animals that move little. Use cells of {:.2g} or less.",
        cell, sigma));
  return found;
}

std::vector<Home> homes_in_reach(const scenario::RunConfig& config,
                                 const scenario::Control& devices, std::span<const Point> places,
                                 const std::vector<bool>& zones, const setup::ZonedMesh& zoned,
                                 const Notify& notify) {
  const Box map = bounding_box(zoned.mesh.nodes);
  Reaches reaches(config, devices, zoned);
  std::map<std::size_t, std::vector<std::size_t>> by_cell;
  std::vector<const scenario::Trap*> at_sea;
  for (std::size_t k = 0; k < places.size(); ++k) {
    check_trap(devices, devices.traps[k], map);
    const std::vector<std::size_t> cells = reaches.cells_near(devices.traps[k], places[k]);
    if (cells.empty()) at_sea.push_back(&devices.traps[k]);
    for (const std::size_t c : cells) by_cell[c].push_back(k);
  }
  report_traps_at_sea(devices, at_sea, notify);
  warn_of_strays(devices, places, zoned.mesh, notify);
  std::vector<Home> homes;
  for (const auto& [c, near] : by_cell) {
    stop_if_asked();
    const mesh::Cell& cell = zoned.mesh.cells[c];
    if (zones[cell.zone])
      add_homes(devices.traps, places, near, c, corners_of(zoned.mesh, cell), homes);
  }
  return homes;
}

}  // namespace skerry::processes
