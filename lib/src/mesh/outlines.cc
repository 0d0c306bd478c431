#include "mesh/outlines.h"

#include "mesh/topology.h"

#include <algorithm>
#include <set>
#include <utility>

namespace skerry::mesh {
namespace {

/// A crossing within this fraction of an edge from a node draws the node onto the curve.
constexpr double moved_within = 0.3;
/// A node that cannot move is taken to be on the curve if a crossing is this close.
constexpr double on_curve_within = 0.01;

/// By edge, the fraction of the way from its first node to its second at which a curve crosses it.
using Crossings = std::map<Facet, double>;

template <class Action>
void for_edges(const Mesh& mesh, Action action) {
  for (const Cell& cell : mesh.cells) {
    for (int k = 0; k < 2 * mesh.dimension - 1; ++k)
      action(Facet(std::minmax({cell.nodes[k], cell.nodes[(k + 1) % (mesh.dimension + 1)]})));
  }
}

Point point_on(const Mesh& mesh, Facet edge, double fraction) {
  return mesh.nodes[edge.first] + fraction * (mesh.nodes[edge.second] - mesh.nodes[edge.first]);
}

/// Returns the nodes that are on the curve afterwards.
std::set<int> move_near_nodes(Mesh& mesh, const Crossings& crossings) {
  std::map<int, std::pair<double, Point>>
      nearest;  // by node: the fraction of the edge, and the point
  for (const auto& [edge, fraction] : crossings) {
    const std::pair own(std::min(fraction, 1 - fraction), point_on(mesh, edge, fraction));
    if (own.first > moved_within) continue;
    auto& best = nearest.try_emplace(fraction < 0.5 ? edge.first : edge.second, own).first->second;
    best = std::min(best, own);
  }
  std::map<int, std::vector<const Cell*>> cells_at;
  for (const Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell)) {
      if (nearest.contains(node)) cells_at[node].push_back(&cell);
    }
  }
  const auto fixed = fixed_neighbours(mesh);
  std::set<int> on_curve;
  for (const auto& [node, crossing] : nearest) {
    if (crossing.first < on_curve_within) on_curve.insert(node);
    if (fixed.contains(node) || crossing.first < 1e-6) continue;
    const auto least_measure = [&, &cells = cells_at[node]] {
      return mesh.measure(
          *std::ranges::min(cells, {}, [&](const Cell* cell) { return mesh.measure(*cell); }));
    };
    const double before = least_measure();
    const Point home = std::exchange(mesh.nodes[node], crossing.second);
    if (least_measure() > 0.3 * before) {
      on_curve.insert(node);
    } else {
      mesh.nodes[node] = home;
    }
  }
  return on_curve;
}

/// A triangle with two split edges gets an edge between their new nodes, which lies along the
/// curve.
void follow_crossings(Mesh& mesh, const Crossings& crossings) {
  const std::set<int> on_curve = move_near_nodes(mesh, crossings);
  std::map<Facet, int> middles;
  for (const auto& [edge, fraction] : crossings) {
    if (on_curve.contains(edge.first) || on_curve.contains(edge.second)) continue;
    middles[edge] = static_cast<int>(mesh.nodes.size());
    mesh.nodes.push_back(point_on(mesh, edge, fraction));
  }
  split_edges(mesh, middles);
}

}  // namespace

void follow_sides(Mesh& mesh, const Sides& sides, OnBorder where) {
  const std::vector<int> of_node = sides(mesh.nodes);
  Crossings crossings;
  for_edges(mesh, [&](Facet edge) {
    if (of_node[edge.first] != of_node[edge.second]) crossings[edge] = 0.5;
  });
  for (double step = 0.25; step > 1e-8 && !crossings.empty(); step /= 2) {  // bisection
    std::vector<Point> points;
    for (const auto& [edge, fraction] : crossings) points.push_back(point_on(mesh, edge, fraction));
    const std::vector<int> found = sides(points);
    auto side = found.begin();
    for (auto& [edge, fraction] : crossings)
      fraction += *side++ == of_node[edge.first] ? step : -step;
  }
  for (auto& [edge, fraction] : crossings) {
    const double shift = of_node[edge.second] > of_node[edge.first] ? 1e-4 : -1e-4;
    if (where == OnBorder::higher_side) fraction = std::clamp(fraction + shift, 0.0, 1.0);
  }
  follow_crossings(mesh, crossings);
}

void follow_lines(Mesh& mesh, const std::vector<geo::Line>& lines) {
  std::vector<geo::Segment> segments;
  for (const geo::Line& line : lines) geo::add_segments(line, segments);
  const geo::SegmentIndex index(std::move(segments));
  Crossings crossings;
  for_edges(mesh, [&](Facet edge) {
    const geo::Segment own{mesh.nodes[edge.first], mesh.nodes[edge.second]};
    for (const std::size_t s : index.near(bounding_box(std::array{own.from, own.to}))) {
      const Point along = index[s].to - index[s].from;
      if (crosses(own, index[s]))
        crossings[edge] = cross(index[s].from - own.from, along) / cross(own.to - own.from, along);
    }
  });
  follow_crossings(mesh, crossings);
}

}  // namespace skerry::mesh
