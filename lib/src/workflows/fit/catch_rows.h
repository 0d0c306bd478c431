// Joins the records of a control's catches to its traps and their dates.
#pragma once

#include "setup/compiled_scenario.h"
#include "workflows/fit/errors.h"

namespace skerry::workflows {

/// A count of the animals that a control, or some of its traps, has taken so far.
struct Tally {
  std::size_t control;
  std::vector<std::size_t> traps = {};  ///< empty for all of the control

  [[nodiscard]] double of(const solver::State& state) const;
};

/// What one site, or all of the control, has caught since its row before.
struct CatchRow {
  /// Its time is the last at which the site could catch, and its region is the index of the site.
  /// The first row of a site has no `since`.
  scenario::Datum datum;
  Tally tally;
  ErrorModel error = {};
};

/// Returns the rows, with any zeros that the records imply. Refuses a record that contradicts the
/// control, such as a catch in a trap that was not set.
std::vector<CatchRow> catch_rows(const scenario::Observations& set,
                                 const scenario::RunConfig& config);

/// The first time at which a control can take an animal.
double first_effort(const scenario::Control& control);

}  // namespace skerry::workflows
