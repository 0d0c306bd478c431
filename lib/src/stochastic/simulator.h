// The individual-based simulation: some species are individuals, and the others densities.
#pragma once

#include "solver/evolution.h"
#include "stochastic/arrivals.h"
#include "stochastic/campaign/ageing.h"
#include "stochastic/campaign/failures.h"
#include "stochastic/random_walk.h"
#include "stochastic/reaction_step.h"
#include "stochastic/simulator_state.h"

namespace skerry::stochastic {

/// Advances any number of states, in any order. No state can affect the result of another.
class Simulator {
 public:
  /// Called at each output time. The state's fields are meaningless for species of individuals.
  using Observer = std::function<void(const solver::State&, const Population&)>;

  /// `run` must have no thresholds for individuals. The mesh must not be partitioned.
  Simulator(const solver::ModelInstance& run,
            const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
            const solver::MapVariables& map_variables);

  /// Returns the state at Chance::from, when individuals begin, after the events of that time.
  SimulatorState start(RandomKey random_key, const Observer& observe);

  /// Advances to `until`, or to the End if that is earlier. Pausing at an output time does not
  /// change the result. Pausing at another time changes the steps, and so the random numbers.
  void advance(SimulatorState& current, double until, const Observer& observe);

  [[nodiscard]] const solver::DiscreteProblem& problem() const { return environment_.problem; }

  [[nodiscard]] const Marking& marking() const { return environment_.marking; }
  [[nodiscard]] const Failures& failures() const { return failures_; }

  void run(RandomKey random_key, const Observer& observe) {
    SimulatorState current = start(random_key, observe);
    advance(current, HUGE_VAL, observe);
  }

 private:
  void apply_events(SimulatorState& current);
  /// Runs the deterministic model up to Chance::from, including the events of that time.
  solver::State deterministic_spin_up(RandomKey random_key, const Observer& observe);
  void advance_to(SimulatorState& current, double stop);
  void step(SimulatorState& current, double length, double end);
  void step_densities_alone(SimulatorState& current, double stop);
  void advance_individuals(SimulatorState& current, const Span& span);
  /// The per-capita event rate that sets the length of the next substep.
  [[nodiscard]] double with_encounters(double event_rate, const Population& population,
                                       double cap) const;
  void add_arrivals(Population& population, const Span& span, RandomStream& stream);
  void age(Population& population, const Span& span, RandomStream& stream);
  /// Keeps the accounts that follow from the animals at `time`.
  void take_stock(Population& population, double time) const;
  void substep(Population& population, const Span& span, RandomStream& stream);

  Environment environment_;
  solver::Forcing forcing_;
  solver::Evolution densities_;
  std::optional<solver::Evolution> past_;  ///< the deterministic run before Chance::from
  /// That run's states at the output times and at its end. Empty if they need too much memory.
  std::vector<solver::State> past_states_;
  Encounters encounters_;
  Failures failures_;
  std::deque<Ageing> ageings_;
  RandomWalk walk_;
  ReactionStep reactions_;
  std::vector<Arrivals> arrivals_;
  model::SpeciesList others_;  ///< the species that are densities
  bool may_arrive_ = false;
};

}  // namespace skerry::stochastic
