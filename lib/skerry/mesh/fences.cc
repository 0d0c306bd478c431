#include <skerry/mesh/fences.h>

#include <skerry/mesh/locate.h>
#include <skerry/support/disjoint_sets.h>

namespace skerry::mesh {
namespace {

/// Calls action(cell, other cell, facet) once for each facet that is not on the shore.
template <class Action>
void for_inner_facets(const Mesh& mesh, Action action) {
  const auto across = neighbours(mesh);
  for (int c = 0; c < std::ssize(mesh.cells); ++c) {
    for (int k = 0; k <= mesh.dimension; ++k) {
      if (across[c][k] > c) action(c, across[c][k], facet(mesh, mesh.cells[c], k));
    }
  }
}

/// The nearest place at which the end of line `own` could be made fast.
geo::SegmentIndex::Nearest nearest_hold(const std::vector<geo::Line>& lines, std::size_t own,
                                        Point end, double reach, const geo::SegmentIndex& coast) {
  std::vector<geo::Segment> others;
  for (std::size_t l = 0; l < lines.size(); ++l) {
    if (l != own) geo::add_segments(lines[l], others);
  }
  const Point far_end = lines[own].front() == end ? lines[own].back() : lines[own].front();
  if (geo::line_length(lines[own]) > 3 * reach) others.push_back({far_end, far_end});
  return std::min(coast.nearest(end), geo::SegmentIndex(others).nearest(end),
                  [](const auto& a, const auto& b) { return a.distance < b.distance; });
}

}  // namespace

std::size_t fence_zone(const Mesh& mesh, int zone, int fence, FencedFacets& facets) {
  std::size_t count = 0;
  for_inner_facets(mesh, [&](int a, int b, Facet between) {
    if ((mesh.cells[a].zone == zone) == (mesh.cells[b].zone == zone)) return;
    facets[between].fences.push_back(fence);
    ++count;
  });
  return count;
}

FencedLines fence_lines(const Mesh& mesh, const std::vector<geo::Line>& lines, int fence,
                        FencedFacets& facets) {
  FencedLines result;
  const std::vector<geo::Line> whole = geo::merged(lines);
  const geo::SegmentIndex coast(shore(mesh, true));
  std::vector<geo::Segment> segments;
  for (std::size_t l = 0; l < whole.size(); ++l) {
    geo::add_segments(whole[l], segments);
    if (whole[l].front() == whole[l].back()) continue;
    for (const Point end : {whole[l].front(), whole[l].back()}) {
      const Location location = locate(mesh, end);
      if (location.distance > 0) continue;
      const double reach = 2 * mesh.longest_side(mesh.cells[location.cell]);
      const auto hold = nearest_hold(whole, l, end, reach, coast);
      if (hold.distance > reach) result.loose_ends.push_back(end);
      if (hold.distance <= reach && hold.distance > 0)
        segments.push_back({end, hold.point + 0.01 * (hold.point - end)});
    }
  }

  const geo::SegmentIndex index(std::move(segments));
  for_inner_facets(mesh, [&](int a, int b, Facet between) {
    const geo::Segment path{mesh.centre(mesh.cells[a]), mesh.centre(mesh.cells[b])};
    const Box box = bounding_box(std::array{path.from, path.to});
    for (const std::size_t s : index.near(box.grown(1e-6 * norm(path.to - path.from)))) {
      if (!crosses(path, index[s])) continue;
      const Point edge = mesh.nodes[between.second] - mesh.nodes[between.first];
      const Point along = index[s].to - index[s].from;
      facets[between].fences.push_back(fence);
      facets[between].straightness =
          std::max(1e-3, std::abs(dot(edge, along)) / (norm(edge) * norm(along)));
      ++result.facets;
      break;
    }
  });
  return result;
}

std::vector<Gate> cut_along(Mesh& mesh, const FencedFacets& facets) {
  if (facets.empty()) return {};
  // Corner k of cell c is 3c + k. The corners at a node that no fence parts stay one node.
  const auto corner = [&](int c, int node) {
    return 3 * c + static_cast<int>(std::ranges::find(mesh.cells[c].nodes, node) -
                                    mesh.cells[c].nodes.begin());
  };
  DisjointSets same_node(3 * mesh.cells.size());
  std::vector<Gate> gates;  // between corners, until the nodes are known
  std::vector<bool> on_fence(mesh.nodes.size());
  for_inner_facets(mesh, [&](int a, int b, Facet between) {
    const auto fenced = facets.find(between);
    for (int end = 0; end < mesh.dimension; ++end) {
      const int node = end == 0 ? between.first : between.second;
      if (fenced == facets.end()) {
        same_node.union_set(corner(a, node), corner(b, node));
        continue;
      }
      const double width =
          mesh.dimension == 1 ? 1
                              : distance(mesh.nodes[between.first], mesh.nodes[between.second]) / 2;
      gates.push_back({{corner(a, node), corner(b, node)},
                       {mesh.cells[a].zone, mesh.cells[b].zone},
                       width * fenced->second.straightness,
                       fenced->second.fences});
      on_fence[node] = true;
    }
  });

  std::map<std::size_t, int> node_of;
  std::vector<bool> taken(mesh.nodes.size());
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    for (int k = 0; k <= mesh.dimension; ++k) {
      int& node = mesh.cells[c].nodes[k];
      if (!on_fence[node]) continue;
      const auto [entry, added] = node_of.try_emplace(same_node.find_set(3 * c + k), node);
      if (added && taken[node]) {
        entry->second = static_cast<int>(mesh.nodes.size());
        mesh.nodes.push_back(Point(mesh.nodes[node]));
      }
      taken[node] = true;
      node = entry->second;
    }
  }
  for (Gate& gate : gates) {
    for (int& end : gate.nodes) end = mesh.cells[end / 3].nodes[end % 3];
  }
  std::erase_if(gates, [](const Gate& gate) { return gate.nodes[0] == gate.nodes[1]; });
  return gates;
}

}  // namespace skerry::mesh
