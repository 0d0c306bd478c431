#include "geo/geometry.h"

#include <geos_c.h>

#include <stdexcept>
#include <string>

namespace skerry::geo {
namespace {

struct Context {
  Context() {
    GEOSContext_setErrorMessageHandler_r(
        handle, [](const char* text, void* self) { static_cast<Context*>(self)->error = text; },
        this);
  }
  ~Context() { GEOS_finish_r(handle); }
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  GEOSContextHandle_t handle = GEOS_init_r();
  std::string error;
};

Context& context() {
  thread_local Context instance;
  return instance;
}

GEOSContextHandle_t geos() { return context().handle; }

template <class Result>
Result* checked(Result* result) {
  if (result == nullptr)
    throw std::runtime_error("a geometry operation failed: " + context().error);
  return result;
}

struct Destroy {
  void operator()(GEOSGeometry* geometry) const { GEOSGeom_destroy_r(geos(), geometry); }
};
using Owned = std::unique_ptr<GEOSGeometry, Destroy>;

Owned own(GEOSGeometry* geometry) { return Owned(checked(geometry)); }

GEOSCoordSequence* sequence(const Line& line) {
  static_assert(sizeof(Point) == 2 * sizeof(double));
  return checked(GEOSCoordSeq_copyFromBuffer_r(geos(), &line.front().x, line.size(), 0, 0));
}

Line points_of(const GEOSGeometry* curve) {
  Line line(GEOSGeomGetNumPoints_r(geos(), curve));
  if (!line.empty()) {
    GEOSCoordSeq_copyToBuffer_r(geos(), GEOSGeom_getCoordSeq_r(geos(), curve), &line.front().x, 0,
                                0);
  }
  return line;
}

Owned collection(int type, std::vector<Owned> parts) {
  std::vector<GEOSGeometry*> released;
  released.reserve(parts.size());
  for (Owned& part : parts) released.push_back(part.release());
  return own(GEOSGeom_createCollection_r(geos(), type, released.data(), released.size()));
}

Owned from_lines(const std::vector<Line>& lines) {
  std::vector<Owned> parts;
  for (const Line& line : lines) {
    if (line.size() > 1) parts.push_back(own(GEOSGeom_createLineString_r(geos(), sequence(line))));
  }
  return collection(GEOS_MULTILINESTRING, std::move(parts));
}

Owned from_polygon(const Polygon& polygon) {
  std::vector<GEOSGeometry*> rings;
  for (const Line& ring : polygon) {
    if (ring.size() > 3)
      rings.push_back(checked(GEOSGeom_createLinearRing_r(geos(), sequence(ring))));
  }
  return own(GEOSGeom_createPolygon_r(geos(), rings.front(), rings.data() + 1, rings.size() - 1));
}

/// Makes a polygon valid, keeping all that its loops enclose. The even-odd rule would cut holes.
Owned repaired(const GEOSGeometry* geometry) {
  GEOSMakeValidParams* const options = GEOSMakeValidParams_create_r(geos());
  GEOSMakeValidParams_setMethod_r(geos(), options, GEOS_MAKE_VALID_STRUCTURE);
  GEOSMakeValidParams_setKeepCollapsed_r(geos(), options, 0);
  GEOSGeometry* const result = GEOSMakeValidWithParams_r(geos(), geometry, options);
  GEOSMakeValidParams_destroy_r(geos(), options);
  return own(result);
}

/// The non-empty parts of the given simple type, including those in nested collections.
std::vector<const GEOSGeometry*> parts_of(const GEOSGeometry* geometry, int type) {
  std::vector<const GEOSGeometry*> parts;
  for (std::vector<const GEOSGeometry*> pending = {geometry}; !pending.empty();) {
    const GEOSGeometry* const part = pending.back();
    pending.pop_back();
    const int found = GEOSGeomTypeId_r(geos(), part);
    if (found == type && GEOSisEmpty_r(geos(), part) == 0) parts.push_back(part);
    if (found < GEOS_MULTIPOINT) continue;
    for (int k = GEOSGetNumGeometries_r(geos(), part) - 1; k >= 0; --k) {
      pending.push_back(GEOSGetGeometryN_r(geos(), part, k));
    }
  }
  return parts;
}

std::vector<Line> to_lines(const Owned& geometry) {
  std::vector<Line> lines;
  for (const GEOSGeometry* part : parts_of(geometry.get(), GEOS_LINESTRING)) {
    lines.push_back(points_of(part));
  }
  return lines;
}

std::vector<Polygon> to_polygons(const GEOSGeometry* geometry) {
  std::vector<Polygon> polygons;
  for (const GEOSGeometry* part : parts_of(geometry, GEOS_POLYGON)) {
    Polygon& polygon = polygons.emplace_back();
    for (int k = -1; k < GEOSGetNumInteriorRings_r(geos(), part); ++k) {
      Line ring = points_of(k < 0 ? GEOSGetExteriorRing_r(geos(), part)
                                  : GEOSGetInteriorRingN_r(geos(), part, k));
      ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
      if ((ring_area(ring) > 0) != (k < 0)) std::ranges::reverse(ring);
      polygon.push_back(std::move(ring));
    }
  }
  return polygons;
}

GEOSGeometry* union_of(const std::vector<Polygon>& polygons, int* repairs) {
  std::vector<Owned> parts;
  for (const Polygon& polygon : polygons) {
    if (polygon.empty() || polygon.front().size() < 4) continue;
    Owned part = from_polygon(polygon);
    if (GEOSisValid_r(geos(), part.get()) != 1) {
      part = repaired(part.get());
      if (repairs != nullptr) ++*repairs;
    }
    parts.push_back(std::move(part));
  }
  if (parts.empty()) return GEOSGeom_createEmptyPolygon_r(geos());
  if (parts.size() == 1) return parts.front().release();
  return GEOSUnaryUnion_r(geos(), collection(GEOS_GEOMETRYCOLLECTION, std::move(parts)).get());
}

}  // namespace

double ring_area(const Line& ring) {
  double area = 0;
  for (std::size_t k = 2; k < ring.size(); ++k) area += signed_area(ring[0], ring[k - 1], ring[k]);
  return area;
}

double line_length(const Line& line) {
  double length = 0;
  for (std::size_t k = 1; k < line.size(); ++k) length += distance(line[k - 1], line[k]);
  return length;
}

double polygon_area(const Polygon& polygon) {
  double area = 2 * std::abs(ring_area(polygon.front()));
  for (const Line& ring : polygon) area -= std::abs(ring_area(ring));
  return area;
}

double perimeter(const Polygon& polygon) {
  double length = 0;
  for (const Line& ring : polygon) length += line_length(ring);
  return length;
}

Box box_around(const std::vector<Polygon>& land) {
  Box box;
  for (const Polygon& island : land) {
    for (const Point p : island.front()) box.add(p);
  }
  return box;
}

double total_area(const std::vector<Polygon>& polygons) {
  double area = 0;
  for (const Polygon& polygon : polygons) area += polygon_area(polygon);
  return area;
}

std::vector<Line> rings_of(const std::vector<Polygon>& polygons) {
  std::vector<Line> rings;
  for (const Polygon& polygon : polygons) rings.insert(rings.end(), polygon.begin(), polygon.end());
  return rings;
}

Polygon rectangle(const Box& box) {
  return {{box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}, box.low}};
}

Region::Region() : Region(std::vector<Polygon>{}) {}

Region::Region(const std::vector<Polygon>& polygons, int* repairs)
    : Region(union_of(polygons, repairs)) {}

Region::Region(GEOSGeom_t* owned) : geometry_(own(owned)) {}

Region Region::minus(const Region& other) const {
  return Region(GEOSDifference_r(geos(), geometry_.get(), other.geometry_.get()));
}

Region Region::within(const Box& box) const {
  const Owned cut =
      own(GEOSIntersection_r(geos(), geometry_.get(), from_polygon(rectangle(box)).get()));
  return Region(to_polygons(cut.get()));
}

Region Region::within(const Region& other) const {
  return Region(
      to_polygons(own(GEOSIntersection_r(geos(), geometry_.get(), other.geometry_.get())).get()));
}

bool Region::overlaps(const Region& other) const {
  return other.area() > 0 &&
         (contains(other.inner_point()) || within(other).area() > 1e-9 * other.area());
}

Region Region::around(const std::vector<Line>& lines, double radius) {
  constexpr int sides_in_quarter = 24;  // such a circle lacks 0.07% of its area
  std::vector<Owned> parts;
  for (const Line& line : lines) {
    const Owned core =
        line.size() > 1 ? from_lines({line})
                        : own(GEOSGeom_createPointFromXY_r(geos(), line.front().x, line.front().y));
    parts.push_back(own(GEOSBuffer_r(geos(), core.get(), radius, sides_in_quarter)));
  }
  return parts.empty() ? Region()
                       : Region(GEOSUnaryUnion_r(
                             geos(), collection(GEOS_GEOMETRYCOLLECTION, std::move(parts)).get()));
}

Region Region::buffered(double width, bool keep_corners) const {
  return Region(GEOSBufferWithStyle_r(geos(), geometry_.get(), width, 8, GEOSBUF_CAP_ROUND,
                                      keep_corners ? GEOSBUF_JOIN_MITRE : GEOSBUF_JOIN_ROUND, 5));
}

Region Region::generalised(double tolerance) const {
  return Region(GEOSSimplify_r(geos(), geometry_.get(), tolerance));
}

std::vector<Polygon> Region::polygons() const { return to_polygons(geometry_.get()); }

double Region::area() const {
  double area = 0;
  GEOSArea_r(geos(), geometry_.get(), &area);
  return area;
}

bool Region::contains(Point p) const {
  if (!index_) {
    index_ = {checked(GEOSPrepare_r(geos(), geometry_.get())),
              [](const GEOSPreparedGeometry* index) { GEOSPreparedGeom_destroy_r(geos(), index); }};
  }
  const Owned point = own(GEOSGeom_createPointFromXY_r(geos(), p.x, p.y));
  return GEOSPreparedIntersects_r(geos(), index_.get(), point.get()) == 1;
}

Point Region::inner_point() const {
  const Owned point = own(GEOSPointOnSurface_r(geos(), geometry_.get()));
  Point p;
  GEOSGeomGetX_r(geos(), point.get(), &p.x);
  GEOSGeomGetY_r(geos(), point.get(), &p.y);
  return p;
}

std::vector<Line> noded(const std::vector<Line>& lines) {
  return to_lines(own(GEOSUnaryUnion_r(geos(), from_lines(lines).get())));
}

std::vector<Line> merged(const std::vector<Line>& lines) {
  return to_lines(own(GEOSLineMerge_r(geos(), from_lines(lines).get())));
}

std::vector<Polygon> faces_of(const std::vector<Line>& lines) {
  const Owned linework = from_lines(lines);
  const GEOSGeometry* const input = linework.get();
  return to_polygons(own(GEOSPolygonize_r(geos(), &input, 1)).get());
}

}  // namespace skerry::geo
