// When traps are set.
#pragma once

#include "scenario/run_config.h"

namespace skerry::solver {

/// One trap's nights are spread evenly over its session, which repeats at the interval
/// Control::every. Only the part within the control's period counts. The traps of a response have
/// no sessions of their own.
class Sessions {
 public:
  /// `control` must outlive this object.
  Sessions(const scenario::Control& control, const scenario::Trap& trap);

  /// Returns the trapping effort, in trap nights per unit of time, times the year's catchability.
  [[nodiscard]] double effort_at(double time) const;
  [[nodiscard]] double nights_by(double time) const;
  /// Returns the checks up to `time`. Taking the trap up is one, and `stop` is when its control is
  /// stopped early, if it is.
  [[nodiscard]] double checks_by(double time, double stop) const;
  /// For a time at which the trap is set, returns when it was last set or checked, and when it is
  /// next checked or taken up.
  [[nodiscard]] scenario::Period between_checks(double time) const;
  /// The rate at which something else closes the trap while it is set.
  [[nodiscard]] double bycatch_rate() const { return -effort * std::log1p(-control_.bycatch); }

  scenario::Period first;
  double effort;  ///< the effort during a session

 private:
  const scenario::Control& control_;
};

/// The times up to `end` at which some trap of the control is set or taken up, or its catchability
/// changes.
std::vector<double> trap_switches(const scenario::Control& control, double end);

/// The times up to `end` at which some trap of the control is checked.
std::vector<double> check_times(const scenario::Control& control, double end);

}  // namespace skerry::solver
