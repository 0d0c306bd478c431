#include "solver/jumps/land.h"

#include <utility>
#include "mesh/topology.h"

namespace skerry::solver {

namespace {

void find_unfenced(Land& land, std::span<const mesh::InterfaceLink> links,
                   const std::vector<int>& on_walls) {
  const mesh::Islands islands = mesh::uncut_islands(land.mesh, links);
  std::vector<int> verdicts(islands.areas.size(), -1);
  for (const int node : on_walls) verdicts[islands.of_node[node]] = 0;
  const Box bounds = bounding_box(land.mesh.nodes);
  for (std::size_t node = 0; node < land.mass.size(); ++node) {
    int& verdict = verdicts[islands.of_node[node]];
    if (verdict < 0) {  // the island may lie in a lake inside a fence
      const geo::Segment ray{land.footings[node],
                             {bounds.high.x + bounds.width(), land.footings[node].y}};
      const auto met =
          std::ranges::count_if(land.walls.near({ray.from, ray.to}),
                                [&](std::size_t w) { return crosses(ray, land.walls[w]); });
      verdict = met == 0 ? 1 : 0;
    }
    land.is_unfenced.push_back(verdict == 1);
  }
}

}  // namespace

Land::Land(const mesh::Mesh& the_mesh, const mesh::Shoreline& the_shoreline,
           std::span<const mesh::InterfaceLink> links, std::span<const mesh::Wall> all_walls,
           const std::vector<bool>& barring)
    : mesh(the_mesh), shoreline(the_shoreline), mass(mesh.nodes.size()) {
  for (const mesh::Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell))
      mass[node] += mesh.measure(cell) / (mesh.dimension + 1);
  }
  std::vector<geo::Segment> segments;
  for (const mesh::ShoreFacet& facet : shoreline.facets) {
    const auto [from, to] = mesh::ends_of(mesh, facet);
    segments.push_back({mesh.nodes[from], mesh.nodes[to]});
  }
  shore = geo::SegmentIndex(std::exchange(segments, {}));

  const auto bars = [&](const std::vector<int>& fences) {
    return std::ranges::any_of(fences, [&](int f) { return barring[f]; });
  };
  const Point height = {0, mesh.dimension == 1 ? 1.0 : 0.0};
  for (const mesh::Wall& wall : all_walls) {
    if (bars(wall.fences)) segments.push_back({wall.from - height, wall.to + height});
  }
  has_walls = !segments.empty();
  if (!has_walls) return;
  walls = geo::SegmentIndex(std::move(segments));
  footings.resize(mass.size());
  for (const mesh::Cell& cell : mesh.cells) {
    const auto corners = mesh.corners(cell);
    for (std::size_t k = 0; k < corners.size(); ++k) {
      footings[corners[k]] =
          mesh.nodes[corners[k]] + 0.29 * (mesh.centre(cell) - mesh.nodes[corners[k]]);
      paths.push_back({corners[k], corners[(k + 1) % corners.size()]});
    }
  }
  std::vector<int> on_walls;
  for (const mesh::InterfaceLink& link : links) {
    if (bars(link.fences)) {
      on_walls.push_back(link.nodes[0]);
    } else {
      paths.push_back(link.nodes);
    }
  }
  find_unfenced(*this, links, on_walls);
}

}  // namespace skerry::solver
