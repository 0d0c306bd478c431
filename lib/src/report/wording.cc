#include "report/wording.h"

#include "support/text.h"
#include "support/units.h"

#include <fmt/format.h>

namespace skerry::report {
namespace {

/// A longer run has its dates listed for every year, or every few years, and not for every month.
constexpr int most_listed_years = 100;

std::string value_of(const Json& settings, const std::string& section, const std::string& key) {
  for (const Json& row : settings) {
    if (row[0] == section && row[1] == key) return row[2];
  }
  return {};
}

Json dates_of(const Calendar& calendar, double end) {
  const int first = std::stoi(calendar.day_of(0));
  const double years = std::ceil(end / calendar.year()) + 1;
  if (first + years > 9999) return {};
  const int stride = static_cast<int>(years) / most_listed_years + 1;
  Json dates = Json::array();
  for (int year = first; year < first + years + stride && year <= 9999; year += stride) {
    for (int month = 1; month <= (stride == 1 ? 12 : 1); ++month) {
      const std::string day = fmt::format("{:04}-{:02}-01", year, month);
      dates.push_back({calendar.time({day}), day});
    }
  }
  return dates;
}

}  // namespace

Calendar calendar_of(const Json& settings) {
  const auto of_time = [&](const char* key) { return Setting{value_of(settings, "Time", key)}; };
  return {of_time("Start"), of_time("Unit"), of_time("Time zone")};
}

void add_wording(const Json& settings, Json& summary) {
  std::string unit = lower_case(value_of(settings, "Time", "Unit"));
  if (unit.ends_with('s')) unit.pop_back();
  summary["time_unit"] = unit.empty() ? "year" : unit;
  summary["title"] = value_of(settings, "Report", "Title");
  summary["currency"] = value_of(settings, "Report", "Currency");
  if (const Calendar calendar = calendar_of(settings); calendar.start()) {
    const Setting end{value_of(settings, "Time", "End")};
    const Unit own{Unit::Of::time, 365.25 / calendar.year()};
    summary["dates"] = dates_of(calendar, calendar.time({in_unit(end, own)}));
  }
  if (!summary.contains("species")) return;
  for (Json& species : summary["species"]) {
    const std::string name = value_of(settings, "Names", species.at("name"));
    if (!name.empty()) species.update({{"meaning", name}, {"is_named", true}});
  }
}

}  // namespace skerry::report
