#pragma once

#include "setup/compiled_scenario.h"

namespace skerry::workflows {

/// One run: its state and its observers. It does not refer to the CompiledScenario after
/// construction. Every method is collective.
class Run {
 public:
  using Observer = std::function<void(const solver::State&)>;

  /// Starts at time 0. The observers see that state only when announce() is called.
  Run(const setup::CompiledScenario& compiled, solver::ModelInstance instance)
      : evolution(compiled.evolution(std::move(instance))), state(evolution.start()) {}
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  [[nodiscard]] const solver::DiscreteProblem& problem() const { return evolution.problem(); }
  [[nodiscard]] bool has_ended() const { return evolution.has_ended(state); }

  void add_observer(Observer observer) { observers_.push_back(std::move(observer)); }

  /// Passes the state to the observers in order.
  void announce() {
    for (const Observer& observer : observers_) observer(state);
  }

  /// Takes one step, which ends no later than the time `limit`, and calls announce().
  void step(double limit = HUGE_VAL) {
    evolution.step(state, limit, true);
    announce();
  }

  solver::Evolution evolution;
  solver::State state;

 private:
  std::vector<Observer> observers_;
};

}  // namespace skerry::workflows
