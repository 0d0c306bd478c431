// One way that things could go, with whole animals and densities side by side.
#pragma once

#include "solver/evolution.h"
#include "stochastic/arrivals.h"
#include "stochastic/random_walk.h"
#include "stochastic/reaction_step.h"

namespace skerry::stochastic {

/// It serves for any number of replicates in turn, and none leaves a trace on the next.
class Simulator {
 public:
  /// The fields of whole species mean nothing in the state.
  using Observer = std::function<void(const solver::State&, const Population&)>;

  /// `run` must have no thresholds for whole species. One rank holds the whole network.
  Simulator(const solver::ModelInstance& run,
            const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
            const solver::MapVariables& map_variables);

  /// Calls `observe` at each time of output.
  void run(RandomKey random_key, const Observer& observe);

 private:
  struct SimulatorState;

  /// Up to Chance::from, and through its events.
  solver::State live_the_past(RandomKey random_key, const Observer& observe);
  void cross(SimulatorState& current, double stop);
  void step(SimulatorState& current, double length, double end);
  void step_densities_alone(SimulatorState& current, double stop);
  void live(SimulatorState& current, const Span& span);
  void substep(Population& population, const Span& span, RandomStream& stream);

  Environment environment_;
  solver::Forcing forcing_;
  solver::Evolution densities_;
  std::optional<solver::Evolution> past_;  ///< in which all are densities
  /// Its states at the times of output and then at its end, if they fit the memory.
  std::vector<solver::State> past_states_;
  RandomWalk walk_;
  ReactionStep reactions_;
  std::vector<Arrivals> arrivals_;
  model::SpeciesList others_;  ///< the species that are densities
  bool may_arrive_ = false;
};

}  // namespace skerry::stochastic
