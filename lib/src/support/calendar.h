// Dates as the times of a run.
#pragma once

#include "support/dates.h"
#include "support/place.h"

namespace skerry {

class Calendar {
 public:
  /// Times are in years, and no date has a meaning.
  Calendar() = default;
  /// Any may be empty.
  Calendar(const Setting& start, const Setting& unit, const Setting& zone = {});

  [[nodiscard]] const std::optional<Date>& start() const { return start_; }
  /// The mean length of a year, in the unit of time.
  [[nodiscard]] double year() const;
  /// Whether the scenario has said what its unit of time is, by a Unit or a Start.
  [[nodiscard]] bool knows_unit() const { return knows_unit_; }

  /// That of the start, and of all dates that name none. Nothing while no date has named one.
  [[nodiscard]] const std::optional<TimeZone>& zone() const { return zone_; }
  /// Makes this the run's zone, unless it has one.
  void adopt_zone(TimeZone zone) { zone_ = zone_.value_or(zone); }
  /// What the run's clock shows when one in `zone` shows `date`.
  [[nodiscard]] Date local(Date date, const std::optional<TimeZone>& zone) const;

  /// In years or months, each anniversary of the start is a whole number, and time runs evenly
  /// between two of them. Refuses if there is no start.
  [[nodiscard]] double time_of(Date date, const Place& place) const;
  /// The time of a year of the calendar, such as 2021 or 2021.5.
  [[nodiscard]] double time_of_year(double year) const;
  /// The day in which a time falls, as 2021-03-15. Empty if there is no start.
  [[nodiscard]] std::string day_of(double time) const;
  /// A number as it stands, or a date. Refuses other text.
  [[nodiscard]] double time(const Setting& text) const;
  /// As time(), but refuses one before the start.
  [[nodiscard]] double time_in_run(const Setting& text) const;

 private:
  std::optional<Date> start_;
  std::optional<TimeZone> zone_;
  bool knows_unit_ = false;
  int months_in_unit_ = 12;  ///< 0 for a unit of fixed length
  double days_in_unit_ = 365.25;
};

/// Refuses a date that cannot be read in just one way, and says why.
[[noreturn]] void refuse_date(const Setting& text, const WrittenDate& date);

}  // namespace skerry
