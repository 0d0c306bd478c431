// GDAL's types of pixels, and the lists that hold them.
#pragma once

#include "geo/pixels.h"

#include <gdal.h>

#include <array>

namespace skerry::geo {

/// An empty list that can hold values of this type.
inline RawBand::Values storage_for(GDALDataType type) {
  switch (type) {
    case GDT_Byte:
      return std::vector<std::uint8_t>();
    case GDT_UInt16:
      return std::vector<std::uint16_t>();
    case GDT_Int16:
      return std::vector<std::int16_t>();
    case GDT_Int32:
      return std::vector<std::int32_t>();
    case GDT_Float32:
      return std::vector<float>();
    default:
      return std::vector<double>();
  }
}

/// The type in which GDAL is to fill the list.
inline GDALDataType type_of(const RawBand::Values& values) {
  constexpr std::array<GDALDataType, std::variant_size_v<RawBand::Values>> types = {
      GDT_Byte, GDT_Byte, GDT_UInt16, GDT_Int16, GDT_Int32, GDT_Float32, GDT_Float64};
  return types[values.index()];
}

}  // namespace skerry::geo
