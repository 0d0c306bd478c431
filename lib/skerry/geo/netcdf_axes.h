// What a NetCDF variable's axes say, and GDAL's bands do not.
#pragma once

#include <skerry/geo/raster_file.h>

namespace skerry::geo {

/// Refuses a grid that is uneven or transposed, which GDAL would misplace. Dates the bands of
/// `head` by the time axis, following the CF conventions. Only inside read_gis_file.
void read_netcdf_axes(const fs::path& file, const std::string& variable, RasterHead& head);

}  // namespace skerry::geo
