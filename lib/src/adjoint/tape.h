// A run that can be read backwards in little memory. It keeps a few checkpoints, and runs the
// stretch between two of them again when the way back reaches it.
#pragma once

#include "solver/evolution.h"
#include "solver/recording.h"

namespace skerry::adjoint {

using Observer = std::function<void(std::size_t, const solver::State&)>;

/// Runs up to the last of the protocol's looks, and keeps nothing. Throws std::runtime_error if
/// that takes more than `most_steps`. Returns the last state.
solver::State run_observing(solver::Evolution& evolution, const Observer& observe,
                            std::uint64_t most_steps);

class Tape {
 public:
  /// Runs as run_observing() does.
  Tape(solver::Evolution& evolution, const Observer& observe, std::uint64_t most_steps);

  using Visit = std::function<void(const solver::State& before, const solver::RecordedStage&)>;
  /// Shows each passage, the last first. The cohorts of both states add up to their fields.
  void rewind(const Visit& visit);

 private:
  struct Stretch {
    std::vector<solver::State> checkpoints;  ///< one every `spacing` steps, from its start
    std::size_t spacing = 1;
    std::size_t steps = 0;
    std::vector<solver::RecordedStage> recorded_stages =
        {};  ///< of all its steps, if they fit; else none
  };

  Stretch play(solver::State state, std::size_t steps, const Observer& observe);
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
};

}  // namespace skerry::adjoint
