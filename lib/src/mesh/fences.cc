#include "mesh/fences.h"

#include "mesh/locate.h"
#include "support/disjoint_sets.h"

#include <numbers>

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

/// Returns the nearest point to which `end` of line `own` could be extended: on the coast, on
/// another line or, if the line is long enough, at its own other end.
geo::SegmentIndex::Nearest nearest_attachment(const std::vector<geo::Line>& lines, std::size_t own,
                                              Point end, double reach,
                                              const geo::SegmentIndex& coast) {
  std::vector<geo::Segment> others;
  for (std::size_t l = 0; l < lines.size(); ++l) {
    if (l != own) geo::add_segments(lines[l], others);
  }
  const Point far_end = lines[own].front() == end ? lines[own].back() : lines[own].front();
  if (geo::line_length(lines[own]) > 3 * reach) others.push_back({far_end, far_end});
  return std::min(coast.nearest(end), geo::SegmentIndex(others).nearest(end),
                  [](const auto& a, const auto& b) { return a.distance < b.distance; });
}

/// The straight line that the exact fence follows near a facet.
struct FenceTangent {
  Point through;
  Point along;
  Point across;  ///< from the centre of one of the facet's cells to the centre of the other
};

/// Returns the signed distance along the exact fence from the projection of `end` to the shore. It
/// is negative if the fence meets the shore first, and 0 if `end` is not on the shore.
double overhang(const geo::SegmentIndex& coast, Point end, Point through, Point onward,
                double reach) {
  std::optional<Point> landing;
  if (coast.nearest(end).distance > 1e-9 * reach) return 0;
  for (const std::size_t s : coast.near(Box{end, end}.grown(reach))) {
    const Point side = coast[s].to - coast[s].from;
    const double share = cross(through - coast[s].from, onward) / cross(side, onward);
    const Point meeting = coast[s].from + share * side;
    if (std::abs(share - 0.5) < 0.501 &&
        (!landing || distance(meeting, end) < distance(*landing, end)))
      landing = meeting;
  }
  return landing && distance(*landing, end) < reach ? dot(*landing - end, onward) : 0;
}

/// Returns the length of fence that each facet represents, which is negative where the chain of
/// facets doubles back.
std::map<Facet, double> lengths_along(const Mesh& mesh,
                                      const std::map<Facet, FenceTangent>& courses) {
  std::map<int, int> facets_at;
  for (const auto& entry : courses) {
    for (const int node : {entry.first.first, entry.first.second}) ++facets_at[node];
  }
  const geo::SegmentIndex coast(shore(mesh, true));
  std::map<Facet, double> lengths;
  for (const auto& [facet, course] : courses) {
    const Point edge = mesh.nodes[facet.second] - mesh.nodes[facet.first];
    const bool agree = (cross(edge, course.across) > 0) == (cross(course.along, course.across) > 0);
    const Point onward = ((agree ? 1 : -1) / norm(course.along)) * course.along;
    double& length = lengths[facet] = dot(edge, onward);
    for (const auto& [node, way] : {std::pair(facet.first, -1.0), std::pair(facet.second, 1.0)}) {
      if (facets_at[node] == 1)
        length += overhang(coast, mesh.nodes[node], course.through, way * onward, 2 * norm(edge));
    }
  }
  return lengths;
}

/// Sets each facet's `straightness`, so that the lengths represented sum to the length of the
/// fence. A facet that doubles back gets almost no length, and its neighbours are shortened by the
/// stretch that they cover twice.
void set_lengths(const Mesh& mesh, const std::map<Facet, FenceTangent>& courses,
                 FencedFacets& facets) {
  if (courses.empty()) return;
  std::map<Facet, double> lengths = lengths_along(mesh, courses);
  std::map<int, std::vector<double*>> at_node;
  for (auto& [facet, length] : lengths) {
    for (const int node : {facet.first, facet.second}) at_node[node].push_back(&length);
  }
  for (auto& [facet, length] : lengths) {
    if (length >= 0) continue;
    std::vector<double*> beside = at_node[facet.first];
    std::ranges::copy(at_node[facet.second], std::back_inserter(beside));
    double spare = 0;
    for (const double* other : beside) spare += std::max(*other, 0.0);
    const double kept = std::max(1 + length / (spare + 1e-300), 0.0);
    for (double* other : beside) *other *= *other > 0 ? kept : 1;
  }
  for (const auto& [facet, length] : lengths) {
    facets[facet].straightness =
        std::max(1e-4, length / distance(mesh.nodes[facet.first], mesh.nodes[facet.second]));
  }
}

/// Finds by bisection, for all curves at once, the point at which each crosses the outline.
/// curve(k, u) lies on the side first_sides[k] at u = 0, and on another side at u = 1.
template <class Curve>
std::vector<Point> crossings(const Sides& sides, const std::vector<int>& first_sides, Curve curve) {
  std::vector<double> middles(first_sides.size(), 0.5);
  std::vector<Point> points(middles.size());
  for (double step = 0.25; step > 1e-5; step /= 2) {
    for (std::size_t k = 0; k < points.size(); ++k) points[k] = curve(k, middles[k]);
    const std::vector<int> found = sides(points);
    for (std::size_t k = 0; k < points.size(); ++k)
      middles[k] += found[k] == first_sides[k] ? step : -step;
  }
  return points;
}

/// Sets the facets' lengths from the exact outline. For each facet, finds where the outline crosses
/// the line between the two cell centres. The outline's direction comes from its two intersections
/// with a small circle round that point.
void follow_outline(const Mesh& mesh, const Sides& sides, const std::vector<Facet>& between,
                    std::vector<Point> inner, std::vector<Point> outer, FencedFacets& facets) {
  // Move the two centres slightly apart, since either may lie exactly on the outline.
  for (std::size_t k = 0; k < between.size(); ++k) {
    const Point nudge = 1e-6 * (inner[k] - outer[k]);
    inner[k] = inner[k] + nudge;
    outer[k] = outer[k] - nudge;
  }
  const std::vector<int> first = sides(inner);
  const std::vector<int> second = sides(outer);
  const auto centres = crossings(
      sides, first, [&](std::size_t k, double u) { return inner[k] + u * (outer[k] - inner[k]); });
  const auto half_circle = [&](double turn) {
    return crossings(sides, first, [&](std::size_t k, double u) {
      const Point radius = 0.2 * (inner[k] - outer[k]);
      return centres[k] + std::cos(turn * u) * radius +
             std::sin(turn * u) * Point{-radius.y, radius.x};
    });
  };
  const std::vector<Point> left = half_circle(std::numbers::pi);
  const std::vector<Point> right = half_circle(-std::numbers::pi);
  std::map<Facet, FenceTangent> courses;
  for (std::size_t k = 0; k < between.size(); ++k) {
    if (first[k] != second[k])
      courses[between[k]] = {centres[k], left[k] - right[k], outer[k] - inner[k]};
  }
  set_lengths(mesh, courses, facets);
}

}  // namespace

std::size_t fence_zone(const Mesh& mesh, int zone, int fence, const Sides& sides,
                       FencedFacets& facets) {
  std::vector<Facet> marked;
  std::vector<Point> inner;
  std::vector<Point> outer;
  for_inner_facets(mesh, [&](int a, int b, Facet between) {
    if (mesh.cells[b].zone == zone) std::swap(a, b);
    if (mesh.cells[a].zone != zone || mesh.cells[b].zone == zone) return;
    facets[between].fences.push_back(fence);
    marked.push_back(between);
    inner.push_back(mesh.centre(mesh.cells[a]));
    outer.push_back(mesh.centre(mesh.cells[b]));
  });
  if (sides && mesh.dimension == 2 && !marked.empty())
    follow_outline(mesh, sides, marked, inner, outer, facets);
  return marked.size();
}

void part_zones(const Mesh& mesh, const std::vector<int>& kinds, FencedFacets& facets) {
  for_inner_facets(mesh, [&](int a, int b, Facet between) {
    if (kinds[mesh.cells[a].zone] != kinds[mesh.cells[b].zone]) facets.try_emplace(between);
  });
}

Islands uncut_islands(const Mesh& mesh, std::span<const InterfaceLink> links) {
  std::vector<std::array<int, 2>> joined;
  for (const InterfaceLink& link : links) joined.push_back(link.nodes);
  return islands(mesh, joined);
}

std::vector<Wall> walls_of(const Mesh& mesh, const FencedFacets& facets) {
  std::vector<Wall> walls;
  for (const auto& [facet, fenced] : facets) {
    if (!fenced.fences.empty())
      walls.push_back({mesh.nodes[facet.first], mesh.nodes[facet.second], fenced.fences});
  }
  return walls;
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
      const auto hold = nearest_attachment(whole, l, end, reach, coast);
      if (hold.distance > reach) result.loose_ends.push_back(end);
      if (hold.distance <= reach && hold.distance > 0)
        segments.push_back({end, hold.point + 0.01 * (hold.point - end)});
    }
  }

  const geo::SegmentIndex index(std::move(segments));
  std::map<Facet, FenceTangent> courses;
  for_inner_facets(mesh, [&](int a, int b, Facet between) {
    const geo::Segment path{mesh.centre(mesh.cells[a]), mesh.centre(mesh.cells[b])};
    const Box box = bounding_box(std::array{path.from, path.to});
    for (const std::size_t s : index.near(box.grown(1e-6 * norm(path.to - path.from)))) {
      if (!crosses(path, index[s])) continue;
      facets[between].fences.push_back(fence);
      courses[between] = {index[s].from, index[s].to - index[s].from, path.to - path.from};
      ++result.facets;
      break;
    }
  });
  set_lengths(mesh, courses, facets);
  return result;
}

std::vector<InterfaceLink> cut_along(Mesh& mesh, const FencedFacets& facets) {
  if (facets.empty()) return {};
  // Corner k of cell c has the index 3c + k. The corners at a node keep a common node unless a
  // fence separates them.
  const auto corner = [&](int c, int node) {
    return 3 * c + static_cast<int>(std::ranges::find(mesh.cells[c].nodes, node) -
                                    mesh.cells[c].nodes.begin());
  };
  DisjointSets same_node(3 * mesh.cells.size());
  std::vector<InterfaceLink> links;  // these hold corner indices until the nodes are numbered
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
      links.push_back({{corner(a, node), corner(b, node)},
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
  for (InterfaceLink& link : links) {
    for (int& end : link.nodes) end = mesh.cells[end / 3].nodes[end % 3];
  }
  std::erase_if(links, [](const InterfaceLink& link) { return link.nodes[0] == link.nodes[1]; });
  return links;
}

}  // namespace skerry::mesh
