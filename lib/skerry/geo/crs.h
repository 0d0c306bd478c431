#pragma once

#include <skerry/support/point.h>

#include <filesystem>
#include <memory>
#include <optional>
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

/// How to read a further file that declares no CRS: like the coast that the mesh was made from.
struct FileDefaults {
  std::optional<Crs> crs;
  double scale = 1;  ///< on a local grid, the map's units for each of the file's
};

/// The .prj beside a data file, unless there is none or it is that of a mesh of the same name.
std::optional<Crs> crs_beside(const std::filesystem::path& file);

/// Whether this .prj holds a projection that Skerry chose for a mesh.
bool is_own_prj(const std::filesystem::path& prj);

/// Whether coordinates of unknown system can well be the degrees of an archipelago.
bool plausible_as_degrees(const Box& box);

}  // namespace skerry::geo
