#include "support/calendar.h"

#include "support/text.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace skerry {
namespace {

namespace chrono = std::chrono;

double days_between(Date from, Date to) {
  return chrono::duration<double, chrono::days::period>(to - from).count();
}

}  // namespace

void refuse_date(const Setting& text, const WrittenDate& date) {
  const std::string problem =
      date.problem.empty() ? "may have the day or the month first." : date.problem;
  refuse(text.place,
         quote(text.value) + " " + problem + " Write a date as year-month-day, as in 2021-03-15.");
}

Calendar::Calendar(const Setting& start, const Setting& unit, const Setting& zone)
    : knows_unit_(!start.value.empty() || !unit.value.empty()) {
  if (!zone.value.empty()) {
    zone_ = to_time_zone(zone.value);
    if (!zone_)
      refuse(zone.place, quote(zone.value) +
                             " is no time zone that Skerry knows. Give the hours from UTC, as in "
                             "+12:00 or -03:00.");
  }
  if (!start.value.empty()) {
    const bool is_year = start.value.size() == 4 && to_number(start.value);
    const WrittenDate date = parse_date(is_year ? start.value + "-01-01" : start.value)
                                 .value_or(WrittenDate{.problem = "is no day of the calendar."});
    if (!date.only_reading()) refuse_date(start, date);
    if (date.zone) adopt_zone(*date.zone);
    start_ = local(*date.only_reading(), date.zone);
  }
  if (unit.value.empty()) return;
  const std::string plural = unit.value + (lower_case(unit.value).ends_with('s') ? "" : "s");
  const std::size_t kind =
      look_up_keyword({plural, unit.place}, {"years", "months", "weeks", "days", "hours"}, "unit");
  months_in_unit_ = std::array{12, 1, 0, 0, 0}[kind];
  days_in_unit_ = std::array{365.25, 365.25 / 12, 7.0, 1.0, 1 / 24.0}[kind];
}

double Calendar::year() const { return 365.25 / days_in_unit_; }

Date Calendar::local(Date date, const std::optional<TimeZone>& zone) const {
  return zone && zone_ ? date - *zone + *zone_ : date;
}

double Calendar::time_of_year(double year) const {
  const auto new_year = [&](int later) {
    return time_of(chrono::sys_days(chrono::year(static_cast<int>(year) + later) / 1 / 1), {});
  };
  return std::lerp(new_year(0), new_year(1), year - std::floor(year));
}

double Calendar::time_of(Date date, const Place& place) const {
  if (!start_) {
    refuse(place,
           "a date needs the day on which the run starts. In the scenario's `subsection Time`, add "
           "a line such as `set Start = 2021-01-01`.");
  }
  const double roughly = days_between(*start_, date) / days_in_unit_;
  if (months_in_unit_ == 0) return roughly;
  const auto anniversary = [&](int k) { return months_after(*start_, k * months_in_unit_); };
  int whole = static_cast<int>(roughly) + 1;
  while (anniversary(whole + 1) <= date) ++whole;
  while (anniversary(whole) > date) --whole;
  return whole + days_between(anniversary(whole), date) /
                     days_between(anniversary(whole), anniversary(whole + 1));
}

std::string Calendar::day_of(double time) const {
  using std::chrono::days;
  if (!start_ || std::abs(time) > 5000 * year()) return {};
  // The estimate from the mean length of the unit is out by less than a week, so search backwards
  // from a week later.
  auto day = std::chrono::floor<days>(*start_) + days(std::lround(time * days_in_unit_) + 7);
  while (time_of(day, {}) > time + 1e-9 * year()) day -= days(1);
  const std::chrono::year_month_day date(day);
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

std::string Calendar::text_of(double time, int digits) const {
  return start_ ? day_of(time) : fmt::format("t = {:.{}g}", time, digits);
}

double Calendar::time(const Setting& text) const {
  const std::optional<WrittenDate> date = parse_date(text.value);
  if (!date) return number(text);
  if (!date->only_reading()) refuse_date(text, *date);
  return time_of(local(*date->only_reading(), date->zone), text.place);
}

double Calendar::time_in_run(const Setting& text) const {
  if (to_number(text.value)) return non_negative_number(text);
  const double value = time(text);
  if (value < 0) {
    refuse(text.place,
           quote(text.value) + " is before the Start. Give a later date, or an earlier Start.");
  }
  return value;
}

}  // namespace skerry
