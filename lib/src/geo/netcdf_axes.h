// What the axes of a NetCDF variable say of its place and its times.
#pragma once

#include "geo/netcdf_arrays.h"
#include "geo/raster_file.h"
#include "geo/time_axis.h"

namespace skerry::geo {

/// Whether the file has the southernmost row first, as it does if it has no axis to tell.
bool runs_north(const GDALMDArray& variable);

/// Places `head` by the coordinate variables, with north at the top. `is_placed` says whether it
/// has a place from GDAL, which may stem from stale attributes; the result says whether it has one
/// now. Refuses a grid that is uneven or transposed.
bool place_by_axes(const GDALMDArray& variable, const GDALGroup& root, bool is_placed,
                   RasterHead& head);

/// The axes other than the two of the grid, but for those that have no coordinate variable.
std::vector<BandAxis> band_axes(const GDALMDArray& variable, const GDALGroup& root);

}  // namespace skerry::geo
