#include "geo/overlay.h"

#include "geo/linework.h"
#include "support/disjoint_sets.h"

#include <map>
#include <numeric>
#include <utility>

namespace skerry::geo {
namespace {

struct Face {
  int zone = water;
  double area = 0;
  double width = 0;                    ///< 2 area / perimeter, which for a strip is its width
  std::map<int, double> borders = {};  ///< length shared with each other face
};

int zone_at(Point p, const std::vector<Region>& zones) {
  const auto found =
      std::ranges::find_if(zones, [&](const Region& zone) { return zone.contains(p); });
  return static_cast<int>(found - zones.begin());
}

/// The zone of a face, by a vote of sample points: a single one might lie where snapping moved a
/// line.
int zone_of(const Polygon& polygon, const Region& land, const std::vector<Region>& zones) {
  const Region face({polygon});
  if (face.area() == 0 || !land.contains(face.inner_point())) return water;
  if (zones.empty()) return 0;
  std::map<int, int> votes = {{zone_at(face.inner_point(), zones), 1}};
  const Box box = bounding_box(polygon.front());
  // The R2 low-discrepancy sequence fills the box evenly, with no rows to line up with a boundary.
  for (int k = 1, cast = 0; k < 400 && cast < 24; ++k) {
    const Point p = box.low + Point{box.width() * std::fmod(k * 0.7548776662, 1),
                                    box.height() * std::fmod(k * 0.5698402910, 1)};
    if (!face.contains(p)) continue;
    ++votes[zone_at(p, zones)];
    ++cast;
  }
  return std::ranges::max_element(votes, {}, &std::pair<const int, int>::second)->first;
}

/// Builds a planar map whose edges hold the indices of the polygons on each side, or -1 for none.
PlanarMap map_of(const std::vector<Polygon>& polygons) {
  PlanarMap map;
  std::map<Point, int> vertex_at;
  const auto vertex = [&](Point p) {
    const auto [entry, added] = vertex_at.try_emplace(p, map.vertices.size());
    if (added) map.vertices.push_back(p);
    return entry->second;
  };
  std::map<std::pair<int, int>, std::size_t> edge_between;
  for (int face = 0; face < std::ssize(polygons); ++face) {
    for (const Line& ring : polygons[face]) {
      for (std::size_t k = 1; k < ring.size(); ++k) {
        const int from = vertex(ring[k - 1]);
        const int to = vertex(ring[k]);
        const auto [entry, added] =
            edge_between.try_emplace(std::minmax(from, to), map.edges.size());
        if (added) {
          map.edges.push_back({from, to, face, -1});
        } else {
          map.edges[entry->second].right = face;
        }
      }
    }
  }
  return map;
}

/// Merges small pieces, the smallest first, into the neighbour with the longest common border. A
/// named zone loses at most 1% of its area in this way.
void absorb_slivers(std::vector<Face>& faces, int unnamed_zone, double cell_size, Overlay& result) {
  // Snapping may leave several faces of one zone side by side; they are one piece.
  DisjointSets pieces(faces.size());
  const auto join = [&](std::size_t a, std::size_t b) {
    pieces.link(a, b);
    const std::size_t root = pieces.find_set(a);
    Face& gone = faces[root == a ? b : a];
    faces[root].area += std::exchange(gone.area, 0);
    faces[root].width = std::max(faces[root].width, gone.width);
    for (const auto& [other, length] : gone.borders) faces[root].borders[other] += length;
  };
  std::map<int, double> allowance;
  for (std::size_t f = 0; f < faces.size(); ++f) allowance[faces[f].zone] += faces[f].area / 100;
  for (std::size_t f = 0; f < faces.size(); ++f) {
    for (const auto& border : std::map(faces[f].borders)) {
      const std::size_t a = pieces.find_set(f);
      const std::size_t b = pieces.find_set(border.first);
      if (a != b && faces[a].zone == faces[b].zone) join(a, b);
    }
  }

  std::vector<std::size_t> order(faces.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t f) { return faces[f].area; });
  for (const std::size_t f : order) {
    Face& face = faces[f];
    const bool small =
        face.area < 0.15 * cell_size * cell_size || face.width < result.snap_distance;
    if (pieces.find_set(f) != f || face.zone == water || !small ||
        (face.zone != unnamed_zone && face.area > allowance[face.zone])) {
      continue;
    }
    std::map<std::size_t, double> shared;
    for (const auto& [other, length] : face.borders) {
      const std::size_t piece = pieces.find_set(other);
      if (piece != f && faces[piece].zone != water) shared[piece] += length;
    }
    if (shared.empty()) continue;
    const std::size_t host =
        std::ranges::max_element(shared, {}, &std::pair<const std::size_t, double>::second)->first;
    allowance[face.zone] -= face.area;
    result.slivers += face.zone != faces[host].zone ? 1 : 0;
    result.sliver_area += face.zone != faces[host].zone ? face.area : 0;
    face.zone = faces[host].zone;
    join(f, host);
  }
  for (std::size_t f = 0; f < faces.size(); ++f) faces[f].zone = faces[pieces.find_set(f)].zone;
}

/// An eighth of a cell, or a quarter of the zone's mean width if that is less.
double snap_distance(const std::vector<Line>& rings, double area, double cell_size) {
  return std::clamp(area / (2 * perimeter(rings)), cell_size / 400, cell_size / 8);
}

}  // namespace

Overlay overlay(const std::vector<Polygon>& land, const std::vector<Region>& zones,
                double cell_size) {
  Overlay result{.map = {}, .snap_distance = cell_size / 8};
  const Region land_region(land);
  Linework linework(rings_of(land));
  for (const Region& zone : zones) {
    const std::vector<Line> rings = rings_of(zone.polygons());
    if (rings.empty()) continue;
    const double reach = snap_distance(rings, zone.area(), cell_size);
    result.snap_distance = std::min(result.snap_distance, reach);
    linework.add(rings, land_region, reach);
  }

  const std::vector<Polygon> polygons = zones.empty() ? land : faces_of(noded(linework.lines()));
  std::vector<Face> faces;
  faces.reserve(polygons.size());
  for (const Polygon& polygon : polygons) {
    const double area = polygon_area(polygon);
    faces.push_back({zone_of(polygon, land_region, zones), area, 2 * area / perimeter(polygon)});
  }
  result.map = map_of(polygons);
  for (const auto& [from, to, left, right] : result.map.edges) {
    if (right < 0) continue;
    const double length = distance(result.map.vertices[from], result.map.vertices[to]);
    faces[left].borders[right] += length;
    faces[right].borders[left] += length;
  }
  absorb_slivers(faces, static_cast<int>(zones.size()), cell_size, result);

  for (PlanarMap::Edge& edge : result.map.edges) {
    edge.left = faces[edge.left].zone;
    edge.right = edge.right < 0 ? water : faces[edge.right].zone;
  }
  std::erase_if(result.map.edges,
                [](const PlanarMap::Edge& edge) { return edge.left == edge.right; });
  return result;
}

}  // namespace skerry::geo
