// Zones from the values of a raster.
#pragma once

#include "geo/pixel_values.h"
#include "geo/scanline.h"
#include "geo/shore_strip.h"

namespace skerry::geo {

/// One band over the land. Several zones may share it.
class ZoneRaster {
 public:
  ZoneRaster(Raster raster, const std::vector<Polygon>& land, double cell_size);
  ZoneRaster(const ZoneRaster&) = delete;
  ZoneRaster& operator=(const ZoneRaster&) = delete;

  [[nodiscard]] const Raster& raster() const { return raster_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }  ///< on which outlines are traced
  [[nodiscard]] const Pixels& pixels() const { return raster_.bands().front(); }

  struct Reading {
    std::size_t pixel;  ///< Pixels::none if there is no data and no substitute
    bool guessed;       ///< a nearby pixel was substituted (see ShoreStrip)
  };
  /// The pixel that gives the value at each point. The points must be on land.
  [[nodiscard]] std::vector<Reading> read(const std::vector<Point>& points) const;

  /// The outline of each zone, for meshing. It is sampled at a quarter of a cell, has specks
  /// removed, and extends a little into the sea. The zones are traced together, so that they leave
  /// no gaps. A value that several zones select goes to the first.
  [[nodiscard]] std::vector<Region> outlines(const std::vector<PixelValues>& zones) const;
  /// Measures the part of `land` whose pixels have these values, in the raster's own grid, with
  /// pixels clipped to the land. Returns at most 100,000 sample points that share this area, or up
  /// to about a million if the raster spans_wrap_or_pole().
  [[nodiscard]] std::vector<Plot> count(const PixelValues& values,
                                        const std::vector<Polygon>& land) const;

 private:
  enum class Ground : unsigned char { sea, beside_land, land };
  /// Classifies each pixel of `grid_`.
  [[nodiscard]] std::vector<Ground> ground() const;

  Raster raster_;
  std::vector<Polygon> land_;
  Grid grid_;
  ShoreStrip strip_;
};

}  // namespace skerry::geo
