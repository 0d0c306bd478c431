// Maps GDAL's pixel types to and from the vectors that store a band's values.
#pragma once

#include "geo/pixels.h"

#include <gdal.h>

#include <array>

namespace skerry::geo {

/// An empty vector that can hold values of this type.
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

/// The GDAL type with which to read into the vector. Signed bytes are read as GDT_Byte.
inline GDALDataType type_of(const RawBand::Values& values) {
  constexpr std::array<GDALDataType, std::variant_size_v<RawBand::Values>> types = {
      GDT_Byte, GDT_Byte, GDT_UInt16, GDT_Int16, GDT_Int32, GDT_Float32, GDT_Float64};
  return types[values.index()];
}

}  // namespace skerry::geo
