#include "workflows/plan/objective.h"

#include <boost/math/tools/toms748_solve.hpp>

namespace skerry::workflows::planning {
namespace {

/// The objective and the constraint violation of a plan that cannot be run.
constexpr double worst = 1e30;
/// A constraint violation up to this size is put down to round-off in the sums.
constexpr double round_off = 1e-13;

}  // namespace

std::size_t Objective::figures_used() const {
  if (yearly_budget < HUGE_VAL) return SIZE_MAX;
  return 1 + (person_days < HUGE_VAL         ? labour_figure
              : is_cost || budget < HUGE_VAL ? cost_figure
                                             : outcome_figure);
}

numerics::Trial Objective::trial(const Evaluation& evaluation,
                                 std::span<const std::size_t> slots) const {
  const FunctionalValues& figures = evaluation.figures;
  if (figures.empty()) return {};
  struct Row {
    std::size_t figure;
    double value;
    double derivative;  ///< of `value` with respect to that functional value
  };
  const double outcome = figures[outcome_figure];
  const auto of_outcome = [&](double level) {
    return Row{outcome_figure, (loss(outcome) - level) / gain_unit,
               sign / (floor ? std::max(outcome, 0.0) + *floor : 1) / gain_unit};
  };
  const auto of_cost = [&](std::size_t figure, double limit) {
    const double unit = limit > 0 ? limit : cost_unit;
    return Row{figure, (figures[figure] - limit) / unit, 1 / unit};
  };
  std::vector<Row> rows = {is_cost ? of_cost(cost_figure, 0) : of_outcome(0)};
  if (target) rows.push_back(of_outcome(loss(*target)));
  if (budget < HUGE_VAL) rows.push_back(of_cost(cost_figure, budget));
  if (person_days < HUGE_VAL) rows.push_back(of_cost(labour_figure, person_days));
  for (std::size_t f = first_year_figure; f < figures.size() && yearly_budget < HUGE_VAL; ++f)
    rows.push_back(of_cost(f, yearly_budget));
  numerics::Trial result{numerics::Vector::NullaryExpr(
      std::ssize(rows), [&](Eigen::Index r) { return rows[r].value; })};
  if (!evaluation.derivatives.empty())
    result.derivatives = numerics::Matrix::NullaryExpr(
        std::ssize(rows), std::ssize(slots), [&](Eigen::Index r, Eigen::Index k) {
          return rows[r].derivative * evaluation.derivatives[rows[r].figure][slots[k]];
        });
  return result;
}

double Objective::loss(const FunctionalValues& figures) const {
  return figures.empty() ? worst : trial({figures}).values[0];
}

double Objective::violation(const FunctionalValues& figures) const {
  if (figures.empty()) return worst;
  const numerics::Vector values = trial({figures}).values;
  return values.size() > 1 ? values.tail(values.size() - 1).maxCoeff() - round_off : -1;
}

bool Objective::prefers(const Candidate& a, const Candidate& b) const {
  const auto rank = [&](const FunctionalValues& figures) {
    return std::tuple(std::max(violation(figures), 0.0), loss(figures),
                      figures.empty() ? worst : figures[cost_figure]);
  };
  return rank(a.figures) < rank(b.figures);
}

Candidate within_limits(const Objective& objective, const Choices& choices,
                        const Candidate& candidate, Plan anchor, double tolerance,
                        const std::function<Candidate(const Plan&)>& evaluated) {
  if (objective.violation(candidate.figures) <= 0) return candidate;
  for (const std::size_t slot : choices.indices_where(false)) anchor[slot] = candidate.plan[slot];
  if (anchor == candidate.plan) return candidate;
  Candidate best = evaluated(anchor);
  if (objective.violation(best.figures) > 0)
    return objective.prefers(best, candidate) ? best : candidate;
  const auto miss = [&](const FunctionalValues& figures) {
    const double value = std::min(objective.violation(figures), 1e6) + tolerance / 2;
    return std::abs(value) <= tolerance / 2 ? 0 : value;
  };
  if (miss(best.figures) == 0) return best;
  double reached = 0;
  const auto at = [&](double share) {
    Plan plan = anchor;
    for (std::size_t slot = 0; slot < plan.size(); ++slot)
      plan[slot] = std::lerp(anchor[slot], candidate.plan[slot], share);
    const Candidate trial = evaluated(plan);
    if (objective.violation(trial.figures) <= 0 && share > reached)
      std::tie(best, reached) = std::pair(trial, share);
    return miss(trial.figures);
  };
  std::uintmax_t most_trials = 30;
  boost::math::tools::toms748_solve(
      at, 0.0, 1.0, miss(best.figures), miss(candidate.figures),
      [&](double low, double high) { return high - low < tolerance * high / 10; }, most_trials);
  return best;
}

}  // namespace skerry::workflows::planning
