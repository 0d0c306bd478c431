// Evaluates a plan's functional values and their gradients, on one mesh and with one time step.
#pragma once

#include "workflows/plan/choices.h"
#include "workflows/plan/pasts.h"
#include "workflows/plan/simulated.h"

namespace skerry::workflows::planning {

struct Evaluation {
  FunctionalValues figures;            ///< empty for a plan that cannot be run
  std::vector<Plan> derivatives = {};  ///< [functional value] gradients of the first few
};

/// May be used from several threads at once.
class PlanEvaluator {
 public:
  /// `its_scenario` must be compiled from search_scenario(), unless `choices` is empty. `typical`
  /// is a plan that can be run.
  PlanEvaluator(std::shared_ptr<const setup::CompiledScenario> its_scenario, const Choices& choices,
                const Plan& typical);

  /// Evaluates the plan for one posterior draw, with the gradients of the first `with_derivatives`
  /// functional values. Throws std::runtime_error if the plan cannot be run.
  [[nodiscard]] Evaluation at(const Plan& plan, const formula::Values& draw,
                              std::size_t with_derivatives = 0) const;
  /// Evaluates the plan for each of `draws`, and returns the combined() result.
  [[nodiscard]] Evaluation operator()(const Plan& plan, std::size_t with_derivatives = 0) const;
  /// Combines the draws into their mean outcome and, for each cost, the highest value.
  [[nodiscard]] Evaluation combined(const std::vector<Evaluation>& by_draw) const;

  /// The work of one evaluation, as nodes x steps x fields x draws.
  [[nodiscard]] double work() const;
  [[nodiscard]] const scenario::Goal& goal() const { return *compiled->scenario().planning.goal; }
  [[nodiscard]] const Choices& choices() const { return *choices_; }
  /// The length of a year. If the run has too many years to list and there is no yearly budget,
  /// returns more than the length of the run, so that all costs fall in one period.
  [[nodiscard]] double year() const;

  std::shared_ptr<const setup::CompiledScenario> compiled;
  std::optional<double> step;  ///< fixed, unless the domain is well mixed
  double gap = HUGE_VAL;       ///< the longest time between two quadrature nodes
  std::vector<formula::Values> draws = {{}};
  /// If true, the final densities and the numbers removed come from an ordinary run, so that they
  /// agree with `skerry run`.
  bool is_final = false;

 private:
  struct Trial;

  [[nodiscard]] solver::ModelInstance instance_for(const Plan& plan,
                                                   const formula::Values& draw) const;
  [[nodiscard]] Past past_for(const formula::Values& draw) const;
  void differentiate(Trial& trial, const Plan& plan, const formula::Values& draw,
                     std::vector<Plan>& derivatives) const;
  void add_differences(const Plan& plan, const formula::Values& draw, Evaluation& evaluation) const;

  const Choices* choices_;
  std::vector<double> breaks_;  ///< the times at which a formula jumps
  Plan typical_;
  double first_decision_;  ///< no plan affects the run before this time
  std::shared_ptr<Pasts> pasts_ = std::make_shared<Pasts>();  ///< copies of this object share it
  std::shared_ptr<SimulatedScores> scores_ = std::make_shared<SimulatedScores>();  ///< likewise
};

}  // namespace skerry::workflows::planning
