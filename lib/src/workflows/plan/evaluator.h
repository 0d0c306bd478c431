// The figures of a plan on one mesh and at one step, and their slopes.
#pragma once

#include "workflows/plan/choices.h"
#include "workflows/plan/functional.h"

namespace skerry::workflows::planning {

struct Evaluation {
  FunctionalValues figures;            ///< empty for a plan that cannot be run
  std::vector<Plan> derivatives = {};  ///< [figure], of the first few
};

/// Any threads may use it at once.
class PlanEvaluator {
 public:
  /// `setup` is that of open_scenario(); or with no choices, any. `typical` is a plan that can be
  /// run.
  PlanEvaluator(std::shared_ptr<const setup::CompiledScenario> its_scenario, const Choices& choices,
                const Plan& typical);

  /// With one draw's values, and the slopes of so many figures. Throws std::runtime_error.
  [[nodiscard]] Evaluation at(const Plan& plan, const formula::Values& draw,
                              std::size_t with_derivatives = 0) const;
  /// Over all of `draws`.
  [[nodiscard]] Evaluation operator()(const Plan& plan, std::size_t with_derivatives = 0) const;
  /// The mean outcome, and the highest costs.
  [[nodiscard]] Evaluation combined(const std::vector<Evaluation>& by_draw) const;

  /// Nodes x steps x fields x draws.
  [[nodiscard]] double work() const;
  [[nodiscard]] const scenario::Goal& goal() const { return *compiled->scenario().planning.goal; }
  [[nodiscard]] const Choices& choices() const { return *choices_; }
  /// The length of a year, or more than the run's if it has too many to list.
  [[nodiscard]] double year() const;

  std::shared_ptr<const setup::CompiledScenario> compiled;
  std::optional<double> step;  ///< fixed, unless the domain is well mixed
  double gap = HUGE_VAL;       ///< the longest time between two terms of a sum over time
  std::vector<formula::Values> draws = {{}};
  /// The last densities and the animals removed are then those that `skerry run` would give.
  bool is_final = false;

 private:
  struct Trial;

  void differentiate(Trial& trial, const Plan& plan, const formula::Values& draw,
                     std::vector<Plan>& derivatives) const;
  void add_differences(const Plan& plan, const formula::Values& draw, Evaluation& evaluation) const;

  const Choices* choices_;
  std::vector<double> breaks_;  ///< the times at which a formula jumps
};

}  // namespace skerry::workflows::planning
