// Measures the land and zones as the user's files give them, before meshing changes them, so that
// the mesh can be compared with its source.
#pragma once

#include "geo/zones.h"

namespace skerry::geo {

/// The areas of one zone in km², measured on the land as its file gives it.
struct ZoneFigures {
  double area = 0;
  double covered = 0;  ///< additional area that an earlier zone has taken
  double guessed = 0;  ///< additional area with no data, assigned to it by ShoreStrip
};

/// The land, in km², for which a raster has no data. `guessed` is the part that ShoreStrip fills.
struct RasterFigures {
  std::string file;
  double guessed = 0;
  double without_data = 0;  ///< the part that is not filled
};

class Survey {
 public:
  Survey(const Region& land, std::vector<ZoneSource> zones);

  [[nodiscard]] const Region& land() const { return land_; }
  [[nodiscard]] const std::vector<ZoneSource>& zones() const { return zones_; }
  /// One entry for each zone, and a last one for the land that is in no zone.
  [[nodiscard]] const std::vector<ZoneFigures>& figures() const { return figures_; }
  [[nodiscard]] const std::vector<RasterFigures>& rasters() const { return rasters_; }

  struct Drawing {
    std::vector<int> zones;  ///< for each pixel, an index into figures(), or `water`
    std::vector<bool> guessed;
  };
  [[nodiscard]] Drawing draw(const Grid& grid) const;

 private:
  /// Measures the polygon zones, and returns the land outside them.
  Region measure_polygons();
  /// Measures the raster zones. Returns their sample points, to be subtracted from coastal bands.
  std::vector<Plot> measure_rasters(const std::vector<Polygon>& left);
  void measure_guesses(const std::vector<Polygon>& left);

  struct ZoneAssignment {
    std::size_t zone;  ///< the first zone that contains the point, or zones().size() if none
    bool guessed;
  };
  /// Classifies the points by the raster zones whose index is below `end`.
  [[nodiscard]] std::vector<ZoneAssignment> by_rasters(const std::vector<Point>& points,
                                                       std::size_t end, bool with_guesses) const;

  Region land_;
  std::vector<ZoneSource> zones_;
  std::vector<ZoneFigures> figures_;
  std::vector<RasterFigures> rasters_;
};

}  // namespace skerry::geo
