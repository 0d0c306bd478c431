// Parsing of dates, times of day and time zones in the formats that people and programs write.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace skerry {

/// A date and time of day, in no particular time zone.
using Date = std::chrono::sys_seconds;

/// The offset from UTC, positive to the east.
using TimeZone = std::chrono::minutes;

/// The result of parsing text that has the form of a date.
struct WrittenDate {
  /// The date if the day comes first, and if the month does. The two differ for 03/04/2021 and are
  /// equal for 2021-03-15; 15/03/2021 has only `day_first`. If both are empty, `problem` says why.
  std::optional<Date> day_first = {};
  std::optional<Date> month_first = {};
  std::string problem = {};  ///< the part of an error message that follows the quoted text
  std::optional<TimeZone> zone = {};
  bool has_time_of_day = false;
  bool may_be_season = false;  ///< e.g. 2001/02, which is February 2001 or the summer of 2001-2002

  /// Returns the date, or nullopt if it is invalid or ambiguous.
  [[nodiscard]] std::optional<Date> only_reading() const;
};

/// Parses ISO 8601 dates (including week dates and ordinal dates), dates with the year first or
/// last, English names of months and weekdays, and the camera format 2021:11:20. A time of day and
/// a zone may follow. Returns nullopt for a number or for text of any other form.
std::optional<WrittenDate> parse_date(std::string_view text);

/// Returns the date in `text`, ignoring its time zone, or nullopt if it is invalid or ambiguous.
std::optional<Date> to_date(std::string_view text);

/// Parses text such as 22:10 or 10:10:00 pm.
std::optional<std::chrono::seconds> to_time_of_day(std::string_view text);

/// Parses Z, UTC, +12:00, UTC-3, or an unambiguous abbreviation such as NZST.
std::optional<TimeZone> to_time_zone(std::string_view text);

/// Formats the zone as in +12:00.
std::string time_zone_text(TimeZone zone);

/// Returns nullopt if the calendar has no such day.
std::optional<Date> date_of(int year, int month, int day);

int year_of(Date date);

/// Adds `months` to the date. The day of the month is kept, or becomes the month's last day if the
/// month is too short.
Date months_after(Date date, int months);

}  // namespace skerry
