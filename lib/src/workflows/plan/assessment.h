// The assessment of a plan: it is written out, run like any other scenario, and compared with no
// action and with evenly spread effort.
#pragma once

#include "output/folder.h"
#include "workflows/plan/search.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows::planning {

using Json = nlohmann::ordered_json;

/// A scenario with no choices, and its functional values.
struct Scored {
  PlanEvaluator evaluator;
  std::vector<Evaluation> by_draw = {};
  FunctionalValues figures = {};
  /// The probability of eradication from individual-based simulation, where the branching equation
  /// does not hold. The outcome in `figures` is then computed from this probability.
  std::optional<Frequencies> simulated = {};

  /// The outcome and the cost for plan.json, with their spread over the posterior draws if any.
  [[nodiscard]] Json json() const;
};

struct Assessment {
  Plan plan;  ///< as written to plan.prm
  Scored own;
  Scored idle;
  std::optional<Scored> even = {};  ///< empty if the plan has no effort to spread evenly
  std::vector<FunctionalValues> other_budgets = {};
};

/// Writes plan.prm, adjusted so that a run of that file meets the constraints, and scores it.
/// `folder` is null except on the first rank. Collective, like the functions below.
Assessment assessment_of(PlanningContext& context, const Found& found, output::Folder* folder,
                         const Communicator& world);

/// Each check returns its part of plan.json, or null if it was not made, and warns if the plan's
/// gain may be an artefact.
Json check_on_finer_mesh(PlanningContext& context, const Assessment& assessment,
                         const Notify& notify);
Json check_with_individuals(PlanningContext& context, const Assessment& assessment,
                            const Notify& notify);
/// Runs the plan into the folder run/. Only the first rank gets the result.
Json check_by_ordinary_run(PlanningContext& context, const Assessment& assessment,
                           const Notify& notify, const Communicator& world);

}  // namespace skerry::workflows::planning
