// Conversion between calendar dates and simulation time.
#pragma once

#include "support/dates.h"
#include "support/place.h"

namespace skerry {

class Calendar {
 public:
  /// A calendar with no start date: times are in years, and dates cannot be converted.
  Calendar() = default;
  /// Any of the three settings may be empty.
  Calendar(const Setting& start, const Setting& unit, const Setting& zone = {});

  [[nodiscard]] const std::optional<Date>& start() const { return start_; }
  /// The mean length of a year, in the unit of time.
  [[nodiscard]] double year() const;
  /// Whether the scenario has fixed its unit of time, by setting Unit or Start.
  [[nodiscard]] bool knows_unit() const { return knows_unit_; }

  /// The run's time zone, which applies to the start and to every date that names no zone. It is
  /// empty until a setting or a date has named a zone.
  [[nodiscard]] const std::optional<TimeZone>& zone() const { return zone_; }
  /// Makes `zone` the run's time zone, unless the run already has one.
  void adopt_zone(TimeZone zone) { zone_ = zone_.value_or(zone); }
  /// Converts `date` from `zone` to the run's time zone. Returns it unchanged if either is unknown.
  [[nodiscard]] Date local(Date date, const std::optional<TimeZone>& zone) const;

  /// Returns the simulation time of `date`. If the unit is years or months, each yearly or monthly
  /// anniversary of the start is an integer, and time is linear between anniversaries. Throws
  /// InputError if there is no start date.
  [[nodiscard]] double time_of(Date date, const Place& place) const;
  /// Returns the simulation time of a calendar year, such as 2021 or 2021.5.
  [[nodiscard]] double time_of_year(double year) const;
  /// Returns the day in which `time` falls, such as "2021-03-15", or "" if there is no start date.
  [[nodiscard]] std::string day_of(double time) const;
  /// Returns that day, or else "t = " and the time to so many significant digits.
  [[nodiscard]] std::string text_of(double time, int digits = 6) const;
  /// Parses a simulation time, given as a number or as a date. Throws InputError for other text.
  [[nodiscard]] double time(const Setting& text) const;
  /// As time(), but also rejects a time before the start.
  [[nodiscard]] double time_in_run(const Setting& text) const;

 private:
  std::optional<Date> start_;
  std::optional<TimeZone> zone_;
  bool knows_unit_ = false;
  int months_in_unit_ = 12;  ///< 0 for a unit of fixed length
  double days_in_unit_ = 365.25;
};

/// Throws an InputError that explains why `date` is invalid or ambiguous.
[[noreturn]] void refuse_date(const Setting& text, const WrittenDate& date);

}  // namespace skerry
