// What the user's files say, measured apart from all that meshing does to it, so that the two can
// be compared.
#pragma once

#include "geo/zones.h"

namespace skerry::geo {

/// In km², on the land as its file has it.
struct ZoneFigures {
  double area = 0;
  double covered = 0;  ///< further land that an earlier zone has taken
  double guessed = 0;  ///< further land with no data, which joins it along the shore
};

struct RasterFigures {
  std::string file;
  double guessed = 0;
  double without_data = 0;  ///< and not guessed
};

class Survey {
 public:
  Survey(const Region& land, std::vector<ZoneSource> zones);

  [[nodiscard]] const Region& land() const { return land_; }
  [[nodiscard]] const std::vector<ZoneSource>& zones() const { return zones_; }
  /// One for each zone, and last for the land in none.
  [[nodiscard]] const std::vector<ZoneFigures>& figures() const { return figures_; }
  [[nodiscard]] const std::vector<RasterFigures>& rasters() const { return rasters_; }

  struct Drawing {
    std::vector<int> zones;  ///< [pixel] a position in figures(), or water
    std::vector<bool> guessed;
  };
  [[nodiscard]] Drawing draw(const Grid& grid) const;

 private:
  /// Returns the land that they leave.
  Region measure_polygons();
  /// Returns the plots that they take.
  std::vector<Plot> measure_rasters(const std::vector<Polygon>& left);
  void measure_guesses(const std::vector<Polygon>& left);

  struct Verdict {
    std::size_t zone;  ///< the first that takes the point, or the number of zones
    bool guessed;
  };
  /// By the raster zones before `end`.
  [[nodiscard]] std::vector<Verdict> by_rasters(const std::vector<Point>& points, std::size_t end,
                                                bool with_guesses) const;

  Region land_;
  std::vector<ZoneSource> zones_;
  std::vector<ZoneFigures> figures_;
  std::vector<RasterFigures> rasters_;
};

}  // namespace skerry::geo
