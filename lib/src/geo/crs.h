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
/// whatever order the system's authority prefers. It is plain text inside, so threads may share it.
class Crs {
 public:
  /// From "EPSG:32742", WKT or a PROJ string. Throws InputError.
  explicit Crs(const std::string& definition);
  explicit Crs(const OGRSpatialReference& reference);

  static Crs lon_lat();
  /// Lambert's azimuthal equal-area projection about a point, in kilometres.
  static Crs equal_area_about(Point lon_lat);

  [[nodiscard]] bool is_geographic() const { return is_geographic_; }
  [[nodiscard]] bool is_in_degrees() const {
    return is_geographic_ && std::abs(unit_in_metres_ - 111195) < 10;
  }
  /// Metres in a unit; for a geographic system, along a meridian.
  [[nodiscard]] double unit_in_metres() const { return unit_in_metres_; }
  /// In the first version of WKT, which most programs read, if that can hold it.
  [[nodiscard]] const std::string& wkt() const { return wkt_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool same_as(const Crs& other) const;

  /// For storing one and reading it back, with no parsing that could change it.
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

/// For one thread at a time.
class Transform {
 public:
  /// Throws InputError if there is no way, or its datum shift is unknown and `to` is not lon_lat().
  Transform(const Crs& from, const Crs& to);
  /// In place. A point that has no image becomes infinite.
  void operator()(std::span<Point> points) const;
  Point operator()(Point point) const;

 private:
  struct Implementation;
  std::shared_ptr<Implementation> implementation_;
};

/// How to read a further file that declares no CRS: like the coast that the mesh was made from.
struct FileDefaults {
  std::optional<Crs> crs;
  double scale = 1;         ///< on a local grid, the map's units for each of the file's
  bool from_coast = false;  ///< with a mesh from a file, nothing is known
};

/// The .prj beside a data file, unless there is none or it is that of a mesh of the same name.
std::optional<Crs> crs_beside(const std::filesystem::path& file);

/// Whether this .prj holds a projection that Skerry chose for a mesh.
bool is_own_prj(const std::filesystem::path& prj);

/// The most by which a projection stretches or shrinks areas at some points, as a ratio less 1; and
/// likewise lengths.
struct Distortion {
  double area = 0;
  double length = 0;
};

Distortion distortion_of(const Crs& projection, std::span<const Point> points);

/// Whether coordinates of unknown system can well be the degrees of an archipelago.
bool plausible_as_degrees(const Box& box);

}  // namespace skerry::geo
