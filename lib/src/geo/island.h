// From GIS files to an outline that is ready to mesh.
#pragma once

#include "geo/crs.h"
#include "geo/geometry.h"
#include "geo/island_request.h"
#include "geo/nearest.h"
#include "geo/planar_map.h"

namespace skerry::geo {

struct Coast;
class Survey;
struct ZoneSource;

/// The target edge length of the mesh's triangles, as a function of position.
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
  CellSizes sizes;
  std::optional<Crs> crs;  ///< none for a local grid
  FileDefaults file_defaults;
  std::string rest;  ///< the name of the land in no zone
  std::shared_ptr<const Survey> survey;
  std::vector<Point> repairs;  ///< where an islet, pond, crack or point contact was removed
};

/// Builds the outline and its zones. Tells `notify` what it assumes, repairs and drops.
Island prepare_island(const IslandRequest& request, const Notify& notify);

/// The second half of that, for a coast that has been read. `read_zones` gets the land that can be
/// meshed, and the finest cell size.
using ZoneReader = std::function<std::vector<ZoneSource>(const std::vector<Polygon>&, double)>;
Island island_of(const IslandRequest& request, const Coast& coast, const ZoneReader& read_zones,
                 const Notify& notify);

/// Refuses a size that would make more than limits::cells.
void require_cell_count(double cells, const Setting& size);

}  // namespace skerry::geo
