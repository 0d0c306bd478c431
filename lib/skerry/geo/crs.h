#pragma once

#include <skerry/support/point.h>

#include <memory>
#include <span>
#include <string>

class OGRSpatialReference;

namespace skerry::geo {

/// A coordinate reference system. Points are always (east, north) or (longitude, latitude),
/// whatever order the system's authority prefers.
class Crs {
 public:
  /// From "EPSG:32742", WKT or a PROJ string. Throws InputError.
  explicit Crs(const std::string& definition);
  explicit Crs(const OGRSpatialReference& reference);

  static Crs lon_lat();
  /// Lambert's azimuthal equal-area projection about a point, in kilometres.
  static Crs equal_area_about(Point lon_lat);

  [[nodiscard]] bool is_geographic() const;
  /// Metres in a unit; for a geographic system, along a meridian.
  [[nodiscard]] double unit_in_metres() const;
  [[nodiscard]] std::string wkt() const;
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool same_as(const Crs& other) const;

 private:
  friend class Transform;
  std::shared_ptr<OGRSpatialReference> reference_;
};

class Transform {
 public:
  /// Throws InputError if there is no way from one to the other.
  Transform(const Crs& from, const Crs& to);
  /// In place. A point that has no image becomes infinite.
  void operator()(std::span<Point> points) const;
  Point operator()(Point point) const;

 private:
  struct Implementation;
  std::shared_ptr<Implementation> implementation_;
};

/// Whether coordinates of unknown system can well be the degrees of an archipelago.
bool plausible_as_degrees(const Box& box);

}  // namespace skerry::geo
