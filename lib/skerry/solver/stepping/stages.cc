#include <skerry/solver/stepping/stages.h>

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
  stages.list.push_back(quotas(problem));
  if (stages.order == 1) {
    // The thesis's scheme, in which a barrier kills in the reaction alone.
    stages.list.push_back(implicit_reaction(problem, map_variables));
    stages.list.push_back(movement(problem, map_variables, transport, Barriers::leak));
  } else {
    stages.list.push_back(std::make_unique<Reaction>(problem, problem.groups, map_variables));
    stages.list.push_back(movement(problem, map_variables, transport, Barriers::absorb));
  }
  return stages;
}

}  // namespace skerry::solver
