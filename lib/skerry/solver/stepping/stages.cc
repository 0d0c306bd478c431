#include <skerry/solver/stepping/stages.h>
#include <skerry/solver/traps/trapping.h>

#include <skerry/solver/ages/ageing.h>
#include <skerry/solver/jumps/jumping.h>
#include <skerry/solver/kinetics/implicit_reaction.h>
#include <skerry/solver/kinetics/reaction.h>
#include <skerry/solver/stepping/quotas.h>
#include <skerry/solver/transport/movement.h>

namespace skerry::solver {

TransportMethod transport_method(const scenario::Time& time) {
  return {time.scheme == scenario::Scheme::lie ? 1 : 2, time.step.has_value()};
}

Stages stages_of(const Problem& problem, const MapVariables& map_variables) {
  const TransportMethod transport = transport_method(problem.protocol.time);
  Stages stages{{}, transport.order};
  const auto add = [&](Process process, std::unique_ptr<Stage> stage) {
    stages.processes.push_back(process);
    stages.list.push_back(std::move(stage));
  };
  const auto is_quota = [](const scenario::Control& control) {
    return control.kind == scenario::Control::Kind::quota;
  };
  if (!problem.ages.empty()) add(Process::ageing, ageing(problem, map_variables));
  if (std::ranges::any_of(problem.protocol.controls, is_quota))
    add(Process::quotas, quotas(problem));
  if (problem.protocol.has_traps()) add(Process::trapping, trapping(problem));
  add(Process::reaction, stages.order == 1
                             ? implicit_reaction(problem, map_variables)
                             : std::make_unique<Reaction>(problem, problem.groups, map_variables));
  if (!problem.protocol.jumps.empty()) add(Process::jumping, jumping(problem));
  // In the thesis's scheme, a barrier kills in the reaction alone.
  add(Process::movement, movement(problem, map_variables, transport,
                                  stages.order == 1 ? Barriers::leak : Barriers::absorb));
  return stages;
}

}  // namespace skerry::solver
