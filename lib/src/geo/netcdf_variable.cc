#include "geo/netcdf_variable.h"

#include "geo/gis_file.h"
#include "geo/imported_functions.h"
#include "geo/netcdf_axes.h"
#include "geo/pixel_types.h"
#include "support/text.h"

#include <dlfcn.h>

namespace skerry::geo {

void silence_hdf5() {
  // A process may hold two builds of HDF5, since deal.II links the one for MPI. So the function is
  // looked for among GDAL's own libraries.
  using SetHandler = int (*)(std::int64_t stack, void* handler, void* data);
  static const auto set_handler = reinterpret_cast<SetHandler>(
      dlsym(dlopen(library_with(reinterpret_cast<void*>(&GDALAllRegister)).c_str(),
                   RTLD_LAZY | RTLD_NOLOAD),
            "H5Eset_auto2"));
  constexpr std::int64_t default_stack = 0;
  if (set_handler != nullptr) set_handler(default_stack, nullptr, nullptr);
}

NetcdfVariable::NetcdfVariable(const fs::path& file, const std::string& name, GDALDataset& bands)
    : bands_(bands),
      file_(GDALDataset::Open(fs::absolute(file).c_str(),
                              GDAL_OF_MULTIDIM_RASTER | GDAL_OF_READONLY, raster_drivers.data())),
      root_(file_ ? file_->GetRootGroup() : nullptr),
      array_(root_ ? root_->ResolveMDArray(name, "/") : nullptr) {
  if (!array_ || array_->GetDimensionCount() < 2 ||
      array_->GetDataType().GetClass() != GEDTC_NUMERIC)
    throw InputError("its variable " + quote(decode(name)) +
                     " is no grid of numbers. Name another, as in FILE|VARIABLE.");
  runs_north_ = runs_north(*array_);
}

bool NetcdfVariable::place(bool is_placed, RasterGeometry& head) const {
  const auto& axes = array_->GetDimensions();
  const bool result = place_by_axes(*array_, *root_, is_placed, head);
  if (axes.back()->GetSize() != static_cast<GUInt64>(head.columns) ||
      axes[axes.size() - 2]->GetSize() != static_cast<GUInt64>(head.rows))
    throw InputError(
        "its last two axes are not those of its grid. Put the axes in the order (time, latitude, "
        "longitude), as with `ncpdq -a`.");
  return result;
}

BandDates NetcdfVariable::dates() const {
  const auto count = static_cast<std::size_t>(bands_.GetRasterCount());
  BandDates dates{count};
  for (const BandAxis& axis : band_axes(*array_, *root_)) {
    if (axis.values.size() != count && !axis.values.empty()) continue;
    if (const auto found = dates_on_axis(axis, count)) dates = *found;
  }
  const auto& axes = array_->GetDimensions();
  dates.axes = static_cast<int>(std::count_if(
      axes.begin(), axes.end() - 2, [](const auto& axis) { return axis->GetSize() > 1; }));
  return dates;
}

std::pair<double, double> NetcdfVariable::stated_limits() const {
  if (const auto range = number_attribute(*array_, "valid_range"); range.size() == 2)
    return {range[0], range[1]};
  const auto least = number_attribute(*array_, "valid_min");
  const auto most = number_attribute(*array_, "valid_max");
  return {least.empty() ? -HUGE_VAL : least[0], most.empty() ? HUGE_VAL : most[0]};
}

double NetcdfVariable::unsigned_range() const {
  const GDALDataType type = array_->GetDataType().GetNumericDataType();
  if (GDALDataTypeIsInteger(type) == 0 || GDALDataTypeIsSigned(type) == 0) return 0;
  // The array's own type is wider for signed bytes, which GDAL 3.6 has no type for.
  const int bits = GDALGetDataTypeSizeBits(bands_.GetRasterBand(1)->GetRasterDataType());
  const std::string mark = lower_case(text_attribute(*array_, "_Unsigned"));
  // Files that predate _Unsigned mark bytes as unsigned by a valid range such as 0 to 255.
  const auto [least, most] = stated_limits();
  const bool has_unsigned_limits = bits == 8 && least >= 0 && most > 127 && most <= 255;
  return mark == "true" || (mark.empty() && has_unsigned_limits) ? std::ldexp(1, bits) : 0;
}

/// Sets the valid range of `raw`, in packed units. CF says that the limits are packed like the
/// data. But floating-point limits on packed integers are taken as unpacked values, unless they are
/// whole numbers that would then lie far outside the range of the integer type.
void NetcdfVariable::add_valid_range(RawBand& raw) const {
  const auto [least, most] = stated_limits();
  const auto is_floating = [&](const char* name) {
    const auto found = array_->GetAttribute(name);
    return found && GDALDataTypeIsInteger(found->GetDataType().GetNumericDataType()) == 0;
  };
  const auto packed = [&](double limit) {
    return (limit - as_decimal(raw.offset)) / as_decimal(raw.scale);
  };
  const GDALDataType type = bands_.GetRasterBand(1)->GetRasterDataType();
  const auto is_beyond = [&](double limit) {
    return std::isfinite(limit) &&
           std::abs(packed(limit)) > std::ldexp(2, GDALGetDataTypeSizeBits(type));
  };
  const bool are_whole = least == std::floor(least) && most == std::floor(most);
  const bool are_unpacked =
      GDALDataTypeIsInteger(type) != 0 && raw.scale != 0 && (raw.scale != 1 || raw.offset != 0) &&
      (is_floating("valid_range") || is_floating("valid_min") || is_floating("valid_max")) &&
      !(are_whole && (is_beyond(least) || is_beyond(most)));
  if (are_unpacked) {
    std::tie(raw.valid_min, raw.valid_max) =
        std::minmax({std::round(packed(least)), std::round(packed(most))});
    return;
  }
  const double range = unsigned_range();
  raw.valid_max = most < 0 ? most + range : most;
  raw.valid_min = least < 0 && least + range <= raw.valid_max ? least + range : least;
}

RawBand NetcdfVariable::read(int band, const PixelWindow& window) const {
  GDALRasterBand& described = *bands_.GetRasterBand(band + 1);
  const double range = unsigned_range();
  GDALDataType type = array_->GetDataType().GetNumericDataType();
  if (range > 256) type = range > 65536 ? GDT_Float64 : GDT_Int32;
  RawBand raw{.columns = window.columns,
              .rows = window.rows,
              .values = storage_for(type),
              .scale = described.GetScale(),
              .offset = described.GetOffset()};
  const auto meant = [&](double stored) { return stored < 0 ? stored + range : stored; };
  int declared = 0;
  if (const double value = described.GetNoDataValue(&declared); declared != 0)
    raw.no_data = meant(value);
  for (const char* const name : {"_FillValue", "missing_value"}) {
    for (const double value : number_attribute(*array_, name)) raw.missing.push_back(meant(value));
  }
  add_valid_range(raw);
  if (window.rows == 0) return raw;

  const auto& axes = array_->GetDimensions();
  const std::size_t y = axes.size() - 2;
  std::vector<GUInt64> start(axes.size());
  std::vector<std::size_t> counts(axes.size(), 1);
  GUInt64 rest = band;
  for (std::size_t k = y; k-- > 0; rest /= axes[k]->GetSize()) start[k] = rest % axes[k]->GetSize();
  start[y] = runs_north_ ? axes[y]->GetSize() - window.top - window.rows : window.top;
  start[y + 1] = window.left;
  counts[y] = window.rows;
  counts[y + 1] = window.columns;
  std::visit(
      [&]<class T>(std::vector<T>& values) {
        values.resize(counts[y] * counts[y + 1]);
        const GdalSession reading;
        if (!array_->Read(start.data(), counts.data(), nullptr, nullptr,
                          GDALExtendedDataType::Create(type_of(raw.values)), values.data()))
          throw InputError("is damaged or cut off. Export it again. " + reading.failure());
        const auto row = [&](std::ptrdiff_t k) { return values.begin() + k * window.columns; };
        for (int k = 0; runs_north_ && k < window.rows / 2; ++k)
          std::swap_ranges(row(k), row(k + 1), row(window.rows - 1 - k));
        if (range == 0) return;
        for (T& value : values) value = static_cast<T>(meant(value));
      },
      raw.values);
  return raw;
}

}  // namespace skerry::geo
