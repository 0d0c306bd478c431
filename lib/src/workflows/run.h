#pragma once

#include "accuracy/watch.h"
#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// One run of a CompiledScenario: its state, and those who watch it. It needs the CompiledScenario
/// only to be made. Every method is collective.
class Run {
 public:
  using Observer = std::function<void(const solver::State&)>;

  /// At time 0. No one has seen that state until announce() is called.
  Run(const setup::CompiledScenario& compiled, solver::ModelInstance instance)
      : evolution(compiled.evolution(std::move(instance))),
        state(evolution.start()),
        watch(evolution, compiled.zoned().map_variables) {}
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  [[nodiscard]] const solver::DiscreteProblem& problem() const { return evolution.problem(); }
  [[nodiscard]] bool has_ended() const { return evolution.has_ended(state); }

  void add_observer(Observer observer) { observers_.push_back(std::move(observer)); }

  /// Shows the state to the observers in their order, and then to the watch on accuracy.
  void announce() {
    for (const Observer& observer : observers_) observer(state);
    watch.observe(state);
  }

  /// One step, which ends at `limit` if it reaches it, and is announced.
  void step(double limit = HUGE_VAL) {
    evolution.step(state, limit, true);
    announce();
  }

  solver::Evolution evolution;
  solver::State state;
  accuracy::Watch watch;

 private:
  std::vector<Observer> observers_;
};

}  // namespace skerry::workflows
