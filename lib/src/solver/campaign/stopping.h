// When a control's rule `Until` stops it.
#pragma once

#include "scenario/run_config.h"
#include "solver/state.h"

namespace skerry::solver {

/// The time at which a rule stops its control, unless there is another catch first.
class Deadline {
 public:
  /// `control` must have a rule, and outlive this object.
  Deadline(const scenario::Control& control, double end);

  /// Returns that time, for the last catch at `time` in the given trap, if any. A catch is known at
  /// the trap's next check. The result is infinite if the rule cannot be met by the End.
  [[nodiscard]] double after_catch(double time, std::size_t trap = 0) const;
  [[nodiscard]] double with_no_catch() const { return after(control_.period.from); }
  /// The time that the rule takes to be met if every trap is open.
  [[nodiscard]] double shortest_window() const;

 private:
  [[nodiscard]] double after(double time) const;

  const scenario::Control& control_;
  /// The trap nights so far, which are linear between these times.
  std::vector<double> times_;
  std::vector<double> nights_;
};

/// The rules of a run of densities. A density is never caught as a whole animal, so "no catch"
/// means that the control has taken less than one animal in that time.
class StoppingRules {
 public:
  /// `config` must outlive this object.
  explicit StoppingRules(const scenario::RunConfig& config);

  /// Notes the catches so far, and moves State::stops on.
  void update(State& state) const;
  /// The next time at which a control may stop, or its tally must be noted. A step must not pass
  /// it.
  [[nodiscard]] double next_stop(const State& state) const;

 private:
  const scenario::RunConfig& config_;
  std::map<std::size_t, Deadline> deadlines_;  ///< by the first control of a section
};

}  // namespace skerry::solver
