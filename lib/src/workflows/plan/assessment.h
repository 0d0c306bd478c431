// A plan is written, run as any scenario is, and held against doing nothing and doing it evenly.
#pragma once

#include "output/folder.h"
#include "workflows/plan/search.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows::planning {

using Json = nlohmann::ordered_json;

/// A scenario with no choices, and what it comes to.
struct Scored {
  PlanEvaluator evaluator;
  std::vector<Evaluation> by_draw = {};
  FunctionalValues figures = {};
  /// The chance of eradication, where the branching equation does not hold. The outcome in
  /// `figures` is then this one.
  std::optional<Frequencies> simulated = {};

  /// The objective and the cost, and over draws their spread.
  [[nodiscard]] Json json() const;
};

struct Assessment {
  Plan plan;  ///< as it was written
  Scored own;
  Scored idle;
  std::optional<Scored> even = {};  ///< if the plan has any effort to spread
  std::vector<FunctionalValues> other_budgets = {};
};

/// Writes plan.prm, such that it keeps the limits when it is run. `folder` is null but on the first
/// rank. Collective, like those below.
Assessment assessment_of(PlanningContext& context, const Found& found, output::Folder* folder,
                         const Communicator& world);

/// Each returns its part of plan.json, or null, and warns if the gain may be an artefact.
Json check_on_finer_mesh(PlanningContext& context, const Assessment& assessment,
                         const Notify& notify);
Json check_with_individuals(PlanningContext& context, const Assessment& assessment,
                            const Notify& notify);
/// Into the folder run/. The result is on the first rank.
Json check_by_ordinary_run(PlanningContext& context, const Assessment& assessment,
                           const Notify& notify, const Communicator& world);

}  // namespace skerry::workflows::planning
