// A variable of a NetCDF file, read by the CF conventions.
//
// GDAL's bands of such a file will not do: they are placed by attributes that go stale when a grid
// is cut, and put 0 for NaN and for values outside the valid range. So the values come from its
// multidimensional interface, which gives them as they are stored.
#pragma once

#include "geo/band_dates.h"
#include "geo/raster_file.h"

#include <gdal_priv.h>

namespace skerry::geo {

/// Keeps HDF5 from printing, on this thread, the errors that NetCDF expects and handles.
void silence_hdf5();

/// Only inside read_gis_file.
class NetcdfVariable {
 public:
  /// `bands` is the same variable as GDAL's raster, and `name` may have the path of its group.
  NetcdfVariable(const fs::path& file, const std::string& name, GDALDataset& bands);

  /// As place_by_axes().
  bool place(bool is_placed, RasterHead& head) const;
  [[nodiscard]] BandDates dates() const;
  /// Bands count from 0.
  [[nodiscard]] RawBand read(int band, const PixelWindow& window) const;

 private:
  /// 2 to the power of the variable's bits if its numbers are unsigned but stored as signed; else
  /// 0.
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
