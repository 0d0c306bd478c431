// From GIS files to an outline that is ready to mesh.
#pragma once

#include <skerry/geo/layer.h>
#include <skerry/geo/nearest.h>
#include <skerry/geo/planar_map.h>

namespace skerry::geo {

/// The zone of the land that is in no other.
inline const std::string default_zone = "land";

/// What `skerry mesh` and a scenario's Domain ask for, still as the user's text.
struct IslandRequest {
  using Named = std::vector<std::pair<std::string, Setting>>;

  Setting coast;
  Setting cell_size;  ///< km
  Setting layer = {};
  Setting crs = {};
  Setting zone_field = {};
  Setting keep_largest = {};
  Setting coast_size = {};
  Setting rest = {};        ///< a name for the land in no zone
  Named zones = {};         ///< FILE or FILE|LAYER
  Named raster_zones = {};  ///< FILE@VALUES, such as dem.tif@200..500 or cover.tif@3,7
  Named bands = {};         ///< km
  Named zone_sizes = {};    ///< km
};

/// The wanted length of a triangle's side, by place.
class CellSizes {
 public:
  explicit CellSizes(double usual = 1) : usual_(usual) {}

  /// Asks for `size` along `lines`. Away from them the size grows by 0.3 km for each km.
  void refine_along(std::vector<Segment> lines, double size);
  void refine_zone(int zone, double size) { by_zone_.emplace_back(zone, size); }

  [[nodiscard]] double at(Point p, int zone = water) const;
  [[nodiscard]] double usual() const { return usual_; }

 private:
  double usual_;
  std::vector<std::pair<SegmentIndex, double>> by_line_;
  std::vector<std::pair<int, double>> by_zone_;
};

/// Lengths are in kilometres.
struct Island {
  PlanarMap map;
  std::vector<std::string> zones;  ///< only those that have land
  std::vector<double> zone_areas;  ///< before simplifying
  double source_area = 0;          ///< of all the land in the file
  CellSizes sizes;
  std::optional<Crs> crs;  ///< none for a local grid
  FileDefaults file_defaults;
};

/// Reports what it assumes, repairs and drops.
Island prepare_island(const IslandRequest& request, const Notify& notify);

/// Refuses a size that would make more than limits::cells.
void require_cell_count(double cells, const Setting& size);

}  // namespace skerry::geo
