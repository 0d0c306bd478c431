#include "mesh/reprojection.h"

#include "geo/projection.h"
#include "support/text.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::mesh {

void warn_of_distortion(const Mesh& mesh, const std::string& file, const Notify& notify) {
  if (!mesh.crs) return;
  std::vector<Point> points;
  for (std::size_t k = 0; k < mesh.nodes.size(); k += mesh.nodes.size() / 200 + 1)
    points.push_back(mesh.nodes[k]);
  const auto [area, length] = geo::distortion_of(*mesh.crs, points);
  if (std::abs(area) <= 0.01 && std::abs(length) <= 0.01) return;
  notify(
      warning("the projection of {0}, {1}, changes its areas by up to {2:+.1f}% and its distances "
              "by up to {3:+.1f}%, and totals and speeds are off by as much. `skerry mesh {0} -o "
              "NEW.msh` makes a true copy, in kilometres.",
              file, quote(mesh.crs->name()), 100 * area, 100 * length));
}

void reproject(Mesh& mesh) {
  const geo::Crs map = geo::map_around({{}, {{"", {}, {mesh.nodes}}}, mesh.crs}).crs;
  geo::Transform(*mesh.crs, map)(mesh.nodes);
  mesh.crs = map;
  for (Cell& cell : mesh.cells) {
    if (mesh.measure(cell) < 0) std::swap(cell.nodes[1], cell.nodes[2]);
  }
}

}  // namespace skerry::mesh
