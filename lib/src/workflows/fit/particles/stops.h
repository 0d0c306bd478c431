// The times at which a particle filter stops its runs, and the numbers that each particle carries.
#pragma once

#include "workflows/fit/fates.h"

namespace skerry::workflows {

struct Stop {
  double time;
  bool is_start = false;                        ///< before the events of time 0
  std::optional<std::size_t> observation = {};  ///< an index into the timetable
  bool begins_year = false;                     ///< the Years are drawn anew here
  bool makes_whole = false;                     ///< individuals begin here
  /// The rows of controls' catches whose periods include the time since the last stop, and those of
  /// them that end here.
  std::vector<std::size_t> open = {};
  std::vector<std::size_t> closing = {};
  bool sets_aside = false;  ///< see Columns::set_aside
  std::vector<solver::Event> known_catches = {};
};

/// `longest` is the longest time between two stops where the rates depend on the numbers, or where
/// a row spans so many births that their order among its catches matters.
std::vector<Stop> stops_for(const ObservationOperator& observation_operator, const Fates& fates,
                            const ObservationOperator::Timetable& timetable, double longest);

/// The positions of a particle's numbers.
struct Columns {
  std::size_t subjects;
  std::size_t drawn;  ///< the number of parameters of Years

  /// The animals of a subject. Those in a trap count until the trap is checked.
  [[nodiscard]] static std::size_t total(std::size_t subject) { return subject; }
  /// Animals that are caught, not yet checked, and no longer in the total. Over a long row, they
  /// must be told from the free ones, which go on breeding.
  [[nodiscard]] std::size_t set_aside(std::size_t subject) const { return subjects + subject; }
  // The next four describe the last stop.
  [[nodiscard]] std::size_t before_checks(std::size_t subject) const {
    return 2 * subjects + subject;
  }
  [[nodiscard]] std::size_t expected_catch(std::size_t subject) const {
    return 3 * subjects + subject;
  }
  [[nodiscard]] std::size_t free(std::size_t subject) const { return 4 * subjects + subject; }
  [[nodiscard]] std::size_t spared(std::size_t subject) const { return 5 * subjects + subject; }
  /// The logarithm of the weight that it has from a LookAhead.
  [[nodiscard]] std::size_t guess() const { return 6 * subjects; }
  [[nodiscard]] std::size_t year(std::size_t parameter) const { return guess() + 1 + parameter; }
  [[nodiscard]] std::size_t year_before(std::size_t parameter) const {
    return year(drawn + parameter);
  }
  [[nodiscard]] std::size_t width() const { return year_before(drawn); }
};

}  // namespace skerry::workflows
