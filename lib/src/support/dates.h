// Dates as people and programs write them.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace skerry {

/// What a calendar and a clock show, in no particular time zone.
using Date = std::chrono::sys_seconds;

/// How far a clock is ahead of UTC.
using TimeZone = std::chrono::minutes;

/// Text that has the form of a date.
struct WrittenDate {
  /// The two ways to read it. They differ for 03/04/2021; 15/03/2021 has only the first; and both
  /// are the same for 2021-03-15. If it has neither, `problem` says why.
  std::optional<Date> day_first = {};
  std::optional<Date> month_first = {};
  std::string problem = {};  ///< follows the quoted text in a message
  std::optional<TimeZone> zone = {};
  bool has_time_of_day = false;
  bool may_be_season = false;  ///< as 2001/02, which is February or the summer of 2001 to 2002

  /// Nothing if there is no reading, or there are two.
  [[nodiscard]] std::optional<Date> only_reading() const;
};

/// Knows ISO 8601's dates, also by week and by day of the year; dates with the year first or last;
/// English names of months and weekdays; and a camera's 2021:11:20. A time of day may follow, with
/// a zone. Nothing for a number, or for text of any other form.
std::optional<WrittenDate> parse_date(std::string_view text);

/// The date as it is written, if it can be read in just one way. Its zone is left out.
std::optional<Date> to_date(std::string_view text);

/// From text such as 22:10 or 10:10:00 pm.
std::optional<std::chrono::seconds> to_time_of_day(std::string_view text);

/// From Z, UTC, +12:00, UTC-3, or an abbreviation that has only one meaning, such as NZST.
std::optional<TimeZone> to_time_zone(std::string_view text);

/// As +12:00.
std::string time_zone_text(TimeZone zone);

/// Nothing if the calendar has no such day.
std::optional<Date> date_of(int year, int month, int day);

/// The year of the calendar in which it falls.
int year_of(Date date);

/// On the same day of the month, or on the last of a shorter one.
Date months_after(Date date, int months);

}  // namespace skerry
