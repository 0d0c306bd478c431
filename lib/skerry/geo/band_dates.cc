#include <skerry/geo/band_dates.h>

#include <skerry/support/text.h>

#include <gdal_priv.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace skerry::geo {
namespace {

/// By the CF conventions, as in "days since 1970-01-01 00:00:00". Calendars of 360 or 365 days give
/// no date.
std::optional<Date> on_time_axis(GDALDataset& dataset, GDALRasterBand& band) {
  for (CSLConstList entry = band.GetMetadata(); entry != nullptr && *entry != nullptr; ++entry) {
    constexpr std::string_view prefix = "NETCDF_DIM_";
    const std::vector<std::string> sides = split(*entry, "=");
    if (sides.size() != 2 || !sides[0].starts_with(prefix)) continue;
    const auto attribute = [&](const std::string& name) {
      const char* const value =
          dataset.GetMetadataItem((sides[0].substr(prefix.size()) + "#" + name).c_str());
      return lower_case(squeeze(value != nullptr ? value : ""));
    };
    const std::string units = attribute("units");
    const std::string calendar = attribute("calendar");
    const std::size_t since = units.find(" since ");
    const auto count = to_number(sides[1]);
    if (since == std::string::npos || !count || std::abs(*count) > 1e12 ||
        !(calendar.empty() || calendar == "standard" || calendar.ends_with("gregorian")))
      continue;
    const auto origin = to_date(units.substr(since + 7));
    const std::map<std::string, double> seconds = {
        {"sec", 1}, {"min", 60}, {"hou", 3600}, {"day", 86400}};
    const std::string unit = units.substr(0, 3);
    if (origin && seconds.contains(unit))
      return *origin + std::chrono::seconds(std::llround(*count * seconds.at(unit)));
    if (origin && (unit == "mon" || unit == "yea") && std::abs(*count) < 1e4 * 3)
      return months_after(*origin, static_cast<int>(std::floor(*count * (unit == "mon" ? 1 : 12))));
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::optional<Date>> band_dates(GDALDataset& dataset) {
  std::vector<std::optional<Date>> dates;
  for (GDALRasterBand* band : dataset.GetBands()) {
    std::string name = decode(band->GetDescription());
    std::ranges::replace(name, '_', '-');
    const auto named = to_date(name);
    const auto ending =
        to_date(name.substr(std::min(name.find_first_of("0123456789"), name.size())));
    dates.push_back(named ? named : ending ? ending : on_time_axis(dataset, *band));
  }
  return dates;
}

}  // namespace skerry::geo
