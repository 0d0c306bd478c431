// A raster file that GDAL has opened.
#pragma once

#include "geo/gdal_session.h"
#include "geo/netcdf_variable.h"

namespace skerry::geo {

/// Use this class only inside read_gis_file().
class RasterDataset {
 public:
  /// Opens the file. If the first of `choices` names a variable, opens that and removes the choice.
  RasterDataset(const fs::path& file, std::vector<std::string>& choices, GdalSession& session);

  [[nodiscard]] RasterGeometry head() const;
  [[nodiscard]] BandDates dates() const;
  /// The bands that the request and the remaining `choices` ask for, counted from 0.
  [[nodiscard]] std::vector<int> choose_bands(const RasterRequest& request,
                                              const std::vector<std::string>& choices,
                                              const Notify& notify) const;
  [[nodiscard]] RawBand read(int band, const PixelWindow& window) const;

 private:
  fs::path file_;
  GDALDatasetUniquePtr dataset_;
  std::optional<NetcdfVariable> netcdf_;
};

}  // namespace skerry::geo
