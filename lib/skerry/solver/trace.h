// What a run has been through, for its adjoint to go back over.
#pragma once

#include <skerry/solver/stepping/schedule.h>
#include <skerry/solver/stepping/stage.h>

#include <functional>

namespace skerry::solver {

enum class Process { event, ageing, quotas, trapping, reaction, jumping, movement };

/// One event, or one stage's turn within a step.
struct Passage {
  Process process;
  Span span;
  bool is_closing = false;  ///< the second half of a step
  Event event = {};
  State after = {};  ///< only its fields and cohorts
};

struct Trace {
  void add(Passage passage, const State& state) {
    if (!is_recording) return;
    passage.after.fields = state.fields;
    passage.after.cohorts = state.cohorts;
    passages.push_back(std::move(passage));
  }

  /// Called at each of Protocol::looks, with its number. May be empty.
  std::function<void(std::size_t, const State&)> look;
  bool is_recording = false;
  std::vector<Passage> passages;
};

}  // namespace skerry::solver
