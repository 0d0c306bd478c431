#include "solver/stepping/stages.h"

#include "solver/ages/ageing.h"
#include "solver/campaign/removals.h"
#include "solver/campaign/renewal.h"
#include "solver/jumps/jumping.h"
#include "solver/kinetics/implicit_reaction.h"
#include "solver/kinetics/reaction.h"
#include "solver/stepping/quotas.h"
#include "solver/transport/movement.h"

namespace skerry::solver {

Stages stages_of(const DiscreteProblem& problem, const MapVariables& map_variables) {
  Stages stages{{}, problem.config.time.scheme == scenario::Scheme::lie ? 1 : 2};
  const auto add = [&](StageKind kind, std::unique_ptr<Stage> stage) {
    stages.kinds.push_back(kind);
    stages.list.push_back(std::move(stage));
  };
  const auto is_quota = [](const scenario::Control& control) {
    return control.kind == scenario::Control::Kind::quota;
  };
  if (!problem.ages.empty()) add(StageKind::ageing, ageing(problem, map_variables));
  if (std::ranges::any_of(problem.config.controls, is_quota))
    add(StageKind::quotas, quotas(problem));
  if (problem.config.has_traps() || !problem.config.has_plain_controls())
    add(StageKind::trapping, std::make_unique<Removals>(problem, map_variables));
  std::unique_ptr<Stage> reaction =
      stages.order == 1 ? implicit_reaction(problem, map_variables)
                        : std::make_unique<Reaction>(problem, problem.groups, map_variables);
  if (problem.composition.is_ever_divided())
    reaction = with_renewal(std::move(reaction), problem, map_variables);
  add(StageKind::reaction, std::move(reaction));
  if (!problem.config.jumps.empty()) add(StageKind::jumping, jumping(problem));
  // In the scheme `lie`, lethal land kills only in the reaction stage.
  add(StageKind::movement,
      movement(problem, map_variables, stages.order == 1 ? Barriers::leak : Barriers::absorb));
  return stages;
}

}  // namespace skerry::solver
