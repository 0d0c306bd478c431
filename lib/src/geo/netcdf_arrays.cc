#include "geo/netcdf_arrays.h"

#include "support/text.h"

#include <gdal_priv.h>

namespace skerry::geo {

std::string text_attribute(const GDALMDArray& array, const std::string& name) {
  if (name == "units") return trim(decode(array.GetUnit()));
  const auto found = array.GetAttribute(name);
  const char* const text = found ? found->ReadAsString() : nullptr;
  return text != nullptr ? trim(decode(text)) : "";
}

std::vector<std::string> bounds_variables(const GDALGroup& group) {
  std::vector<std::string> names;
  for (const auto& dimension : group.GetDimensions()) {
    const auto axis = dimension->GetIndexingVariable();
    if (!axis) continue;
    names.insert(names.end(),
                 {text_attribute(*axis, "bounds"), text_attribute(*axis, "climatology")});
  }
  return names;
}

std::vector<double> number_attribute(const GDALMDArray& array, const std::string& name) {
  const auto found = array.GetAttribute(name);
  if (!found) return {};
  if (found->GetDataType().GetClass() == GEDTC_NUMERIC) return found->ReadAsDoubleArray();
  std::vector<double> numbers;
  for (const std::string& word : split(text_attribute(array, name), ", ")) {
    if (const auto value = to_number(word)) numbers.push_back(*value);
  }
  return numbers;
}

std::vector<double> values_of(const std::shared_ptr<GDALMDArray>& array) {
  if (!array || array->GetDataType().GetClass() != GEDTC_NUMERIC ||
      array->GetTotalElementsCount() > 10'000'000)
    return {};
  std::vector<std::size_t> counts;
  for (const auto& dimension : array->GetDimensions()) counts.push_back(dimension->GetSize());
  std::vector<double> values(array->GetTotalElementsCount());
  const std::vector<GUInt64> start(counts.size());
  if (!array->Read(start.data(), counts.data(), nullptr, nullptr,
                   GDALExtendedDataType::Create(GDT_Float64), values.data()))
    return {};
  for (const double scale : number_attribute(*array, "scale_factor")) {
    for (double& value : values) value *= scale;
  }
  for (const double offset : number_attribute(*array, "add_offset")) {
    for (double& value : values) value += offset;
  }
  return values;
}

std::vector<double> values_named_by(const GDALMDArray& axis, const std::string& attribute,
                                    const GDALGroup& root) {
  const std::string name = text_attribute(axis, attribute);
  if (name.empty()) return {};
  const std::string& path = axis.GetFullName();
  return values_of(
      root.ResolveMDArray(name, path.substr(0, std::max<std::size_t>(path.rfind('/'), 1))));
}

}  // namespace skerry::geo
