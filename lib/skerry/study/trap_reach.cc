#include <skerry/study/trap_reach.h>

#include <skerry/mesh/topology.h>
#include <skerry/solver/traps/sessions.h>
#include <skerry/study/passages.h>
#include <skerry/support/stopping.h>

#include <fmt/format.h>
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry.hpp>

namespace skerry::study {
namespace {

/// In sigmas. The hazard beyond is four millionths of the whole.
constexpr double reach = 5;

using Triangle = std::array<Point, 3>;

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

Triangle corners_of(const mesh::Mesh& mesh, const mesh::Cell& cell) {
  return {mesh.nodes[cell.nodes[0]], mesh.nodes[cell.nodes[1]], mesh.nodes[cell.nodes[2]]};
}

/// Adds a part of a cell, by a rule of second degree on pieces that resolve sigma.
void integrate(const scenario::Trap& trap, Point place, const mesh::Mesh& mesh,
               const mesh::Cell& cell, const Triangle& part, std::array<double, 3>& sums) {
  if (distance_to(part, place) > reach * trap.sigma) return;
  const auto [a, b, c] = part;
  if (std::max({distance(a, b), distance(b, c), distance(c, a)}) > trap.sigma) {
    const Point ab = midpoint(a, b);
    const Point bc = midpoint(b, c);
    const Point ca = midpoint(c, a);
    for (const Triangle& piece :
         {Triangle{a, ab, ca}, Triangle{ab, b, bc}, Triangle{ca, bc, c}, Triangle{ab, bc, ca}})
      integrate(trap, place, mesh, cell, piece, sums);
    return;
  }
  for (const Point corner : part) {
    const Point p = midpoint(corner, (1.0 / 3) * (a + b + c));
    const double hazard = -std::log1p(
        -trap.g0 * std::exp(-dot(p - place, p - place) / (2 * trap.sigma * trap.sigma)));
    const std::array<double, 3> hats = mesh.barycentric(cell, p);
    for (std::size_t k = 0; k < 3; ++k)
      sums[k] += std::max(hats[k], 0.0) * hazard * signed_area(a, b, c) / 3;
  }
}

class Reaches {
 public:
  Reaches(const scenario::Protocol& protocol, const scenario::Control& control,
          const ZonedMesh& zoned)
      : protocol_(protocol), control_(control), zoned_(zoned), cells_(boxes_of(zoned.mesh)) {}

  /// A trap that the simplified coast leaves at sea belongs to the nearest land.
  mesh::NodeWeights of(const scenario::Trap& trap, Point place) {
    const mesh::Mesh& mesh = zoned_.mesh;
    std::vector<Boxed> met;
    cells_.query(
        boost::geometry::index::intersects(bounds_of(Box{place, place}.grown(reach * trap.sigma))),
        std::back_inserter(met));
    std::vector<std::size_t> near(met.size());
    std::ranges::transform(met, near.begin(), &Boxed::second);
    if (near.empty()) return {};
    std::ranges::sort(near);
    const std::vector<int>& patches =
        patches_at(std::max(solver::Sessions(control_, trap).first.from, control_.period.from));
    const auto patch_of = [&](std::size_t c) { return patches[mesh.cells[c].nodes[0]]; };
    const int own = patch_of(std::ranges::min(near, {}, [&](std::size_t c) {
      return distance_to(corners_of(mesh, mesh.cells[c]), place);
    }));
    std::map<int, double> areas;
    for (const std::size_t c : near) {
      if (patch_of(c) != own) continue;
      std::array<double, 3> sums{};
      integrate(trap, place, mesh, mesh.cells[c], corners_of(mesh, mesh.cells[c]), sums);
      for (std::size_t k = 0; k < 3; ++k) {
        if (sums[k] > 0) areas[mesh.cells[c].nodes[k]] += sums[k];
      }
    }
    return {areas.begin(), areas.end()};
  }

 private:
  static std::vector<Boxed> boxes_of(const mesh::Mesh& mesh) {
    std::vector<Boxed> list;
    list.reserve(mesh.cells.size());
    for (const mesh::Cell& cell : mesh.cells)
      list.emplace_back(bounds_of(bounding_box(corners_of(mesh, cell))), list.size());
    return list;
  }

  /// [node] The land that hangs together for the species.
  const std::vector<int>& patches_at(double time) {
    const auto [entry, is_new] =
        patches_.try_emplace(passages_for(protocol_, control_.species, time, zoned_.gates));
    if (is_new) entry->second = mesh::islands(zoned_.mesh, entry->first).of_node;
    return entry->second;
  }

  const scenario::Protocol& protocol_;
  const scenario::Control& control_;
  const ZonedMesh& zoned_;
  boost::geometry::index::rtree<Boxed, boost::geometry::index::quadratic<16>> cells_;
  std::map<std::vector<std::array<int, 2>>, std::vector<int>> patches_;  ///< by passages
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

}  // namespace

std::vector<mesh::NodeWeights> reach_of_traps(const scenario::Protocol& protocol,
                                              const scenario::Control& control,
                                              std::span<const Point> places, const ZonedMesh& zoned,
                                              const Notify& notify) {
  const Box map = bounding_box(zoned.mesh.nodes);
  Reaches reaches(protocol, control, zoned);
  std::vector<mesh::NodeWeights> found;
  std::vector<const scenario::Trap*> at_sea;
  double nights = 0;
  double sigma = HUGE_VAL;
  for (const scenario::Trap& trap : control.traps) {
    stop_if_asked();
    check_trap(control, trap, map);
    found.push_back(reaches.of(trap, places[found.size()]));
    if (found.back().empty() && trap.g0 > 0) at_sea.push_back(&trap);
    nights += solver::Sessions(control, trap).nights_by(protocol.time.end);
    sigma = std::min(sigma, trap.sigma);
  }
  if (!at_sea.empty() && at_sea.size() == found.size())
    refuse(at_sea.front()->at.place,
           "no trap of this file is on the land. Check their coordinates and their system; "
           "longitude comes first.");
  const std::string where = describe(control.place);
  if (!at_sea.empty())
    notify(
        fmt::format("{}: warning: {} of the {} traps are too far from the land to catch anything. "
                    "The first is at {}.",
                    where, at_sea.size(), found.size(), describe(at_sea.front()->at.place)));
  if (nights == 0)
    notify(where +
           ": warning: no trap is set on any night of the run. Check their dates against From, To "
           "and End.");
  if (const double cell = mesh::typical_cell(zoned.mesh); cell > 2 * sigma)
    notify(fmt::format(
        "{}: warning: the cells, of {:.2g}, spread each trap's pull over more land than its Sigma "
        "does. It then catches too many of animals that move little. Use cells of {:.2g} or less.",
        where, cell, sigma));
  return found;
}

}  // namespace skerry::study
