#include "geo/time_axis.h"

#include "support/text.h"

#include <algorithm>
#include <cmath>

namespace skerry::geo {
namespace {

namespace chrono = std::chrono;

bool contains(const std::string& text, const char* part) {
  return lower_case(text).find(part) != std::string::npos;
}

bool has_epoch(const BandAxis& axis) {
  return contains(axis.units.units, " since") || contains(axis.units.units, " as %");
}

bool has_no_units(const BandAxis& axis) {
  const std::string units = lower_case(trim(axis.units.units));
  return units.empty() || units == "1" || units == "unknown" || units == "none";
}

/// Whether the values are 0, 1, 2, ... or 1, 2, 3, ...
bool only_counts(const std::vector<double>& values) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k] != values[0] + static_cast<double>(k)) return false;
  }
  return !values.empty() && (values[0] == 0 || values[0] == 1);
}

/// Converts month numbers 1 to 12 to indices 0 to 11. Empty unless the axis has all twelve.
std::vector<int> months_on(const BandAxis& axis) {
  std::vector<int> months;
  for (const double value : axis.values)
    months.push_back(value >= 1 && value <= 12 ? static_cast<int>(value) - 1 : -1);
  return are_twelve_months(months) ? months : std::vector<int>();
}

/// Whether these look like daily means, which are stamped at noon, or at 11:30 for hourly data.
bool are_days_at_noon(const std::vector<CfDate>& stamps) {
  const auto at_noon = [](const CfDate& stamp) {
    const double hour = 24 * (stamp.day - std::floor(stamp.day));
    return hour > 8.9 && hour < 12.1;
  };
  const auto are_successive = [](const CfDate& a, const CfDate& b) {
    return chrono::abs(b.date() - a.date()) < chrono::hours(26);
  };
  const auto share_day = [](const CfDate& a, const CfDate& b) {
    return chrono::abs(b.date() - a.date()) < chrono::hours(12);
  };
  return std::ranges::all_of(stamps, at_noon) &&
         std::ranges::adjacent_find(stamps, are_successive) != stamps.end() &&
         std::ranges::adjacent_find(stamps, share_day) == stamps.end();
}

/// Whether cell_methods marks the values as instantaneous ("point"). Axes may share a method, as in
/// "time: lat: lon: point".
bool holds_instants(const BandAxis& axis) {
  const std::vector<std::string> words = split(squeeze(lower_case(axis.cell_methods)), " ");
  const auto method =
      std::find_if(std::ranges::find(words, lower_case(axis.name) + ":"), words.end(),
                   [](const std::string& word) { return !word.ends_with(':'); });
  return method != words.end() && *method == "point";
}

/// Sets the starts and ends from the axis's bounds. False if it has none, or all have zero length.
bool read_bounds(const BandAxis& axis, const CfTimeUnits& units, BandDates& bands) {
  if (axis.bounds.size() != 2 * bands.count) return false;
  const std::vector<CfDate> bounds = cf_dates(axis.bounds, units);
  for (std::size_t k = 0; k < bands.count; ++k) {
    const auto [start, end] = std::minmax({bounds[2 * k].date(), bounds[2 * k + 1].date()});
    bands.starts.push_back(start);
    bands.ends.push_back(end);
  }
  if (bands.starts != bands.ends) return true;
  bands.starts.clear();
  bands.ends.clear();
  return false;
}

void read_stamps(const BandAxis& axis, const CfTimeUnits& units, BandDates& bands) {
  std::vector<CfDate> stamps = cf_dates(axis.values, units);
  const bool are_instants = holds_instants(axis);
  if (!are_instants && are_days_at_noon(stamps)) {
    for (CfDate& stamp : stamps) stamp.day = std::floor(stamp.day);
    bands.note = "its bands are dated in the middle of a day, so each holds from that day's start";
  }
  for (const CfDate& stamp : stamps) bands.starts.push_back(stamp.date());
  if (!are_instants) find_stamped_periods(bands, 12);
}

bool is_climatology(const BandAxis& axis, const BandDates& bands) {
  if (contains(axis.cell_methods, "over years")) return true;
  // A monthly mean of daily maxima also has the climatology attribute, but belongs to one year.
  if (axis.has_climatology && !contains(axis.cell_methods, "over days")) return true;
  const auto [first, last] = std::ranges::minmax(bands.starts);
  if (last >= months_after(first, 12)) return false;
  // Older files date their climate normals in the year 0 or 1.
  if (year_of(first) == 0 || year_of(first) == 1) return true;
  // CDO's multi-year means have ordinary bounds, but each pair spans all the years averaged.
  for (std::size_t k = 0; k < bands.ends.size(); ++k) {
    if (bands.ends[k] <= months_after(bands.starts[k], 12)) return false;
  }
  return bands.ends.size() > 1;
}

}  // namespace

std::optional<BandDates> dates_on_axis(const BandAxis& axis, std::size_t count) {
  BandDates bands{count};
  const std::string name = lower_case(axis.name);
  const std::string unit = has_no_units(axis) ? name : lower_case(trim(axis.units.units));
  const bool counts_months =
      !has_epoch(axis) && (name.starts_with("month") || unit.starts_with("month"));
  if (counts_months) bands.months = months_on(axis);
  if (!bands.months.empty()) {
    bands.months_are_certain = name.starts_with("month");
    return bands;
  }
  const bool is_time = has_epoch(axis) || counts_months || axis.is_marked_as_time ||
                       !axis.units.calendar.empty() || contains(name, "time") ||
                       contains(name, "date") || name.starts_with("year") ||
                       unit.starts_with("year");
  const bool counts_bands = has_no_units(axis) || counts_months || unit.starts_with("year");
  const bool is_vertical = name.starts_with("lev") || name == "depth" || name == "height";
  if (!is_time && count > 1 && (is_vertical || !has_no_units(axis))) {
    bands.fault = "its bands run along the axis " + quote(axis.name) + ", which is no time";
    return bands;
  }
  if (!is_time || (!has_epoch(axis) && counts_bands && only_counts(axis.values)))
    return std::nullopt;
  CfTimeUnits units = axis.units;
  if (has_no_units(axis) && name.starts_with("year")) units.units = "year";
  try {
    if (axis.values.size() != count) throw InputError("its values are no numbers");
    if (!read_bounds(axis, units, bands)) read_stamps(axis, units, bands);
    bands.is_climatology = is_climatology(axis, bands);
  } catch (const InputError& error) {
    bands = {.count = count,
             .fault = "its time axis " + quote(axis.name) + " cannot be read: " + error.what()};
  }
  return bands;
}

}  // namespace skerry::geo
