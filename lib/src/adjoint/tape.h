// A checkpointed run that can be read backwards in little memory. The reverse pass recomputes the
// steps between two checkpoints when it reaches them.
#pragma once

#include "solver/evolution.h"
#include "solver/recording.h"

namespace skerry::adjoint {

using Observer = std::function<void(std::size_t, const solver::State&)>;

/// Runs to the last observation time without recording, and returns the final state. Throws
/// std::runtime_error if that takes more than `most_steps`.
/// A run may take up an earlier one at `start`, a state before the events of its time.
solver::State run_observing(solver::Evolution& evolution, const Observer& observe,
                            std::uint64_t most_steps, const solver::State* start = nullptr);

class Tape {
 public:
  /// Runs as run_observing() does.
  Tape(solver::Evolution& evolution, const Observer& observe, std::uint64_t most_steps,
       const solver::State* start = nullptr);

  [[nodiscard]] double last_time() const { return last_time_; }
  /// State::removed at that time.
  [[nodiscard]] std::span<const double> removed() const { return removed_; }

  using Visit = std::function<void(const solver::State& before, const solver::RecordedStage&)>;
  /// Visits the recorded stages in reverse order. In both states, the cohorts sum to their fields.
  void rewind(const Visit& visit);

 private:
  struct Stretch {
    std::vector<solver::State> checkpoints;  ///< one every `spacing` steps, from its start
    std::size_t spacing = 1;
    std::size_t steps = 0;
    std::vector<solver::RecordedStage> recorded_stages =
        {};  ///< of all steps; empty if they do not fit
  };

  Stretch play(solver::State& state, std::size_t steps, const Observer& observe);
  void rewind(Stretch stretch, const Visit& visit);
  void show(const solver::State& start, std::vector<solver::RecordedStage> recorded_stages,
            const Visit& visit);

  solver::Evolution& evolution_;
  std::uint64_t most_steps_;
  std::size_t most_stages_ = 0;
  std::size_t most_checkpoints_ = 0;
  solver::State initial_;
  std::vector<solver::RecordedStage> first_events_;
  Stretch whole_;
  double last_time_ = 0;
  std::vector<double> removed_;
};

}  // namespace skerry::adjoint
