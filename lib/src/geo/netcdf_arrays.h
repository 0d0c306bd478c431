// The attributes and the small arrays of a NetCDF file, as plain values.
#pragma once

#include <memory>
#include <string>
#include <vector>

class GDALGroup;
class GDALMDArray;

namespace skerry::geo {

/// The names of the variables that hold the cell bounds of an axis, rather than data.
std::vector<std::string> bounds_variables(const GDALGroup& group);

/// The attribute's text, or empty if it is absent. Also finds "units", which GDAL stores
/// separately.
std::string text_attribute(const GDALMDArray& array, const std::string& name);

std::vector<double> number_attribute(const GDALMDArray& array, const std::string& name);

/// The values, with scale_factor and add_offset applied. Empty if the array is null, is not
/// numeric, has over 10 million elements or cannot be read.
std::vector<double> values_of(const std::shared_ptr<GDALMDArray>& array);

/// The values of the array that an attribute of `axis`, such as "bounds", names.
std::vector<double> values_named_by(const GDALMDArray& axis, const std::string& attribute,
                                    const GDALGroup& root);

}  // namespace skerry::geo
