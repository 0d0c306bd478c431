// When traps are set.
#pragma once

#include "scenario/run_config.h"

namespace skerry::solver {

/// One trap's nights are spread evenly over its session, which repeats at the interval
/// Control::every. Only the part within the control's period counts.
class Sessions {
 public:
  /// `control` must outlive this object.
  Sessions(const scenario::Control& control, const scenario::Trap& trap);

  /// Returns the trapping effort, in trap nights per unit of time.
  [[nodiscard]] double effort_at(double time) const;
  [[nodiscard]] double nights_by(double time) const;

  scenario::Period first;
  double effort;  ///< the effort during a session

 private:
  const scenario::Control& control_;
};

/// The times up to `end` at which some trap of the control is set or taken up.
std::vector<double> trap_switches(const scenario::Control& control, double end);

}  // namespace skerry::solver
