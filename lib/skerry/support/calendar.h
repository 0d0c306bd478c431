// Dates as the times of a run.
#pragma once

#include <skerry/support/place.h>

#include <chrono>
#include <optional>
#include <string_view>

namespace skerry {

/// A moment in the Gregorian calendar, in no time zone.
using Date = std::chrono::sys_seconds;

/// Reads the forms that cannot be mistaken: those with the year first (2021-03-15, 2021/3/15,
/// 2021-03) and those that name the month in English (15 Mar 2021, March 15, 2021). A time of day
/// may follow; its zone is ignored.
std::optional<Date> to_date(std::string_view text);

/// The parts of a date such as 03/04/2021, in which the day or the month may come first.
struct UnorderedDate {
  int first;
  int second;
  int year;
  std::chrono::seconds time_of_day;

  [[nodiscard]] std::optional<Date> read(bool day_first) const;
};

std::optional<UnorderedDate> to_unordered_date(std::string_view text);

/// On the same day of the month, or on the last of a shorter one.
Date months_after(Date date, int months);

class Calendar {
 public:
  /// Times are in years, and no date has a meaning.
  Calendar() = default;
  /// Either may be empty.
  Calendar(const Setting& start, const Setting& unit);

  [[nodiscard]] const std::optional<Date>& start() const { return start_; }
  /// The mean length of a year, in the unit of time.
  [[nodiscard]] double year() const;

  /// In years or months, each anniversary of the start is a whole number, and time runs evenly
  /// between two of them. Refuses if there is no start.
  [[nodiscard]] double time_of(Date date, const Place& place) const;
  /// The day in which a time falls, as 2021-03-15. Empty if there is no start.
  [[nodiscard]] std::string day_of(double time) const;
  /// A number as it stands, or a date. Refuses other text.
  [[nodiscard]] double time(const Setting& text) const;
  /// As time(), but refuses one before the start.
  [[nodiscard]] double time_in_run(const Setting& text) const;

 private:
  std::optional<Date> start_;
  int months_in_unit_ = 12;  ///< 0 for a unit of fixed length
  double days_in_unit_ = 365.25;
};

}  // namespace skerry
