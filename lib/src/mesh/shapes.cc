#include "mesh/shapes.h"

#include "geo/island.h"

#include <map>

namespace skerry::mesh {

double divisions(double length, double size) {
  return std::max(1.0, std::ceil(length / size - 1e-9));
}

Mesh rectangle(Point extent, double cell_size) {
  const int columns = static_cast<int>(divisions(extent.x, cell_size));
  const int rows = static_cast<int>(divisions(extent.y, cell_size));
  Mesh mesh{.dimension = 2, .zones = {{geo::default_zone, 1}}};
  for (int j = 0; j <= rows; ++j) {
    for (int i = 0; i <= columns; ++i) {
      const int node = static_cast<int>(mesh.nodes.size());
      mesh.nodes.push_back({extent.x * i / columns, extent.y * j / rows});
      if (i == columns || j == rows) continue;
      const int above = node + columns + 1;
      mesh.cells.push_back({{node, node + 1, above + 1}, 0});
      mesh.cells.push_back({{node, above + 1, above}, 0});
    }
  }
  const auto add_side = [&](const char* name, int first, int stride, int count) {
    TaggedLine line{name, static_cast<int>(mesh.lines.size()) + 1};
    for (int k = 0; k < count; ++k)
      line.facets.emplace_back(first + k * stride, first + (k + 1) * stride);
    mesh.lines.push_back(line);
  };
  add_side("west", 0, columns + 1, rows);
  add_side("east", columns, columns + 1, rows);
  add_side("south", 0, 1, columns);
  add_side("north", rows * (columns + 1), 1, columns);
  return mesh;
}

Mesh interval(double length, double cell_size) {
  const int count = static_cast<int>(divisions(length, cell_size));
  Mesh mesh{.dimension = 1, .zones = {{geo::default_zone, 1}}};
  for (int i = 0; i <= count; ++i) mesh.nodes.push_back({length * i / count, 0});
  for (int i = 0; i < count; ++i) mesh.cells.push_back({{i, i + 1, 0}, 0});
  mesh.lines = {{"west", 1, {{0, 0}}}, {"east", 2, {{count, count}}}};
  return mesh;
}

Mesh single_point() {
  return {.dimension = 0,
          .nodes = {{0, 0}},
          .cells = {{{0, 0, 0}, 0}},
          .zones = {{geo::default_zone, 1}}};
}

Mesh halved(const Mesh& mesh) {
  Mesh fine = mesh;
  fine.cells.clear();
  std::map<std::pair<int, int>, int> middles;
  const auto middle = [&](int a, int b) {
    const auto [entry, added] =
        middles.try_emplace(std::minmax(a, b), static_cast<int>(fine.nodes.size()));
    if (added) fine.nodes.push_back(midpoint(mesh.nodes[a], mesh.nodes[b]));
    return entry->second;
  };
  for (const auto& [nodes, zone] : mesh.cells) {
    const auto [a, b, c] = nodes;
    const int ab = middle(a, b);
    if (mesh.dimension == 1) {
      fine.cells.insert(fine.cells.end(), {{{a, ab, 0}, zone}, {{ab, b, 0}, zone}});
      continue;
    }
    const int bc = middle(b, c);
    const int ca = middle(c, a);
    fine.cells.insert(
        fine.cells.end(),
        {{{a, ab, ca}, zone}, {{ab, b, bc}, zone}, {{ca, bc, c}, zone}, {{ab, bc, ca}, zone}});
  }
  divide_lines(fine, middles);
  return fine;
}

double equilateral_side(double area) { return std::sqrt(4 / std::sqrt(3.0) * area); }

}  // namespace skerry::mesh
