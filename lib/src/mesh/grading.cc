#include "mesh/grading.h"

#include "geo/nearest.h"
#include "mesh/delaunay.h"
#include "mesh/topology.h"

#include <algorithm>
#include <numeric>

namespace skerry::mesh {
namespace {

/// A cell is split if it is this much larger than its limit, so that its parts lie round the limit.
constexpr double split_above = 1.3;

/// The limits, in one search tree for each octave of their radii.
class LimitIndex {
 public:
  explicit LimitIndex(std::span<const SizeLimit> limits) {
    for (const SizeLimit& limit : limits) {
      Octave& octave = octaves_[std::ilogb(limit.radius + limit.size)];
      octave.limits.push_back(limit);
      octave.radius = std::max(octave.radius, limit.radius);
      octave.size = std::min(octave.size, limit.size);
    }
    for (auto& entry : octaves_) {
      std::vector<geo::Segment> points;
      for (const SizeLimit& limit : entry.second.limits) points.push_back({limit.at, limit.at});
      entry.second.index = geo::SegmentIndex(std::move(points));
    }
  }

  [[nodiscard]] bool is_too_large(Point centre, double side) const {
    return std::ranges::any_of(octaves_, [&](const auto& entry) {
      const Octave& octave = entry.second;
      return side > split_above * octave.size &&
             std::ranges::any_of(octave.index.near(Box{centre, centre}.grown(octave.radius + side)),
                                 [&](std::size_t k) {
                                   const SizeLimit& limit = octave.limits[k];
                                   return side > split_above * limit.size &&
                                          distance(centre, limit.at) < limit.radius + 0.6 * side;
                                 });
    });
  }

 private:
  struct Octave {
    std::vector<SizeLimit> limits;
    double radius = 0;       ///< the largest
    double size = HUGE_VAL;  ///< the smallest
    geo::SegmentIndex index;
  };
  std::map<int, Octave> octaves_;
};

void grade_line(Mesh& mesh, const LimitIndex& limits) {
  for (std::size_t c = 0; c < mesh.cells.size();) {
    const Cell cell = mesh.cells[c];
    if (!limits.is_too_large(mesh.centre(cell), mesh.measure(cell))) {
      ++c;
      continue;
    }
    const auto middle = static_cast<int>(mesh.nodes.size());
    mesh.nodes.push_back(mesh.centre(cell));
    mesh.cells[c].nodes[1] = middle;
    mesh.cells.push_back({{middle, cell.nodes[1], 0}, cell.zone});
  }
}

/// Removes nodes by merging each with a neighbour (an edge collapse).
class Coarsener {
 public:
  explicit Coarsener(Mesh& mesh)
      : mesh_(mesh),
        cells_at_(mesh.nodes.size()),
        along_border_(fixed_neighbours(mesh)),
        merged_into_(mesh.nodes.size()) {
    for (int c = 0; c < std::ssize(mesh.cells); ++c) {
      for (const int node : mesh.cells[c].nodes) cells_at_[node].push_back(c);
    }
    std::iota(merged_into_.begin(), merged_into_.end(), 0);
  }

  /// Keeps a maximal set of nodes of which no two are neighbours, chosen on the borders first.
  void run() {
    std::vector<bool> is_kept(mesh_.nodes.size());
    std::vector<bool> is_spare(mesh_.nodes.size());
    for (const bool on_border : {true, false}) {
      for (int node = 0; node < std::ssize(mesh_.nodes); ++node) {
        if (along_border_.contains(node) != on_border || is_spare[node]) continue;
        is_kept[node] = true;
        for (const int other : neighbours_of(node))
          is_spare[other] =
              is_spare[other] ||
              (!is_kept[other] && (!along_border_.contains(other) ||
                                   std::ranges::count(along_border_[other], node) > 0));
      }
    }
    for (int node = 0; node < std::ssize(mesh_.nodes); ++node) {
      if (is_spare[node]) remove(node);
    }
    std::erase_if(mesh_.cells, is_collapsed);
    for (TaggedLine& line : mesh_.lines) {
      for (Facet& facet : line.facets)
        facet = std::minmax({final_node(facet.first), final_node(facet.second)});
      std::erase_if(line.facets, [](Facet facet) { return facet.first == facet.second; });
    }
    compact(mesh_);
  }

 private:
  static bool is_collapsed(const Cell& cell) {
    const auto [a, b, c] = cell.nodes;
    return a == b || b == c || c == a;
  }

  [[nodiscard]] int final_node(int node) const {
    while (merged_into_[node] != node) node = merged_into_[node];
    return node;
  }

  [[nodiscard]] std::vector<int> neighbours_of(int node) const {
    std::vector<int> found;
    for (const int c : cells_at_[node]) {
      for (const int other : mesh_.cells[c].nodes) {
        if (other != node && !is_collapsed(mesh_.cells[c]) && std::ranges::count(found, other) == 0)
          found.push_back(other);
      }
    }
    return found;
  }

  /// The smallest area among the node's cells, if it were merged into `target`.
  [[nodiscard]] double least_area(int node, int target) const {
    double least = HUGE_VAL;
    for (const int c : cells_at_[node]) {
      Cell cell = mesh_.cells[c];
      std::ranges::replace(cell.nodes, node, target);
      if (!is_collapsed(cell)) least = std::min(least, mesh_.measure(cell));
    }
    return least;
  }

  void remove(int node) {
    const auto border = along_border_.find(node);
    const bool is_on_border = border != along_border_.end();
    const std::vector<int> targets = is_on_border ? border->second : neighbours_of(node);
    if (is_on_border) {
      if (targets.size() != 2) return;
      const Point a = mesh_.nodes[targets[0]];
      const Point b = mesh_.nodes[targets[1]];
      if (distance_to_segment(mesh_.nodes[node], a, b) > 0.1 * distance(a, b)) return;
    }
    const int target =
        std::ranges::max(targets, {}, [&](int other) { return least_area(node, other); });
    if (const double area = least_area(node, target);
        area < 0.2 * least_area(node, node) || area == HUGE_VAL)
      return;
    for (const int c : cells_at_[node]) {
      std::ranges::replace(mesh_.cells[c].nodes, node, target);
      if (!is_collapsed(mesh_.cells[c])) cells_at_[target].push_back(c);
    }
    merged_into_[node] = target;
    for (std::size_t k = 0; is_on_border && k < 2; ++k)
      std::ranges::replace(along_border_[targets[k]], node, targets[1 - k]);
  }

  Mesh& mesh_;
  std::vector<std::vector<int>> cells_at_;
  std::map<int, std::vector<int>> along_border_;
  std::vector<int> merged_into_;
};

}  // namespace

void grade(Mesh& mesh, std::span<const SizeLimit> limits) {
  if (limits.empty() || mesh.dimension == 0) return;
  const LimitIndex index(limits);
  if (mesh.dimension == 1) return grade_line(mesh, index);
  refine_where(mesh, [&](Point centre, double side) { return index.is_too_large(centre, side); });
}

void refine_across_borders(Mesh& mesh) {
  if (mesh.dimension != 2 || mesh.zones.size() < 2) return;
  std::vector<int> zone_at(mesh.nodes.size(), -1);
  std::vector<bool> is_on_border(mesh.nodes.size());
  for (const Cell& cell : mesh.cells) {
    for (const int node : cell.nodes) {
      if (zone_at[node] >= 0 && zone_at[node] != cell.zone) is_on_border[node] = true;
      zone_at[node] = cell.zone;
    }
  }
  std::map<Facet, int> middles;
  for (const Cell& cell : mesh.cells) {
    for (int k = 0; k < 3; ++k) {
      const Facet edge = std::minmax(cell.nodes[k], cell.nodes[(k + 1) % 3]);
      if (is_on_border[edge.first] != is_on_border[edge.second] &&
          middles.try_emplace(edge, static_cast<int>(mesh.nodes.size())).second)
        mesh.nodes.push_back(midpoint(mesh.nodes[edge.first], mesh.nodes[edge.second]));
    }
  }
  split_edges(mesh, middles);
  make_monotone(mesh);
}

Mesh coarsened(Mesh mesh) {
  Coarsener(mesh).run();
  make_monotone(mesh);
  return mesh;
}

}  // namespace skerry::mesh
