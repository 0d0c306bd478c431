// The attributes and the small arrays of a NetCDF file, as plain values.
#pragma once

#include <memory>
#include <string>
#include <vector>

class GDALGroup;
class GDALMDArray;

namespace skerry::geo {

/// The variables that hold the bounds of an axis, and no data.
std::vector<std::string> bounds_variables(const GDALGroup& group);

/// Empty if there is no such attribute. GDAL keeps "units" apart, and it is found all the same.
std::string text_attribute(const GDALMDArray& array, const std::string& name);

std::vector<double> number_attribute(const GDALMDArray& array, const std::string& name);

/// Unpacked. Empty if the array is null, holds no numbers or cannot be read.
std::vector<double> values_of(const std::shared_ptr<GDALMDArray>& array);

/// The values of the array that an attribute of `axis`, such as "bounds", names.
std::vector<double> values_named_by(const GDALMDArray& axis, const std::string& attribute,
                                    const GDALGroup& root);

}  // namespace skerry::geo
