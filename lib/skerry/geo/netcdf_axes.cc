#include <skerry/geo/netcdf_axes.h>

#include <skerry/geo/gis_file.h>
#include <skerry/support/text.h>

#include <fmt/format.h>
#include <gdal_priv.h>

#include <map>
#include <regex>

namespace skerry::geo {
namespace {

namespace chrono = std::chrono;

/// Empty if they cannot be read.
std::vector<double> values_of(const std::shared_ptr<GDALMDArray>& array) {
  if (!array || array->GetDimensionCount() == 0 || array->GetTotalElementsCount() > 10'000'000)
    return {};
  std::vector<std::size_t> counts;
  for (const auto& dimension : array->GetDimensions()) counts.push_back(dimension->GetSize());
  std::vector<double> values(array->GetTotalElementsCount());
  const std::vector<GUInt64> start(counts.size());
  if (!array->Read(start.data(), counts.data(), nullptr, nullptr,
                   GDALExtendedDataType::Create(GDT_Float64), values.data()))
    values.clear();
  return values;
}

std::string attribute(const GDALMDArray& array, const std::string& name) {
  const auto found = array.GetAttribute(name);
  return found && found->ReadAsString() != nullptr ? found->ReadAsString() : "";
}

void require_even(const GDALDimension& axis) {
  std::vector<double> places = values_of(axis.GetIndexingVariable());
  const bool is_longitude =
      !places.empty() && axis.GetIndexingVariable()->GetUnit() == "degrees_east";
  for (std::size_t k = 1; k < places.size() && is_longitude; ++k)
    places[k] = places[k - 1] + std::remainder(places[k] - places[k - 1], 360);
  for (std::size_t k = 1; k + 1 < places.size(); ++k) {
    const double step = (places.back() - places.front()) / static_cast<double>(places.size() - 1);
    // Gaussian grids are within a fiftieth of a pixel; coordinates in single precision may be a
    // little more.
    if (std::abs(places[k] - places.front() - static_cast<double>(k) * step) <=
        0.2 * std::abs(step) + 2e-7 * std::abs(places[k]))
      continue;
    throw InputError(fmt::format(
        "its axis {} is not evenly spaced. Put it on an even grid first, as with `cdo remapbil`.",
        quote(decode(axis.GetName()))));
  }
}

/// `count` of `units`, such as "days since 1970-01-01 00:00:00".
std::optional<Date> date_of(double count, const std::string& units, const std::string& calendar) {
  if (units.starts_with("year") && units.find("since") == std::string::npos && count >= 1000 &&
      count < 3000)
    return months_after(chrono::sys_days(chrono::year(static_cast<int>(count)) / 1 / 1),
                        static_cast<int>(12 * std::fmod(count, 1) + 1e-6));
  static const std::regex pattern(
      R"((\w{3})\w* since (\d{1,4})-(\d\d?)(?:-(\d\d?))?(?:[ t](\d\d?):(\d\d?))?)");
  std::smatch found;
  if (units.size() > 100 || !std::regex_search(units, found, pattern)) return std::nullopt;
  const auto part = [&](int k, int otherwise) {
    return found[k].matched ? std::stoi(found[k]) : otherwise;
  };
  const int year = part(2, 0);
  const chrono::sys_days first_of_month = chrono::year(year) / part(3, 1) / 1;
  const std::map<std::string, double> in_days = {{"sec", 1 / 86400.0}, {"min", 1 / 1440.0},
                                                 {"hou", 1 / 24.0},    {"day", 1},
                                                 {"mon", 30},          {"yea", 360}};
  if (!in_days.contains(found[1])) return std::nullopt;
  const double days =
      count * in_days.at(found[1]) + part(4, 1) - 1 + (part(5, 0) + part(6, 0) / 60.0) / 24;
  if (!(std::abs(days) < 5e6)) return std::nullopt;
  const auto seconds = [](double length) { return chrono::seconds(std::llround(length * 86400)); };
  if (calendar.starts_with("360") || found[1] == "mon" || found[1] == "yea") {
    const double months = std::floor(days / 30);
    return months_after(first_of_month, static_cast<int>(months)) +
           seconds(std::min(days - 30 * months, 27.9));
  }
  if (calendar == "noleap" || calendar == "365_day") {
    const chrono::sys_days plain_year = chrono::year(2001) / 1 / 1;
    const double in_year =
        days + static_cast<double>(
                   (chrono::sys_days(chrono::year(2001) / part(3, 1) / 1) - plain_year).count());
    const double years = std::floor(in_year / 365);
    return months_after(plain_year + seconds(in_year - 365 * years),
                        12 * (year - 2001 + static_cast<int>(years)));
  }
  if (!calendar.empty() && calendar != "standard" && !calendar.ends_with("gregorian"))
    return std::nullopt;
  // The standard calendar is Julian before 1582.
  const int julian_shift =
      year < 1582 && !calendar.starts_with("proleptic") ? year / 100 - year / 400 - 2 : 0;
  return first_of_month + seconds(days + julian_shift);
}

}  // namespace

void read_netcdf_axes(const fs::path& file, const std::string& variable, RasterHead& head) {
  const GDALDatasetUniquePtr dataset(GDALDataset::Open(fs::absolute(file).c_str(),
                                                       GDAL_OF_MULTIDIM_RASTER | GDAL_OF_READONLY,
                                                       raster_drivers.data()));
  const auto root = dataset ? dataset->GetRootGroup() : nullptr;
  const auto array = root ? root->ResolveMDArray(variable, "/") : nullptr;
  if (!array || array->GetDimensionCount() < 2) return;
  const auto& axes = array->GetDimensions();
  const std::span others = std::span(axes).first(axes.size() - 2);
  const auto runs_east = [](const GDALDimension& axis) {
    return axis.GetType() == GDAL_DIM_TYPE_HORIZONTAL_X ||
           lower_case(axis.GetName()).starts_with("lon") || axis.GetName() == "x";
  };
  if (!runs_east(*axes.back()) &&
      std::ranges::any_of(axes, [&](const auto& axis) { return runs_east(*axis); }))
    throw InputError(
        "its axes are not in the order (time, latitude, longitude). Put them in that order, as "
        "with `ncpdq -a`.");
  require_even(*axes.back());
  require_even(*axes[axes.size() - 2]);
  head.band_axes = static_cast<int>(
      std::ranges::count_if(others, [](const auto& axis) { return axis->GetSize() > 1; }));
  for (const auto& axis : others) {
    const auto time = axis->GetIndexingVariable();
    if (!time || axis->GetSize() != head.dates.size()) continue;
    std::vector<double> counts = values_of(time);
    // A mean is stamped in the middle of its period, and holds from the start.
    const std::string name = attribute(*time, "bounds");
    const std::vector<double> bounds =
        values_of(name.empty() ? nullptr : root->ResolveMDArray(name, "/"));
    for (std::size_t k = 0; k < counts.size(); ++k) {
      const double count = bounds.size() == 2 * counts.size()
                               ? std::min(bounds[2 * k], bounds[2 * k + 1])
                               : counts[k];
      const std::string units =
          lower_case(squeeze(time->GetUnit().empty() ? axis->GetName() : time->GetUnit()));
      if (const auto date = date_of(count, units, lower_case(attribute(*time, "calendar"))))
        head.dates[k] = date;
    }
  }
}

}  // namespace skerry::geo
