#include <skerry/mesh/shapes.h>

#include <skerry/geo/island.h>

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
  return mesh;
}

Mesh interval(double length, double cell_size) {
  const int count = static_cast<int>(divisions(length, cell_size));
  Mesh mesh{.dimension = 1, .zones = {{geo::default_zone, 1}}};
  for (int i = 0; i <= count; ++i) mesh.nodes.push_back({length * i / count, 0});
  for (int i = 0; i < count; ++i) mesh.cells.push_back({{i, i + 1, 0}, 0});
  return mesh;
}

Mesh single_point() {
  return {.dimension = 0,
          .nodes = {{0, 0}},
          .cells = {{{0, 0, 0}, 0}},
          .zones = {{geo::default_zone, 1}}};
}

}  // namespace skerry::mesh
