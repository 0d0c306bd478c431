#include "geo/raster_dataset.h"

#include "geo/band_names.h"
#include "geo/datum.h"
#include "geo/gis_file.h"
#include "geo/netcdf_arrays.h"
#include "geo/pixel_types.h"
#include "geo/time_axis.h"
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::geo {
namespace {

GDALDatasetUniquePtr open_raster(const std::string& name) {
  return GDALDatasetUniquePtr(
      GDALDataset::Open(name.c_str(), GDAL_OF_RASTER | GDAL_OF_READONLY, raster_drivers.data()));
}

std::string item(GDALMajorObject& object, const std::string& key, const char* domain = "") {
  const char* const value = object.GetMetadataItem(key.c_str(), domain);
  return value != nullptr ? decode(value) : "";
}

/// Opens the raster. If the first of `choices` names a variable, opens that and removes the choice.
/// If the file has several variables, sets `variable` to the name of the one that was opened.
GDALDatasetUniquePtr open_variable(const fs::path& file, std::vector<std::string>& choices,
                                   GdalSession& session, std::string& variable) {
  GDALDatasetUniquePtr dataset = open_raster(fs::absolute(file));
  if (!dataset) {
    throw InputError(!format_of(file, &vector_drivers).empty() || extension_of(file) == ".zip"
                         ? "holds shapes or is an archive, and is no raster. Name a raster itself; "
                           "a zone from polygons is --zone (Zone in a scenario)."
                         : why_unreadable(file, session.failure()));
  }
  if (dataset->GetRasterCount() > 0) {
    if (!choices.empty() && choices.front() == item(*dataset->GetRasterBand(1), "NETCDF_VARNAME"))
      choices.erase(choices.begin());
    return dataset;
  }
  std::vector<std::string> sources;
  std::vector<std::string> names;
  const GDALDatasetUniquePtr arrays(GDALDataset::Open(fs::absolute(file).c_str(),
                                                      GDAL_OF_MULTIDIM_RASTER | GDAL_OF_READONLY,
                                                      raster_drivers.data()));
  const auto root = arrays ? arrays->GetRootGroup() : nullptr;
  const auto bounds = root ? bounds_variables(*root) : std::vector<std::string>();
  const CPLStringList inner(CSLDuplicate(dataset->GetMetadata("SUBDATASETS")));
  for (int k = 1;
       const char* source = inner.FetchNameValue(fmt::format("SUBDATASET_{}_NAME", k).c_str());
       ++k) {
    const std::string name = decode(std::strrchr(source, ':') + 1);
    if (name.ends_with("bnds") || name.ends_with("bounds") || std::ranges::count(bounds, name) > 0)
      continue;
    sources.emplace_back(source);
    names.push_back(name);
  }
  if (names.empty()) throw InputError("holds no grid of values. Check that it is the right file.");
  std::size_t chosen = 0;
  if (names.size() > 1 || (!choices.empty() && choices.front() == names.front())) {
    if (choices.empty() ||
        (to_number(choices.front()) && std::ranges::count(names, choices.front()) == 0))
      throw InputError(fmt::format("has {} variables: {}. Name one, as in FILE|{}.", names.size(),
                                   fmt::join(names, ", "), names.front()));
    chosen = look_up_keyword({choices.front()}, names, "variable");
    choices.erase(choices.begin());
  }
  variable = sources[chosen].substr(sources[chosen].rfind(':') + 1);
  dataset = open_raster(sources[chosen]);
  if (!dataset || dataset->GetRasterCount() == 0)
    throw InputError(why_unreadable(file, session.failure()));
  return dataset;
}

/// The band's mask, or null. GDAL itself uses an alpha band as a mask only in ordinary images.
GDALRasterBand* mask_of(GDALRasterBand& band) {
  if ((band.GetMaskFlags() & (GMF_ALL_VALID | GMF_NODATA)) == 0) return band.GetMaskBand();
  GDALRasterBand* const last =
      band.GetDataset()->GetRasterBand(band.GetDataset()->GetRasterCount());
  return last != &band && last->GetColorInterpretation() == GCI_AlphaBand ? last : nullptr;
}

RawBand read_band(GDALRasterBand& band, const PixelWindow& window) {
  RawBand raw{.columns = window.columns,
              .rows = window.rows,
              .values = storage_for(band.GetRasterDataType()),
              .scale = band.GetScale(),
              .offset = band.GetOffset()};
  // GDAL 3.6 has no type for signed bytes, and flags them in the metadata instead.
  if (band.GetRasterDataType() == GDT_Byte &&
      item(band, "PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE")
    raw.values = std::vector<std::int8_t>();
  int declared = 0;
  if (const double value = band.GetNoDataValue(&declared); declared != 0)
    raw.no_data = std::holds_alternative<std::vector<std::int8_t>>(raw.values) && value > 127
                      ? value - 256
                      : value;
  const auto columns = static_cast<std::size_t>(window.columns);
  std::visit([&](auto& all) { all.resize(columns * window.rows); }, raw.values);
  GDALRasterBand* const masking = window.rows > 0 ? mask_of(band) : nullptr;
  std::vector<unsigned char> mask;
  const GdalSession reading;
  // Read in strips and flush after each, so that GDAL's cache does not hold a second copy.
  int strip = 1;
  int unused = 1;
  band.GetBlockSize(&unused, &strip);
  strip *= (255 + strip) / strip;
  for (int top = window.top, end = 0; top < window.top + window.rows; top = end) {
    end = std::min((top / strip + 1) * strip, window.top + window.rows);
    const auto read = [&](GDALRasterBand& from, void* into, GDALDataType as) {
      if (from.RasterIO(GF_Read, window.left, top, window.columns, end - top, into, window.columns,
                        end - top, as, 0, 0) != CE_None ||
          !reading.failure().empty())
        throw InputError("is damaged or cut off. Export it again. " + reading.failure());
    };
    read(band,
         std::visit([&](auto& all) -> void* { return &all[(top - window.top) * columns]; },
                    raw.values),
         type_of(raw.values));
    if (masking != nullptr) {
      mask.resize(columns * (end - top));
      read(*masking, mask.data(), GDT_Byte);
      raw.has_data.insert(raw.has_data.end(), mask.begin(), mask.end());
    }
    band.GetDataset()->FlushCache();
  }
  return raw;
}

/// Parses the CF attribute towgs84, which GDAL lists as {DX,DY,DZ,...}.
std::array<double, 7> shift_in(const std::string& text) {
  std::vector<std::string> words = split(text, "{,} ");
  std::erase(words, "");
  std::array<double, 7> shift{};
  const bool are_numbers = std::ranges::all_of(
      words, [](const std::string& word) { return to_number(word).has_value(); });
  if (words.size() < 3 || words.size() > shift.size() || !are_numbers)
    throw InputError("its attribute towgs84 must be three to seven numbers. Correct it.");
  std::ranges::transform(words, shift.begin(),
                         [](const std::string& word) { return *to_number(word); });
  return shift;
}

/// The dates from the axis metadata that GDAL keeps when it converts NetCDF, as to a GeoTIFF.
std::optional<BandDates> dates_kept_from_netcdf(GDALDataset& dataset) {
  for (const std::string& name : split(item(dataset, "NETCDF_DIM_EXTRA"), "{,}")) {
    BandAxis axis{name};
    axis.units.units = item(dataset, name + "#units");
    axis.units.calendar = item(dataset, name + "#calendar");
    axis.has_climatology = !item(dataset, name + "#climatology").empty();
    axis.cell_methods = item(*dataset.GetRasterBand(1), "cell_methods");
    for (GDALRasterBand* band : dataset.GetBands()) {
      if (const auto value = to_number(item(*band, "NETCDF_DIM_" + name)))
        axis.values.push_back(*value);
    }
    if (std::ssize(axis.values) != dataset.GetRasterCount()) continue;
    if (auto dates = dates_on_axis(axis, axis.values.size())) return dates;
  }
  return std::nullopt;
}

}  // namespace

RasterDataset::RasterDataset(const fs::path& file, std::vector<std::string>& choices,
                             GdalSession& session)
    : file_(file) {
  silence_hdf5();
  std::string variable;
  dataset_ = open_variable(file, choices, session, variable);
  if (!EQUAL(dataset_->GetDriverName(), "netCDF")) return;
  if (const char* const name = dataset_->GetRasterBand(1)->GetMetadataItem("NETCDF_VARNAME");
      name != nullptr && !variable.starts_with('/'))
    variable = name;
  netcdf_.emplace(file, variable, *dataset_);
}

RasterGeometry RasterDataset::head() const {
  RasterGeometry head{dataset_->GetRasterXSize(), dataset_->GetRasterYSize()};
  bool is_placed = dataset_->GetGeoTransform(head.from_pixel.g.data()) == CE_None;
  const OGRSpatialReference* const own = dataset_->GetSpatialRef();
  head.crs = own != nullptr && (own->IsGeographic() != 0 || own->IsProjected() != 0)
                 ? Crs(*own)
                 : crs_beside(file_);
  const std::string mapping = item(*dataset_->GetRasterBand(1), "grid_mapping");
  if (const std::string shift = item(*dataset_, mapping + "#towgs84"); head.crs && !shift.empty())
    head.crs = with_shift(*head.crs, shift_in(shift));
  // A file that was converted from NetCDF keeps the units of its axes.
  for (CSLConstList entry = dataset_->GetMetadata(); entry != nullptr && *entry != nullptr; ++entry)
    head.degrees_by_default =
        head.degrees_by_default || std::strstr(*entry, "#units=degrees_east") != nullptr;
  if (netcdf_) is_placed = netcdf_->place(is_placed, head);
  if (is_placed) return head;
  throw InputError(netcdf_ ? "has no coordinate variables for the two axes of its grid. Put it on "
                             "a regular grid first, as with `cdo remapbil`."
                           : "is not georeferenced, or its grid is not regular. Put its world file "
                             "beside it, or warp it to a GeoTIFF.");
}

BandDates RasterDataset::dates() const {
  if (netcdf_) return netcdf_->dates();
  std::vector<std::string> names;
  for (GDALRasterBand* band : dataset_->GetBands()) {
    if (band->GetColorInterpretation() != GCI_AlphaBand || names.empty())
      names.push_back(decode(band->GetDescription()));
  }
  const BandDates named = dates_in_names(names);
  if (!named.starts.empty() || named.months_are_certain) return named;
  return dates_kept_from_netcdf(*dataset_).value_or(named);
}

std::vector<int> RasterDataset::choose_bands(const RasterRequest& request,
                                             const std::vector<std::string>& choices,
                                             const Notify& notify) const {
  const int count = dataset_->GetRasterCount();
  if (choices.size() > (request.bands.empty() ? 1 : 0)) {
    throw InputError(request.bands.empty() ? "has no variable " + quote(choices.front()) +
                                                 ". Name one band, as in FILE|2."
                                           : "has no variable " + quote(choices.front()) +
                                                 ", and a stack takes all bands. Leave that out.");
  }
  if (!request.bands.empty()) return request.bands;
  if (choices.empty()) {
    if (count > 1 && dataset_->GetRasterBand(2)->GetColorInterpretation() != GCI_AlphaBand)
      notify(fmt::format("{} has {} bands; the first is used. For another, write FILE|BAND.",
                         request.file.string(), count));
    return {0};
  }
  std::vector<std::string> names;
  for (int k = 1; k <= count; ++k)
    names.push_back(decode(dataset_->GetRasterBand(k)->GetDescription()));
  const auto number = to_number(choices.front());
  if (number && *number >= 1 && *number <= count && *number == std::floor(*number))
    return {static_cast<int>(*number) - 1};
  if (const auto named = std::ranges::find(names, choices.front()); named != names.end())
    return {static_cast<int>(named - names.begin())};
  names.push_back(item(*dataset_->GetRasterBand(1), "NETCDF_VARNAME"));
  std::erase(names, "");
  throw InputError(fmt::format(
      "has no band or variable {}. Give a number from 1 to {}{}", quote(choices.front()), count,
      names.empty() ? "." : ", or a name. " + suggest(choices.front(), names)));
}

RawBand RasterDataset::read(int band, const PixelWindow& window) const {
  return netcdf_ ? netcdf_->read(band, window)
                 : read_band(*dataset_->GetRasterBand(band + 1), window);
}

}  // namespace skerry::geo
