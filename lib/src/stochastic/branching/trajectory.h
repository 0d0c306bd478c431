#pragma once

#include "solver/evolution.h"

namespace skerry::stochastic {

/// A run of densities, kept in single precision so that it can be read backwards. Between the
/// steps that are kept it is linear; past 256 MB, some are left out.
class Trajectory {
 public:
  /// All fields are 0.
  explicit Trajectory(const solver::DiscreteProblem& problem);
  /// Runs the evolution.
  explicit Trajectory(solver::Evolution& evolution);

  /// For a run that is stepped elsewhere. A break must be shown before its events and after them.
  void add(const solver::State& state, bool is_break) {
    if (is_break || state.time >= frames_.back().time + gap_) keep(state);
  }

  /// `time` must not be that of an event.
  void at(double time, std::vector<solver::Field>& fields) const;

 private:
  struct Frame {
    double time;
    std::vector<float> values;  ///< [field][node]
  };

  void keep(const solver::State& state);

  std::size_t fields_;
  std::size_t size_;  ///< of each
  double gap_;        ///< between frames, at the least
  std::vector<Frame> frames_;
};

}  // namespace skerry::stochastic
