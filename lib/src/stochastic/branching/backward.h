// The chance w(x, t) that the line of one animal at x lasts to the End, if animals live and die
// independently. It is solved from the End, where it is 1, back to the start.
#pragma once

#include "stochastic/branching/backward_reaction.h"
#include "stochastic/branching/trajectory.h"

namespace skerry::stochastic {

/// One step or event of the solution, as its slopes need it.
struct StepRecord {
  Span span;
  double trend = 0;                              ///< as for BackwardReaction::set_rates
  std::vector<std::vector<float>> lasting = {};  ///< [member] w at the middle of a step
  std::optional<solver::Event> event = {};
  double weight = 0;  ///< of a release: the slope of the risk by its animals' mean w
};

struct BranchingSolution {
  double all_ended = 1;  ///< the chance, for the scenario's animals and those that arrive
  double risk = 0;       ///< -log of that
  std::vector<StepRecord> step_records;  ///< the last first, if they were wanted
  std::vector<double>
      weights;  ///< [member] the slope of the risk by w, for each animal at the start
  std::vector<Field> lasting;  ///< [member] w at the time of landing
};

struct BranchingRequest {
  DensityClosure closure;
  double from;                ///< the equation is solved back to this time
  double landing = HUGE_VAL;  ///< of a founder
  Field companions = {};      ///< as for BackwardReaction
  bool wants_step_records = false;
};

/// The world's focus is the lineage. `events` are all that steps must land on, the request's two
/// times among them. `start` are the densities at its `from`.
BranchingSolution solve_lines(Environment& environment, const model::SpeciesList& lineage,
                              const Trajectory& trajectory, const BranchingRequest& request,
                              std::span<const solver::Event> events, const solver::Forcing& forcing,
                              const std::vector<Field>& start,
                              const solver::MapVariables& map_variables);

/// Makes the lineage's habitats those of a span of the trajectory. `fields` get its densities.
void enter_span(Environment& environment, const model::SpeciesList& lineage,
                const Trajectory& trajectory, const Span& span, std::vector<Field>& fields);

}  // namespace skerry::stochastic
