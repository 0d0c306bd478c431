// A variable of a NetCDF file, read by the CF conventions.
#pragma once

#include "geo/band_dates.h"
#include "geo/raster_file.h"

#include <gdal_priv.h>

namespace skerry::geo {

/// Keeps HDF5 from printing, on this thread, the errors that NetCDF expects and handles.
void silence_hdf5();

/// Reads the values as stored, through GDAL's multidimensional API. GDAL's raster bands are
/// georeferenced by attributes that go stale when a grid is cropped, and give 0 for NaN and for
/// values outside the valid range. Use this class only inside read_gis_file().
class NetcdfVariable {
 public:
  /// `bands` is the same variable opened as a GDAL raster. `name` may include the path of its
  /// group.
  NetcdfVariable(const fs::path& file, const std::string& name, GDALDataset& bands);

  /// As place_by_axes().
  bool place(bool is_placed, RasterGeometry& head) const;
  [[nodiscard]] BandDates dates() const;
  /// Bands count from 0.
  [[nodiscard]] RawBand read(int band, const PixelWindow& window) const;

 private:
  /// Returns 2^bits if the values are unsigned but stored in a signed type, and otherwise 0.
  [[nodiscard]] double unsigned_range() const;
  [[nodiscard]] std::pair<double, double> stated_limits() const;
  void add_valid_range(RawBand& raw) const;

  GDALDataset& bands_;
  GDALDatasetUniquePtr file_;
  std::shared_ptr<GDALGroup> root_;
  std::shared_ptr<GDALMDArray> array_;
  bool runs_north_ = true;
};

}  // namespace skerry::geo
