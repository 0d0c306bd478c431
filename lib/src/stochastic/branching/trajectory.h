#pragma once

#include "solver/evolution.h"

namespace skerry::stochastic {

/// A deterministic run, stored in single precision so that it can be read backwards. It is
/// interpolated linearly between frames. Steps are skipped to keep it to about 256 MB.
class Trajectory {
 public:
  /// With no frames, all fields read as 0.
  explicit Trajectory(const solver::DiscreteProblem& problem);
  /// Runs the evolution to its End, and stores it.
  explicit Trajectory(solver::Evolution& evolution);

  /// For a run that the caller steps. At a break, call this both before and after the events.
  void add(const solver::State& state, bool is_break) {
    if (is_break || state.time >= frames_.back().time + gap_) keep(state);
  }

  /// `time` must not be that of an event, where the fields may jump.
  void at(double time, std::vector<solver::Field>& fields) const;

 private:
  struct Frame {
    double time;
    std::vector<float> values;  ///< [field][node]
  };

  void keep(const solver::State& state);

  std::size_t fields_;
  std::size_t size_;  ///< of each field
  double gap_;        ///< the least time between frames, except at breaks
  std::vector<Frame> frames_;
};

}  // namespace skerry::stochastic
