// The combinatorial search over the choices that have Options, such as which fences to build.
#pragma once

#include "workflows/plan/descent.h"

namespace skerry::workflows::planning {

class Combinations {
 public:
  explicit Combinations(PlanningContext& context);

  /// Returns the best combination found. For each combination that is tried, the continuous
  /// decision variables get one round of optimisation.
  Candidate best(const Descent& descent);

  /// Whether the combinations are so few that all of them are tried.
  [[nodiscard]] bool is_exhaustive() const;

 private:
  std::vector<Candidate> tried(const Descent& descent, const std::vector<Plan>& plans);
  [[nodiscard]] std::vector<Plan> all() const;
  /// The plans that differ from `plan` in exactly one option.
  [[nodiscard]] std::vector<Plan> neighbours(const Plan& plan) const;
  [[nodiscard]] Plan options_of(const Plan& plan) const;
  Plan greedy(const Descent& descent);
  Candidate climb(const Descent& descent, const Plan& start);

  PlanningContext& context_;
  std::vector<std::size_t> slots_;
  bool has_ranges_;
  std::map<Plan, Candidate> known_;  ///< keyed by options_of()
};

}  // namespace skerry::workflows::planning
