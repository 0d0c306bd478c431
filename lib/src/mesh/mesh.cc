#include "mesh/mesh.h"
#include "mesh/shapes.h"

#include <numbers>

namespace skerry::mesh {
namespace {

/// Removes the items whose mark is negative, and sets each other item's mark to its new index.
template <class Item>
void keep_marked(std::vector<Item>& items, std::vector<int>& marks) {
  std::vector<Item> kept;
  for (std::size_t k = 0; k < items.size(); ++k) {
    if (marks[k] < 0) continue;
    marks[k] = static_cast<int>(kept.size());
    kept.push_back(std::move(items[k]));
  }
  items = std::move(kept);
}

}  // namespace

double Mesh::measure(const Cell& cell) const {
  const auto [a, b, c] = cell.nodes;
  if (dimension == 2) return signed_area(nodes[a], nodes[b], nodes[c]);
  return dimension == 1 ? nodes[b].x - nodes[a].x : 1;
}

Point Mesh::centre(const Cell& cell) const {
  Point sum;
  for (const int node : corners(cell)) sum = sum + nodes[node];
  return (1.0 / (dimension + 1)) * sum;
}

Point Mesh::at(const Cell& cell, const std::array<double, 3>& weights) const {
  Point sum;
  for (int k = 0; k <= dimension; ++k) sum = sum + weights[k] * nodes[cell.nodes[k]];
  return sum;
}

double Mesh::longest_side(const Cell& cell) const {
  double longest = 0;
  for (int k = 0; k <= dimension; ++k) {
    longest = std::max(
        longest, distance(nodes[cell.nodes[k]], nodes[cell.nodes[(k + 1) % (dimension + 1)]]));
  }
  return longest;
}

double Mesh::smallest_angle(const Cell& triangle) const {
  double widest_dot = -HUGE_VAL;
  for (int k = 0; k < 3; ++k) {
    const Point apex = nodes[triangle.nodes[k]];
    widest_dot = std::max(widest_dot, dot(nodes[triangle.nodes[(k + 1) % 3]] - apex,
                                          nodes[triangle.nodes[(k + 2) % 3]] - apex));
  }
  return std::atan2(2 * measure(triangle), widest_dot) * 180 / std::numbers::pi;
}

std::array<double, 3> Mesh::barycentric(const Cell& cell, Point p) const {
  if (dimension == 0) return {1, 0, 0};
  const double whole = measure(cell);
  const Point a = nodes[cell.nodes[0]];
  const Point b = nodes[cell.nodes[1]];
  if (dimension == 1) return {(b.x - p.x) / whole, (p.x - a.x) / whole, 0};
  const Point c = nodes[cell.nodes[2]];
  return {signed_area(p, b, c) / whole, signed_area(a, p, c) / whole, signed_area(a, b, p) / whole};
}

std::vector<double> Mesh::zone_areas() const {
  std::vector<long double> areas(zones.size());
  for (const Cell& cell : cells) areas[cell.zone] += measure(cell);
  return {areas.begin(), areas.end()};
}

std::vector<std::string> Mesh::zone_names() const {
  std::vector<std::string> names;
  for (const Zone& zone : zones) names.push_back(zone.name);
  return names;
}

double typical_cell(const Mesh& mesh) {
  double sum = 0;
  double area = 0;
  for (const Cell& cell : mesh.cells) {
    sum += std::pow(mesh.measure(cell), 2);
    area += mesh.measure(cell);
  }
  return mesh.dimension == 1 ? sum / area : equilateral_side(sum / area);
}

void compact(Mesh& mesh) {
  std::vector<int> new_node(mesh.nodes.size(), -1);
  std::vector<int> new_zone(mesh.zones.size(), -1);
  for (const Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell)) new_node[node] = 0;
    new_zone[cell.zone] = 0;
  }
  keep_marked(mesh.nodes, new_node);
  keep_marked(mesh.zones, new_zone);
  for (Cell& cell : mesh.cells) {
    for (int k = 0; k <= mesh.dimension; ++k) cell.nodes[k] = new_node[cell.nodes[k]];
    cell.zone = new_zone[cell.zone];
  }
  for (TaggedLine& line : mesh.lines) {
    for (Facet& facet : line.facets) facet = {new_node[facet.first], new_node[facet.second]};
    std::erase_if(line.facets, [](Facet facet) { return facet.first < 0 || facet.second < 0; });
  }
}

void divide_lines(Mesh& mesh, const std::map<Facet, int>& middles) {
  for (TaggedLine& line : mesh.lines) {
    for (std::size_t k = 0; k < line.facets.size();) {
      const auto divided = middles.find(line.facets[k]);
      if (divided == middles.end()) {
        ++k;
        continue;
      }
      const auto& [whole, middle] = *divided;  // a new node has a higher number than the old ones
      line.facets[k] = {whole.first, middle};
      line.facets.emplace_back(whole.second, middle);
    }
  }
}

}  // namespace skerry::mesh
