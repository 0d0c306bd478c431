// The georeferencing and the time axis of a NetCDF variable, from its coordinate variables.
#pragma once

#include "geo/netcdf_arrays.h"
#include "geo/raster_file.h"
#include "geo/time_axis.h"

namespace skerry::geo {

/// Whether the southernmost row is stored first. This is assumed if the rows have no coordinates.
bool runs_north(const GDALMDArray& variable);

/// Sets the north-up geotransform of `head` from the coordinate variables, and returns whether
/// `head` is then georeferenced. `is_placed` says whether GDAL supplied a geotransform, which may
/// come from stale attributes. Refuses a grid that is unevenly spaced or transposed.
bool place_by_axes(const GDALMDArray& variable, const GDALGroup& root, bool is_placed,
                   RasterGeometry& head);

/// The axes other than the two of the grid. Those with no coordinate variable are left out.
std::vector<BandAxis> band_axes(const GDALMDArray& variable, const GDALGroup& root);

}  // namespace skerry::geo
