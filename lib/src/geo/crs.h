// Coordinate reference systems (CRS), and the transformations between them.
#pragma once

#include "support/point.h"

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>

class OGRSpatialReference;

namespace skerry::geo {

/// A coordinate reference system. Points are always (east, north) or (longitude, latitude),
/// whatever order the system's authority prefers. It holds no GDAL object, so threads may share it.
class Crs {
 public:
  /// From "EPSG:32742", WKT or a PROJ string. Throws InputError.
  explicit Crs(const std::string& definition);
  explicit Crs(const OGRSpatialReference& reference);

  static Crs lon_lat();
  /// The Lambert azimuthal equal-area projection centred on a point, in kilometres.
  static Crs equal_area_about(Point lon_lat);

  [[nodiscard]] bool is_geographic() const { return is_geographic_; }
  [[nodiscard]] bool is_in_degrees() const {
    return is_geographic_ && std::abs(unit_in_metres_ - 111195) < 10;
  }
  /// The length of one coordinate unit in metres; for a geographic system, along a meridian.
  [[nodiscard]] double unit_in_metres() const { return unit_in_metres_; }
  /// The definition in WKT 1, which most programs read, or in WKT 2 if WKT 1 cannot express it.
  [[nodiscard]] const std::string& wkt() const { return wkt_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool same_as(const Crs& other) const;

  /// For serialisation: for_members() fills this blank Crs without parsing, which could alter it.
  static Crs unread() { return {}; }
  template <class Self, class Action>
  static void for_members(Self& crs, Action& action) {
    action(crs.definition_, crs.wkt_, crs.name_, crs.is_geographic_, crs.unit_in_metres_);
  }

 private:
  Crs() = default;
  friend class Transform;
  [[nodiscard]] OGRSpatialReference reference() const;

  std::string definition_;  ///< WKT 2, which loses nothing
  std::string wkt_;
  std::string name_;
  bool is_geographic_ = false;
  double unit_in_metres_ = 1;
};

/// Transforms points from one system to another. Only one thread may use it at a time.
class Transform {
 public:
  /// Throws InputError if no transformation exists, or if the datum shift is unknown and `to` is
  /// not lon_lat().
  Transform(const Crs& from, const Crs& to);
  /// Transforms the points in place. A point that cannot be transformed becomes infinite.
  void operator()(std::span<Point> points) const;
  Point operator()(Point point) const;

 private:
  struct Implementation;
  std::shared_ptr<Implementation> implementation_;
};

/// The coastline file's CRS and scale, which are assumed for other files that declare no CRS.
struct FileDefaults {
  std::optional<Crs> crs;
  double scale = 1;         ///< map units per file unit, on a local grid
  bool from_coast = false;  ///< false for a mesh from a file, whose coastline is unknown
};

/// Reads the .prj beside a data file; nothing if it is absent or belongs to a mesh of that name.
std::optional<Crs> crs_beside(const std::filesystem::path& file);

/// Whether this .prj holds a projection that Skerry chose for a mesh.
bool is_own_prj(const std::filesystem::path& prj);

/// The largest relative errors of a projection at some points: (size on the map) / (true size) - 1.
struct Distortion {
  double area = 0;
  double length = 0;
};

Distortion distortion_of(const Crs& projection, std::span<const Point> points);

/// Whether a box in an unknown system could be the longitudes and latitudes of an archipelago.
bool plausible_as_degrees(const Box& box);

}  // namespace skerry::geo
