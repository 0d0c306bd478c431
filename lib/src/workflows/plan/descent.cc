#include "workflows/plan/descent.h"

#include "workflows/plan/starts.h"

namespace skerry::workflows::planning {
namespace {

using Eigen::Index;
using numerics::Vector;

/// The penalty on a map in which all neighbouring lattice values differ by a typical effort. Among
/// maps that are equally good for the goal, it selects the smoothest.
constexpr double roughness_loss = 2e-3;

/// Returns the roughness penalty of the plan's maps, and adds its gradient to `derivatives`.
double roughness(const PlanningContext& context, const Plan& plan, Plan& derivatives) {
  double loss = 0;
  for (const DecisionVariable& variable : context.choices.variables) {
    if (!variable.lattice || variable.lattice->neighbours.empty()) continue;
    const double unit =
        variable.width() *
        std::max(share_used(variable, context.typical.plan, context.cheapest), 1e-6);
    const double weight =
        roughness_loss /
        (unit * unit * static_cast<double>(variable.pieces * variable.lattice->neighbours.size()));
    for (std::size_t first = variable.first; first < variable.first + variable.slots();
         first += variable.places()) {
      for (const auto& [a, b] : variable.lattice->neighbours) {
        const double rise = plan[first + b] - plan[first + a];
        loss += weight * rise * rise;
        derivatives[first + b] += 2 * weight * rise;
        derivatives[first + a] -= 2 * weight * rise;
      }
    }
  }
  return loss;
}

/// The furthest that one round may move each entry of the plan. This bound is needed because a
/// Range may be far wider than any plan that can be paid for.
Plan reaches_from(const PlanningContext& context, const Plan& plan) {
  double most_used = 0;
  for (const DecisionVariable& variable : context.choices.variables) {
    if (variable.is_smooth())
      most_used = std::max(most_used, share_used(variable, plan, context.cheapest));
  }
  Plan reaches(plan.size());
  for (const DecisionVariable& variable : context.choices.variables) {
    const double used =
        most_used > 0 ? std::max(share_used(variable, plan, context.cheapest), most_used / 2) : 1;
    for (std::size_t slot = variable.first; slot < variable.first + variable.slots(); ++slot)
      reaches[slot] = 5 * (used * variable.width() + std::abs(plan[slot] - context.cheapest[slot]));
  }
  return reaches;
}

}  // namespace

double Descent::tolerance() const {
  return context.is_quick ? (evaluator.step ? 2e-5 : 1e-6) : 1e-3;
}

int Descent::usual_trials() const { return context.is_quick ? (evaluator.step ? 60 : 150) : 20; }

Candidate Descent::made_feasible(const Plan& plan) const {
  const auto evaluated = [&](const Plan& other) {
    return Candidate{other, evaluator(other).figures};
  };
  return within_limits(objective, context.choices, evaluated(plan), anchor, tolerance() / 10,
                       evaluated);
}

Candidate Descent::improved(const Candidate& start, int trials) const {
  const std::vector<std::size_t> slots = context.choices.indices_where(true);
  if (slots.empty() || start.figures.empty()) return start;
  const auto in_slots = [&](const std::function<double(std::size_t)>& value) -> Vector {
    return Vector::NullaryExpr(std::ssize(slots), [&](Index k) { return value(slots[k]); });
  };
  const auto plan_at = [&](const Vector& point) {
    Plan plan = start.plan;
    for (Index k = 0; k < point.size(); ++k) plan[slots[k]] = point[k];
    return plan;
  };
  const numerics::Constrained problem = [&](const Vector& point, bool wants_derivatives) {
    const Plan plan = plan_at(point);
    numerics::Trial trial =
        objective.trial(evaluator(plan, wants_derivatives ? objective.figures_used() : 0), slots);
    if (trial.values.size() == 0) return trial;
    Plan derivatives(plan.size());
    trial.values[0] += roughness(context, plan, derivatives);
    if (wants_derivatives)
      trial.derivatives.row(0) += in_slots([&](std::size_t slot) { return derivatives[slot]; });
    return trial;
  };
  const Plan reaches = reaches_from(context, start.plan);
  const auto edge = [&](double side) {
    return in_slots([&](std::size_t slot) {
      const DecisionVariable& variable = context.choices.variable_of(slot);
      return std::clamp(start.plan[slot] + side * reaches[slot], variable.low, variable.high);
    });
  };
  const Candidate found = made_feasible(plan_at(
      numerics::minimise_under(problem, edge(0), edge(-1), edge(1), tolerance() / 100, trials)));
  return objective.prefers(found, start) ? found : start;
}

std::pair<double, Plan> check_gradients(const Descent& descent, const Candidate& best) {
  const Choices& choices = descent.context.choices;
  const Evaluation found =
      descent.evaluator(best.plan, std::max<std::size_t>(descent.objective.figures_used(), 2));
  Plan tidy = best.plan;
  if (found.figures.empty()) return {NAN, tidy};
  // Each entry is shifted by 1% of its distance from the cheapest plan, with the sign of its
  // derivative, so that no terms of the directional derivative cancel.
  double error = 0;
  for (const std::size_t figure : {outcome_figure, cost_figure}) {
    std::array<Plan, 2> ends = {best.plan, best.plan};
    double foreseen = 0;
    for (const std::size_t slot : choices.indices_where(true)) {
      const DecisionVariable& variable = choices.variable_of(slot);
      const double derivative = found.derivatives[figure][slot];
      if (variable.approach.method == DerivativeMethod::differences) continue;
      if (std::ranges::all_of(found.derivatives,
                              [&](const Plan& derivatives) { return derivatives[slot] == 0; }))
        tidy[slot] = descent.context.cheapest[slot];
      const double shift = std::copysign(
          0.01 * std::abs(best.plan[slot] - descent.context.cheapest[slot]), derivative);
      ends[0][slot] = std::clamp(best.plan[slot] - shift, variable.low, variable.high);
      ends[1][slot] = std::clamp(best.plan[slot] + shift, variable.low, variable.high);
      foreseen += derivative * (ends[1][slot] - ends[0][slot]);
    }
    if (ends[0] == ends[1]) continue;
    const FunctionalValues low = descent.evaluator(ends[0]).figures;
    const FunctionalValues high = descent.evaluator(ends[1]).figures;
    if (low.empty() || high.empty()) return {NAN, tidy};
    // The gradient vanishes at an optimum, so the relative error needs a floor on its denominator.
    const double flat = 1e-3 * std::abs(figure == cost_figure || descent.objective.floor
                                            ? found.figures[figure]
                                            : descent.objective.gain_unit);
    const double change = high[figure] - low[figure];
    if (change != foreseen)
      error = std::max(error,
                       std::abs(change - foreseen) / std::max({std::abs(change), foreseen, flat}));
  }
  return {error, tidy};
}

}  // namespace skerry::workflows::planning
