// The record of a run's stages and events, which the adjoint's reverse pass reads.
#pragma once

#include "solver/stepping/schedule.h"
#include "solver/stepping/stage.h"

#include <functional>

namespace skerry::solver {

enum class StageKind { event, ageing, quotas, trapping, reaction, jumping, movement };

/// One event, or one application of a stage within a step.
struct RecordedStage {
  StageKind kind;
  Span span;
  bool is_closing = false;  ///< the second half of a step
  Event event = {};
  State after = {};  ///< only its fields and cohorts
};

struct Recording {
  void add(RecordedStage recorded_stage, const State& state) {
    if (!is_recording) return;
    recorded_stage.after.fields = state.fields;
    recorded_stage.after.cohorts = state.cohorts;
    recorded_stages.push_back(std::move(recorded_stage));
  }

  /// Called at each of RunConfig::observation_times, with its index. May be empty.
  std::function<void(std::size_t, const State&)> observe;
  bool is_recording = false;
  std::vector<RecordedStage> recorded_stages;
};

}  // namespace skerry::solver
