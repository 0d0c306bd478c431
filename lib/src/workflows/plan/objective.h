// The optimisation problem of a plan: the objective to minimise, and the constraints.
#pragma once

#include "numerics/constrained.h"
#include "workflows/plan/evaluator.h"

namespace skerry::workflows::planning {

struct Candidate {
  Plan plan;
  FunctionalValues figures = {};  ///< empty if the plan cannot be run
};

struct Objective {
  /// The loss: the outcome, or its logarithm if there is a `floor`, signed so that less is better.
  [[nodiscard]] double loss(double outcome) const {
    return sign * (floor ? std::log(std::max(outcome, 0.0) + *floor) : outcome);
  }

  /// The number of leading functional values whose gradients trial() needs.
  [[nodiscard]] std::size_t figures_used() const;
  /// Returns the scaled objective, followed by the scaled constraints. If `evaluation` has
  /// gradients, it also returns the derivatives with respect to the plan's entries `slots`.
  [[nodiscard]] numerics::Trial trial(const Evaluation& evaluation,
                                      std::span<const std::size_t> slots = {}) const;
  [[nodiscard]] double loss(const FunctionalValues& figures) const;
  /// The largest scaled constraint violation. It is at most 0 if the plan is feasible.
  [[nodiscard]] double violation(const FunctionalValues& figures) const;
  /// Whether `a` is better than `b`: by constraint violation, then by objective, then by cost.
  [[nodiscard]] bool prefers(const Candidate& a, const Candidate& b) const;

  [[nodiscard]] Objective without_budgets() const {
    Objective other = *this;
    other.budget = other.yearly_budget = other.person_days = HUGE_VAL;
    return other;
  }

  bool is_cost = false;  ///< minimise the cost, rather than the loss
  double budget = HUGE_VAL;
  double yearly_budget = HUGE_VAL;
  double person_days = HUGE_VAL;
  std::optional<double> target = {};  ///< the outcome to reach, as a functional value

  double sign = 1;
  /// Added before taking the logarithm of an outcome that may fall by orders of magnitude.
  std::optional<double> floor = {};
  double gain_unit = 1;  ///< the scale of the loss: about what a good plan gains
  double cost_unit = 1;
};

/// Moves an infeasible candidate along the line to `anchor` until it is just feasible, to within
/// `tolerance` in the constraints. Options do not change. If the anchor is infeasible too, returns
/// the better of the two.
Candidate within_limits(const Objective& objective, const Choices& choices,
                        const Candidate& candidate, Plan anchor, double tolerance,
                        const std::function<Candidate(const Plan&)>& evaluated);

}  // namespace skerry::workflows::planning
