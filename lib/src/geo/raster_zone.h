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
  [[nodiscard]] const Pixels& pixels() const { return raster_.bands().front(); }

  struct Reading {
    std::size_t pixel;  ///< Pixels::none where there is no data, and no guess
    bool guessed;       ///< in the strip along the shore
  };
  /// At points on land.
  [[nodiscard]] std::vector<Reading> read(const std::vector<Point>& points) const;

  /// To be meshed: sampled at a quarter of a cell, without specks, and reaching a little into the
  /// sea. The zones are traced together, so that they leave no gaps; the first to hold a value
  /// takes it.
  [[nodiscard]] std::vector<Region> outlines(const std::vector<PixelValues>& zones) const;
  /// One, by the rule that checkpoints with no "terrain" were meshed by: values are
  /// interpolated, and any gap within a cell and two pixels of data is filled.
  [[nodiscard]] Region first_outline(const PixelValues& values) const;

  /// The pixels of some land that have these values, counted in the file's own grid, and cut where
  /// that land ends. Their area is shared out among at most 100,000 plots.
  [[nodiscard]] std::vector<Plot> count(const PixelValues& values,
                                        const std::vector<Polygon>& land) const;

 private:
  enum class Ground : unsigned char { sea, beside_land, land };
  /// [pixel of grid_]
  [[nodiscard]] std::vector<Ground> ground() const;
  [[nodiscard]] std::vector<Point> row_of_grid(int row) const;

  Raster raster_;
  std::vector<Polygon> land_;
  double cell_size_;
  Grid grid_;
  ShoreStrip strip_;
};

}  // namespace skerry::geo
