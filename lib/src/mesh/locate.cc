#include "mesh/locate.h"

#include "support/disjoint_sets.h"

#include <map>

namespace skerry::mesh {
namespace {

Point nearest_in_cell(const Mesh& mesh, const Cell& cell, Point p) {
  if (mesh.dimension == 2 && std::ranges::min(mesh.barycentric(cell, p)) >= -1e-12) return p;
  const auto corners = mesh.corners(cell);
  Point best = mesh.nodes[corners[0]];
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Point foot = nearest_on_segment(p, mesh.nodes[corners[k]],
                                          mesh.nodes[corners[(k + 1) % corners.size()]]);
    if (distance(foot, p) < distance(best, p)) best = foot;
  }
  return best;
}

NodeWeights normalised(const std::map<int, double>& weights) {
  double sum = 0;
  for (const auto& entry : weights) sum += entry.second;
  NodeWeights result;
  for (const auto& [node, weight] : weights) result.emplace_back(node, weight / sum);
  return result;
}

}  // namespace

std::vector<std::array<double, 3>> sample_points(int dimension, int n) {
  if (dimension == 0) return {{1, 0, 0}};
  std::vector<std::array<double, 3>> samples;
  const auto add = [&](double u, double v) { samples.push_back({1 - (u + v) / n, u / n, v / n}); };
  for (int i = 0; i < n; ++i) {
    if (dimension == 1) add(i + 0.5, 0);
    for (int j = 0; dimension == 2 && i + j < n; ++j) {
      add(i + 1.0 / 3, j + 1.0 / 3);
      if (i + j < n - 1) add(i + 2.0 / 3, j + 2.0 / 3);
    }
  }
  return samples;
}

Location locate(const Mesh& mesh, Point p) {
  Location best;
  for (int c = 0; c < std::ssize(mesh.cells) && best.distance > 0; ++c) {
    const Point nearest = nearest_in_cell(mesh, mesh.cells[c], p);
    if (distance(nearest, p) < best.distance) best = {c, nearest, distance(nearest, p)};
  }
  return best;
}

NodeWeights weights_at(const Mesh& mesh, const Location& location) {
  const Cell& cell = mesh.cells[location.cell];
  const auto barycentric = mesh.barycentric(cell, location.point);
  std::map<int, double> weights;
  for (int k = 0; k <= mesh.dimension; ++k) {
    if (barycentric[k] > 1e-9) weights[cell.nodes[k]] = barycentric[k];
  }
  return normalised(weights);
}

NodeWeights weights_around(const Mesh& mesh, const Location& location, double radius,
                           std::span<const std::array<int, 2>> open_links) {
  std::vector<const Cell*> touched;
  DisjointSets reachable(mesh.nodes.size());
  for (const Cell& cell : mesh.cells) {
    if (distance(nearest_in_cell(mesh, cell, location.point), location.point) >= radius) continue;
    touched.push_back(&cell);
    for (const int node : mesh.corners(cell)) reachable.union_set(cell.nodes[0], node);
  }
  // A node outside the cells that the circle touches is in a set of its own, so a passage to it
  // connects nothing.
  for (const auto& [a, b] : open_links) reachable.union_set(a, b);
  // Each node's weight is the integral of its hat function over the disc.
  const auto samples = sample_points(mesh.dimension, mesh.dimension == 1 ? 256 : 16);
  std::map<int, double> weights;
  for (const Cell* cell : touched) {
    if (reachable.find_set(cell->nodes[0]) !=
        reachable.find_set(mesh.cells[location.cell].nodes[0]))
      continue;
    std::array<double, 3> sums{};
    for (const auto& hats : samples) {
      const Point p = mesh.at(*cell, hats);
      for (int k = 0; k < 3 && distance(p, location.point) < radius; ++k) sums[k] += hats[k];
    }
    for (int k = 0; k <= mesh.dimension && sums[0] > 0; ++k)
      weights[cell->nodes[k]] += sums[k] * mesh.measure(*cell);
  }
  return weights.empty() ? weights_at(mesh, location) : normalised(weights);
}

}  // namespace skerry::mesh
