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
  if (!problem.ages.empty()) stages.list.push_back(ageing(problem, map_variables));
  stages.list.push_back(quotas(problem));
  if (problem.protocol.has_traps()) stages.list.push_back(trapping(problem));
  if (stages.order == 1) {
    stages.list.push_back(implicit_reaction(problem, map_variables));
  } else {
    stages.list.push_back(std::make_unique<Reaction>(problem, problem.groups, map_variables));
  }
  if (!problem.protocol.jumps.empty()) stages.list.push_back(jumping(problem));
  // In the thesis's scheme, a barrier kills in the reaction alone.
  stages.list.push_back(movement(problem, map_variables, transport,
                                 stages.order == 1 ? Barriers::leak : Barriers::absorb));
  return stages;
}

}  // namespace skerry::solver
