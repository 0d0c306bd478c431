#include <skerry/geo/raster_file.h>

#include <skerry/geo/ascii_grid.h>
#include <skerry/geo/band_dates.h>
#include <skerry/geo/gis_file.h>
#include <skerry/geo/netcdf_axes.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <gdal_priv.h>

namespace skerry::geo {
namespace {

GDALDatasetUniquePtr open(const std::string& name) {
  return GDALDatasetUniquePtr(
      GDALDataset::Open(name.c_str(), GDAL_OF_RASTER | GDAL_OF_READONLY, raster_drivers.data()));
}

std::string item(GDALMajorObject& object, const std::string& key, const char* domain = "") {
  const char* const value = object.GetMetadataItem(key.c_str(), domain);
  return value != nullptr ? decode(value) : "";
}

/// Takes the first of `choices` if it names a variable.
GDALDatasetUniquePtr open_variable(const fs::path& file, std::vector<std::string>& choices,
                                   GdalSession& session) {
  GDALDatasetUniquePtr dataset = open(fs::absolute(file));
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
  const CPLStringList inner(CSLDuplicate(dataset->GetMetadata("SUBDATASETS")));
  for (int k = 1;
       const char* source = inner.FetchNameValue(fmt::format("SUBDATASET_{}_NAME", k).c_str());
       ++k) {
    const std::string name = decode(std::strrchr(source, ':') + 1);
    if (name.ends_with("bnds") || name.ends_with("bounds")) continue;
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
  dataset = open(sources[chosen]);
  if (!dataset || dataset->GetRasterCount() == 0)
    throw InputError(why_unreadable(file, session.failure()));
  return dataset;
}

RasterHead head_of(GDALDataset& dataset, const fs::path& file) {
  RasterHead head{dataset.GetRasterXSize(), dataset.GetRasterYSize()};
  if (dataset.GetGeoTransform(head.from_pixel.g.data()) != CE_None) {
    throw InputError(
        "is not georeferenced, or its grid is not regular. Put its world file beside it, or warp "
        "it to a GeoTIFF.");
  }
  const OGRSpatialReference* const own = dataset.GetSpatialRef();
  head.crs = own != nullptr && (own->IsGeographic() != 0 || own->IsProjected() != 0)
                 ? Crs(*own)
                 : crs_beside(file);
  for (CSLConstList entry = dataset.GetMetadata(); entry != nullptr && *entry != nullptr; ++entry)
    head.degrees_by_default =
        head.degrees_by_default || std::strstr(*entry, "#units=degrees_east") != nullptr;
  std::vector<std::string> names;
  for (GDALRasterBand* band : dataset.GetBands()) {
    if (band->GetColorInterpretation() == GCI_AlphaBand && !names.empty()) continue;
    names.push_back(decode(band->GetDescription()));
    head.dates.push_back(date_in_name(names.back()));
  }
  // A year that all names share, as in climate_1970-2000_07, dates none of them.
  if (names.size() > 1 && std::ranges::count(head.dates, head.dates.front()) == std::ssize(names))
    head.dates.assign(names.size(), std::nullopt);
  head.months = months_in_names(names);
  if (const std::string variable = item(*dataset.GetRasterBand(1), "NETCDF_VARNAME");
      !variable.empty() && EQUAL(dataset.GetDriverName(), "netCDF"))
    read_netcdf_axes(file, variable, head);
  return head;
}

std::vector<int> choose_bands(GDALDataset& dataset, const RasterRequest& request,
                              const std::vector<std::string>& choices, const Notify& notify) {
  const int count = dataset.GetRasterCount();
  if (choices.size() > (request.bands.empty() ? 1 : 0)) {
    throw InputError(request.bands.empty() ? "has no variable " + quote(choices.front()) +
                                                 ". Name one band, as in FILE|2."
                                           : "has no variable " + quote(choices.front()) +
                                                 ", and a stack takes all bands. Leave that out.");
  }
  if (!request.bands.empty()) return request.bands;
  if (choices.empty()) {
    if (count > 1 && dataset.GetRasterBand(2)->GetColorInterpretation() != GCI_AlphaBand)
      notify(fmt::format("{} has {} bands; the first is used. For another, write FILE|BAND.",
                         request.file.string(), count));
    return {0};
  }
  std::vector<std::string> names;
  for (int k = 1; k <= count; ++k)
    names.push_back(decode(dataset.GetRasterBand(k)->GetDescription()));
  const auto number = to_number(choices.front());
  if (number && *number >= 1 && *number <= count && *number == std::floor(*number))
    return {static_cast<int>(*number) - 1};
  if (const auto named = std::ranges::find(names, choices.front()); named != names.end())
    return {static_cast<int>(named - names.begin())};
  names.push_back(item(*dataset.GetRasterBand(1), "NETCDF_VARNAME"));
  std::erase(names, "");
  throw InputError(fmt::format(
      "has no band or variable {}. Give a number from 1 to {}{}", quote(choices.front()), count,
      names.empty() ? "." : ", or a name. " + suggest(choices.front(), names)));
}

/// GDAL 3.6 has no type for signed bytes, and marks them on the side.
std::pair<RawBand::Values, GDALDataType> storage_for(GDALRasterBand& band) {
  switch (const GDALDataType type = band.GetRasterDataType()) {
    case GDT_Byte:
      if (item(band, "PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE")
        return {std::vector<std::int8_t>(), type};
      return {std::vector<std::uint8_t>(), type};
    case GDT_UInt16:
      return {std::vector<std::uint16_t>(), type};
    case GDT_Int16:
      return {std::vector<std::int16_t>(), type};
    case GDT_Int32:
      return {std::vector<std::int32_t>(), type};
    case GDT_Float32:
      return {std::vector<float>(), type};
    default:
      return {std::vector<double>(), GDT_Float64};
  }
}

/// GDAL honours one of a NetCDF variable's ways of marking no data, and not the others.
void add_cf_marks(GDALRasterBand& band, RawBand& raw) {
  if (!EQUAL(band.GetDataset()->GetDriverName(), "netCDF")) return;
  for (const std::string& word : split(item(band, "missing_value"), "{,}")) {
    if (const auto value = to_number(word)) raw.missing.push_back(*value);
  }
  const auto bound = [&](const char* name, double otherwise) {
    const double value = to_number(item(band, name)).value_or(otherwise);
    // They should be packed as the data are, and cannot be if they have decimals.
    return value == std::floor(value) || !(raw.scale > 0) ? value
                                                          : (value - raw.offset) / raw.scale;
  };
  raw.valid_min = bound("valid_min", -HUGE_VAL);
  raw.valid_max = bound("valid_max", HUGE_VAL);
}

/// Null if there is none. GDAL takes an alpha band for a mask only in pictures.
GDALRasterBand* mask_of(GDALRasterBand& band) {
  if ((band.GetMaskFlags() & (GMF_ALL_VALID | GMF_NODATA)) == 0) return band.GetMaskBand();
  GDALRasterBand* const last =
      band.GetDataset()->GetRasterBand(band.GetDataset()->GetRasterCount());
  return last != &band && last->GetColorInterpretation() == GCI_AlphaBand ? last : nullptr;
}

RawBand read_band(GDALRasterBand& band, const PixelWindow& window) {
  auto [values, type] = storage_for(band);
  RawBand raw{window.columns,  window.rows,     std::move(values), {}, {},
              band.GetScale(), band.GetOffset()};
  int declared = 0;
  if (const double value = band.GetNoDataValue(&declared); declared != 0)
    raw.no_data = std::holds_alternative<std::vector<std::int8_t>>(raw.values) && value > 127
                      ? value - 256
                      : value;
  add_cf_marks(band, raw);
  const auto columns = static_cast<std::size_t>(window.columns);
  std::visit([&](auto& all) { all.resize(columns * window.rows); }, raw.values);
  GDALRasterBand* const masking = window.rows > 0 ? mask_of(band) : nullptr;
  std::vector<unsigned char> mask;
  const GdalSession reading;
  // In strips, so that GDAL's cache does not hold a second copy.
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
         type);
    if (masking != nullptr) {
      mask.resize(columns * (end - top));
      read(*masking, mask.data(), GDT_Byte);
      raw.has_data.insert(raw.has_data.end(), mask.begin(), mask.end());
    }
    band.GetDataset()->FlushCache();
  }
  return raw;
}

}  // namespace

RasterRequest raster_request(const std::string& text) {
  RasterRequest request{trim(text)};
  std::error_code ignored;
  while (request.choices.size() < 2 && !fs::exists(request.file, ignored)) {
    const std::string name = request.file.string();
    const std::size_t bar = name.rfind('|');
    if (bar == std::string::npos) break;
    request.choices.insert(request.choices.begin(), decode(trim(name.substr(bar + 1))));
    request.file = trim(name.substr(0, bar));
  }
  return request;
}

Affine Affine::inverse() const {
  Affine forward = *this;
  Affine back;
  if (GDALInvGeoTransform(forward.g.data(), back.g.data()) == 0)
    throw InputError("its pixels have no size. Export it again.");
  return back;
}

Box RasterHead::cover() const {
  const Point size{1.0 * columns, 1.0 * rows};
  return bounding_box(std::array{from_pixel({}), from_pixel({size.x, 0}), from_pixel({0, size.y}),
                                 from_pixel(size)});
}

PixelWindow PixelWindow::over(const Box& box, const RasterHead& head) {
  const Point corner{std::floor(std::max(box.low.x, 0.0)), std::floor(std::max(box.low.y, 0.0))};
  const Point span = Point{std::min<double>(std::ceil(box.high.x), head.columns),
                           std::min<double>(std::ceil(box.high.y), head.rows)} -
                     corner;
  if (!(span.x >= 1 && span.y >= 1)) return {};
  if (span.x * span.y > limits::raster_pixels) {
    throw InputError(
        fmt::format("has {:.3g} pixels over the island, past the limit of {:.3g}. Resample it to "
                    "about the cell size.",
                    span.x * span.y, limits::raster_pixels));
  }
  return {static_cast<int>(corner.x), static_cast<int>(corner.y), static_cast<int>(span.x),
          static_cast<int>(span.y)};
}

std::vector<Pixels> read_raster(const RasterRequest& request, const ChooseWindow& choose,
                                const Notify& notify) {
  const Place place{request.file.string()};
  if (std::error_code ignored; !fs::is_directory(request.file, ignored))
    require_file(request.file, SIZE_MAX);
  std::vector<Pixels> bands;
  if (is_ascii_grid(request.file)) {
    if (request.choices.size() > 1 ||
        (request.choices.size() == 1 && request.choices.front() != "1"))
      refuse(place, "has no band or variable " + quote(request.choices.front()) +
                        ", for an ASCII grid has one band. Leave that out.");
    bands.emplace_back(read_ascii_grid(request.file, choose, notify), request.meant);
  } else {
    blame(place, [&] {
      read_gis_file(request.file, notify, [&](GdalSession& session, const Notify& note) {
        std::vector<std::string> choices = request.choices;
        const GDALDatasetUniquePtr dataset = open_variable(request.file, choices, session);
        const std::vector<int> chosen = choose_bands(*dataset, request, choices, note);
        const PixelWindow window = choose(head_of(*dataset, request.file), note);
        if (1.0 * window.columns * window.rows * static_cast<double>(chosen.size()) >
            10 * limits::raster_pixels)
          throw InputError(
              fmt::format("its bands have more than {:.3g} pixels over the island. Resample it to "
                          "about the cell size.",
                          10 * limits::raster_pixels));
        for (const int band : chosen)
          bands.emplace_back(read_band(*dataset->GetRasterBand(band + 1), window), request.meant);
      });
    });
  }
  const auto filled =
      std::ranges::find_if(bands, [](const Pixels& band) { return !band.fill_values().empty(); });
  if (filled != bands.end()) {
    notify(fmt::format(
        "{} has the fill value {}, and does not declare it: such pixels are taken to have no data.",
        place.file, fmt::join(filled->fill_values(), " and ")));
  }
  return bands;
}

RasterHead read_raster_head(RasterRequest request) {
  RasterHead found;
  request.bands = {0};
  read_raster(
      request,
      [&](const RasterHead& head, const Notify&) {
        found = head;
        return PixelWindow{};
      },
      [](const std::string&) {});
  return found;
}

}  // namespace skerry::geo
