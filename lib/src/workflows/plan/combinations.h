// The search among Options, such as which fences to build.
#pragma once

#include "workflows/plan/descent.h"

namespace skerry::workflows::planning {

class Combinations {
 public:
  explicit Combinations(PlanningContext& context);

  /// With each combination that is tried, any Ranges get one round of search.
  Candidate best(const Descent& descent);

  /// Whether there are so few that all are tried.
  [[nodiscard]] bool is_exhaustive() const;

 private:
  std::vector<Candidate> tried(const Descent& descent, const std::vector<Plan>& plans);
  [[nodiscard]] std::vector<Plan> all() const;
  /// Those that differ in one slot.
  [[nodiscard]] std::vector<Plan> neighbours(const Plan& plan) const;
  [[nodiscard]] Plan options_of(const Plan& plan) const;
  Plan greedy(const Descent& descent);
  Candidate climb(const Descent& descent, const Plan& start);

  PlanningContext& context_;
  std::vector<std::size_t> slots_;
  bool has_ranges_;
  std::map<Plan, Candidate> known_;  ///< by options_of()
};

}  // namespace skerry::workflows::planning
