#include "mesh/topology.h"

#include <skerry/support/error.h>
#include "support/disjoint_sets.h"

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <set>
#include <utility>

namespace skerry::mesh {
namespace {

struct Loop {
  std::vector<geo::Segment> segments;
  Box box;
  double area = 0;  ///< negative round a lake

  [[nodiscard]] bool surrounds(Point p) const {
    const geo::Segment ray{p, {box.high.x + box.width(), p.y}};
    return box.contains(p) &&
           std::ranges::count_if(segments, [&](const geo::Segment& s) { return crosses(s, ray); }) %
                   2 ==
               1;
  }
};

std::vector<Loop> shore_loops(const Mesh& mesh) {
  const auto across = neighbours(mesh);
  std::vector<Facet> edges;
  DisjointSets sets(mesh.nodes.size());
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    for (int k = 0; k < 3; ++k) {
      if (across[c][k] >= 0) continue;
      edges.emplace_back(mesh.cells[c].nodes[(k + 1) % 3], mesh.cells[c].nodes[(k + 2) % 3]);
      sets.union_set(edges.back().first, edges.back().second);
    }
  }
  std::map<std::size_t, Loop> by_root;
  for (const auto& [a, b] : edges) {
    const std::size_t root = sets.find_set(a);
    Loop& loop = by_root[root];
    loop.segments.push_back({mesh.nodes[a], mesh.nodes[b]});
    loop.box.add(mesh.nodes[a]);
    loop.area += signed_area(mesh.nodes[root], mesh.nodes[a], mesh.nodes[b]);
  }
  std::vector<Loop> loops;
  loops.reserve(by_root.size());
  for (auto& entry : by_root) loops.push_back(std::move(entry.second));
  return loops;
}

}  // namespace

Facet facet(const Mesh& mesh, const Cell& cell, int k) {
  if (mesh.dimension == 1) return {cell.nodes[1 - k], cell.nodes[1 - k]};
  return std::minmax(cell.nodes[(k + 1) % 3], cell.nodes[(k + 2) % 3]);
}

std::vector<std::array<int, 3>> neighbours(const Mesh& mesh) {
  std::vector<std::array<int, 3>> across(mesh.cells.size(), {-1, -1, -1});
  if (mesh.dimension == 0) return across;
  // When a facet is first seen, it is put in a linked list at its lower node, where the cell on its
  // other side will find it.
  std::vector<int> first(mesh.nodes.size(), -1);
  std::vector<int> next(3 * mesh.cells.size(), -1);
  for (int c = 0; c < std::ssize(mesh.cells); ++c) {
    for (int k = 0; k <= mesh.dimension; ++k) {
      const Facet shared = facet(mesh, mesh.cells[c], k);
      int side = first[shared.first];
      while (side >= 0 && facet(mesh, mesh.cells[side / 3], side % 3) != shared) side = next[side];
      if (side < 0) {
        next[3 * c + k] = std::exchange(first[shared.first], 3 * c + k);
        continue;
      }
      const bool same_way = mesh.dimension == 2 && mesh.cells[c].nodes[(k + 1) % 3] ==
                                                       mesh.cells[side / 3].nodes[(side + 1) % 3];
      if (same_way || across[side / 3][side % 3] >= 0) {
        const Point p = mesh.nodes[shared.first];
        throw InputError(
            fmt::format("cells overlap near ({:g}, {:g}). Give a flat mesh in x and y "
                        "that covers each place once.",
                        p.x, p.y));
      }
      across[c][k] = side / 3;
      across[side / 3][side % 3] = c;
    }
  }
  return across;
}

std::map<int, std::vector<int>> fixed_neighbours(const Mesh& mesh) {
  std::set<Facet> fixed;
  const auto across = neighbours(mesh);
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    for (int k = 0; k <= mesh.dimension; ++k) {
      if (across[c][k] < 0 || mesh.cells[across[c][k]].zone != mesh.cells[c].zone)
        fixed.insert(facet(mesh, mesh.cells[c], k));
    }
  }
  for (const TaggedLine& line : mesh.lines) fixed.insert(line.facets.begin(), line.facets.end());
  std::map<int, std::vector<int>> found;
  for (const auto& [a, b] : fixed) {
    found[a].push_back(b);
    found[b].push_back(a);
  }
  return found;
}

std::vector<geo::Segment> shore(const Mesh& mesh, bool lakes) {
  if (mesh.dimension < 2) {
    const Box box = bounding_box(mesh.nodes);
    return {{box.low, box.low}, {box.high, box.high}};
  }
  const std::vector<Loop> loops = shore_loops(mesh);
  std::vector<geo::Segment> segments;
  for (const Loop& loop : loops) {
    const auto holds_it = [&](const Loop& lake) {
      return lake.area < 0 && lake.surrounds(loop.segments[0].from);
    };
    if (lakes || (loop.area > 0 && std::ranges::none_of(loops, holds_it))) {
      segments.insert(segments.end(), loop.segments.begin(), loop.segments.end());
    }
  }
  return segments;
}

Islands islands(const Mesh& mesh, std::span<const std::array<int, 2>> joined) {
  DisjointSets sets(mesh.nodes.size());
  for (const auto& [a, b] : joined) sets.union_set(a, b);
  for (const Cell& cell : mesh.cells) {
    for (const int node : mesh.corners(cell)) sets.union_set(cell.nodes[0], node);
  }
  std::map<std::size_t, double> area_of;
  for (const Cell& cell : mesh.cells) area_of[sets.find_set(cell.nodes[0])] += mesh.measure(cell);
  std::vector<std::pair<std::size_t, double>> by_size(area_of.begin(), area_of.end());
  std::ranges::stable_sort(by_size, std::greater(), &std::pair<std::size_t, double>::second);

  Islands result{std::vector<int>(mesh.nodes.size()), {}};
  for (const auto& [root, area] : by_size) {
    result.of_node[root] = static_cast<int>(result.areas.size());
    result.areas.push_back(area);
  }
  for (std::size_t node = 0; node < mesh.nodes.size(); ++node) {
    result.of_node[node] = result.of_node[sets.find_set(node)];
  }
  return result;
}

void split_edges(Mesh& mesh, const std::map<Facet, int>& middles) {
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    for (int k = 0; k < 2 * mesh.dimension - 1; ++k) {
      const int next = (k + 1) % (mesh.dimension + 1);
      const auto middle =
          middles.find(std::minmax({mesh.cells[c].nodes[k], mesh.cells[c].nodes[next]}));
      if (middle == middles.end()) continue;
      Cell other = mesh.cells[c];
      other.nodes[k] = mesh.cells[c].nodes[next] = middle->second;
      mesh.cells.push_back(other);
    }
  }
  divide_lines(mesh, middles);
}

}  // namespace skerry::mesh
