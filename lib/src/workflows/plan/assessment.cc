#include "workflows/plan/assessment.h"

#include "numerics/diagnostics.h"
#include "support/text.h"
#include "workflows/plan/scenarios.h"

#include <fmt/format.h>

namespace skerry::workflows::planning {
namespace {

constexpr double limit_tolerance = 2e-6;

/// Rounds the continuous entries to 7 significant digits, and snaps any that is very close to an
/// end of its range to that end.
Plan rounded(Plan plan, const Choices& choices) {
  for (const std::size_t slot : choices.indices_where(true)) {
    const DecisionVariable& variable = choices.variable_of(slot);
    double& value = plan[slot];
    value = std::clamp(number({fmt::format("{:.7g}", value)}), variable.low, variable.high);
    for (const double end : {variable.low, variable.high})
      value = std::abs(value - end) < 1e-10 * variable.width() ? end : value;
  }
  return plan;
}

/// Rounds the plan, and moves it towards `anchor` until `validation` finds it feasible. Entries at
/// an end of their range stay there if moving the others is enough.
Candidate trimmed(PlanningContext& context, const Objective& objective, const Plan& plan,
                  const Plan& anchor) {
  const auto evaluated = [&](const Plan& other) {
    return context.evaluate_one(*context.validation, rounded(other, context.choices));
  };
  Plan near = anchor;
  for (const std::size_t slot : context.choices.indices_where(true)) {
    const DecisionVariable& variable = context.choices.variable_of(slot);
    if (plan[slot] == variable.low || plan[slot] == variable.high) near[slot] = plan[slot];
  }
  const Candidate start = evaluated(plan);
  if (objective.violation(start.figures) < 1e-3 && near != anchor) {
    Candidate found =
        within_limits(objective, context.choices, start, near, limit_tolerance, evaluated);
    if (objective.violation(found.figures) <= 0) return found;
  }
  return within_limits(objective, context.choices, start, anchor, limit_tolerance, evaluated);
}

/// Adjusts the best plan so that it meets the constraints on the draws of `validation`, with the
/// relative safety margin `margin`.
Plan kept_within(PlanningContext& context, const Found& found, double margin) {
  const auto tightened = [&](Objective objective) {
    objective.budget *= 1 - margin;
    objective.yearly_budget *= 1 - margin;
    objective.person_days *= 1 - margin;
    return objective;
  };
  Plan plan = found.best.plan;
  if (found.objective.target) {
    Objective reaching = found.objective.without_budgets();
    *reaching.target -= reaching.sign * margin * std::abs(*reaching.target);
    plan = trimmed(context, reaching, plan, found.anchor).plan;
    // If no effort reaches the target with these options on the unseen draws, take the anchor.
    if (!context.choices.indices_where(false).empty() &&
        reaching.violation(context.evaluate_one(*context.validation, plan).figures) > 1e-6)
      plan = found.anchor;
  }
  const Candidate paid = trimmed(context, tightened(context.objective), plan, context.cheapest);
  return context.objective.violation(paid.figures) <= 0 ? paid.plan : context.cheapest;
}

/// On a point, halves the quadrature spacing of `validation` until the outcome and the cost
/// converge. The best plan may vary faster in time than the plan for which the spacing was first
/// chosen.
void refine_sums(PlanningContext& context, const Plan& plan) {
  if (context.validation->step) return;
  PlanEvaluator trial = *context.validation;
  trial.draws = {{}};
  FunctionalValues known = context.evaluate_one(trial, plan).figures;
  for (int halvings = 0; halvings < 8 && !known.empty(); ++halvings) {
    trial.gap /= 2;
    const FunctionalValues closer = context.evaluate_one(trial, plan).figures;
    const auto holds = [&](std::size_t f) {
      return std::abs(closer[f] - known[f]) <= allowed_sum_error * std::abs(closer[f]);
    };
    if (closer.empty() || (holds(outcome_figure) && holds(cost_figure))) return;
    context.validation->gap = trial.gap;
    known = closer;
  }
}

Scored scored(PlanningContext& context, const scenario::Section& document) {
  Scored result{context.scorer_of(context.set_up(document))};
  result.by_draw = context.by_draw(result.evaluator, {{}}).front();
  for (std::size_t k = 0; k < result.by_draw.size(); ++k) {
    if (result.by_draw[k].figures.empty())
      std::ignore = result.evaluator.at({}, result.evaluator.draws[k]);  // throws the cause
  }
  result.figures = result.evaluator.combined(result.by_draw).figures;
  return result;
}

/// The standard error wanted for the probability of eradication under each other budget. It can be
/// large, because those probabilities only show the trend.
constexpr double error_of_other_budgets = 0.02;

double simulated_figure(const scenario::Goal& goal, const Frequencies& chance) {
  // A probability of 0 has an infinite risk. The cap loses nothing, since exp(-1000) rounds to 0.
  return std::min(planning::figure_of(goal, chance.mean(0)), 1e3);
}

/// Replaces the probability of eradication by that from individual-based simulation, unless the
/// branching equation holds. `known` is the simulated probability, if the search already has it.
void score_with_individuals(PlanningContext& context, Scored& scored,
                            const std::optional<Frequencies>& known = {}) {
  const scenario::Goal& goal = scored.evaluator.goal();
  if (!goal.eradicated || (!known && branching_holds(context, scored.evaluator, {}))) return;
  scored.simulated = known ? *known : simulate(context, scored.evaluator, {});
  scored.figures[outcome_figure] = simulated_figure(goal, *scored.simulated);
}

bool differs_by_rounding_alone(const Plan& a, const Plan& b, const Choices& choices) {
  for (std::size_t slot = 0; slot < a.size(); ++slot) {
    if (std::abs(a[slot] - b[slot]) > 1e-5 * choices.variable_of(slot).width()) return false;
  }
  return true;
}

/// Returns the plan with each effort replaced by its mean over place and time, and all of them
/// scaled so that the plan costs `cost`. Returns nothing if there is no effort to spread.
std::optional<Plan> spread_evenly(PlanningContext& context, const Plan& plan, double cost) {
  const Choices& choices = context.choices;
  Plan none = plan;
  Plan even = plan;
  for (const DecisionVariable& variable : choices.variables) {
    if (!variable.is_smooth() || variable.slots() == 1) continue;
    std::ranges::fill(variable.of(none), variable.mean(context.cheapest));
    std::ranges::fill(variable.of(even), variable.mean(plan));
  }
  if (none == even) return std::nullopt;
  Objective objective = context.objective.without_budgets();
  objective.budget = cost > 0 ? cost : HUGE_VAL;
  const auto evaluated = [&](const Plan& other) {
    return context.evaluate_one(*context.validation, other);
  };
  Candidate found = evaluated(even);
  for (const double factor : {1.2, 2.0, 5.0, 50.0}) {
    if (!(cost > 0) || objective.violation(found.figures) > -1e-4) break;
    Plan more = even;
    for (std::size_t slot = 0; slot < more.size(); ++slot)
      more[slot] = std::clamp(std::lerp(none[slot], even[slot], factor),
                              choices.variable_of(slot).low, choices.variable_of(slot).high);
    const Candidate dearer = evaluated(more);
    // If more effort costs nothing more, the effort is left at its mean.
    if (!dearer.figures.empty() &&
        !(dearer.figures[cost_figure] > found.figures[cost_figure] * (1 + 1e-6)))
      break;
    found = dearer;
  }
  if (objective.violation(found.figures) > 1e-5)
    found = within_limits(objective, choices, found, none, 1e-5, evaluated);
  return found.figures.empty() ? std::nullopt : std::optional(found.plan);
}

}  // namespace

Json Scored::json() const {
  const scenario::Goal& goal = evaluator.goal();
  Json entry = {
      {"objective", simulated ? simulated->mean(0) : outcome_of(goal, figures[outcome_figure])},
      {"cost", figures[cost_figure]},
      {"person_days", figures[labour_figure]}};
  if (simulated) entry.update({{"se", simulated->error(0)}, {"replicates", simulated->replicates}});
  if (!evaluator.compiled->scenario().fit_input.posterior || goal.is_simulated) return entry;
  const auto count = static_cast<double>(by_draw.size());
  std::vector<double> outcomes;
  double squares = 0;
  double cost = 0;
  for (const Evaluation& one : by_draw) {
    outcomes.push_back(outcome_of(goal, one.figures[outcome_figure]));
    squares += std::pow(outcomes.back() - entry["objective"].get<double>(), 2);
    cost += one.figures[cost_figure] / count;
  }
  std::ranges::sort(outcomes);
  entry.update(
      {{"cost", std::min(cost, figures[cost_figure])}, {"highest_cost", figures[cost_figure]}});
  // Each replicate has its own draw, so no draw's own probability is known, nor their quantiles.
  if (simulated) {
    entry.update({{"q05", nullptr}, {"q95", nullptr}});
    return entry;
  }
  entry.update({{"se", std::sqrt(squares / count / std::max(count - 1, 1.0))},
                {"q05", numerics::quantile_of(outcomes, 0.05)},
                {"q95", numerics::quantile_of(outcomes, 0.95)}});
  return entry;
}

Assessment assessment_of(PlanningContext& context, const Found& found, output::Folder* folder,
                         const Communicator& world) {
  const scenario::Scenario& question = context.question.scenario();
  const std::size_t draws = context.validation->draws.size();
  context.begin("scoring the plan", 12 * draws);
  refine_sums(context, found.best.plan);
  Plan plan;
  std::optional<Scored> own;
  // The formulas in the file may differ from those of the search by round-off, which can change the
  // automatic steps. So the safety margin grows until the written plan is feasible.
  for (const double margin : {1e-10, 1e-5, 1e-3, 0.1}) {
    plan = kept_within(context, found, margin);
    world.on_root([&] { write_plan_scenario(context.question, context.choices, plan, *folder); });
    // The paths in plan.prm are valid only after the new results have replaced any earlier plan. So
    // the scenario is parsed from text in memory, rather than read from the file.
    own = scored(context,
                 scenario::parse_document(to_text(scenario_of(question, context.choices, plan)),
                                          context.options.directory / "plan.prm"));
    if (context.objective.violation(own->figures) <= 0) break;
  }
  if (context.objective.violation(own->figures) > 0)
    throw std::runtime_error("no plan was found that keeps within the budget.");
  Assessment assessment{
      plan, *own,
      scored(context, scenario_without_action(question, context.choices, context.cheapest))};
  if (const auto even = spread_evenly(context, plan, own->figures[cost_figure]))
    assessment.even = scored(context, scenario_of(question, context.choices, *even));
  std::vector<Candidate> others = context.evaluate(*context.validation, found.for_other_budgets);
  score_with_individuals(context, assessment.own,
                         differs_by_rounding_alone(plan, found.best.plan, context.choices)
                             ? found.simulated
                             : std::nullopt);
  score_with_individuals(context, assessment.idle);
  if (assessment.even) score_with_individuals(context, *assessment.even);
  const scenario::Goal& goal = context.validation->goal();
  for (Candidate& other : others) {
    if (other.figures.empty()) continue;
    if (goal.eradicated && !goal.is_simulated &&
        !branching_holds(context, *context.validation, other.plan))
      other.figures[outcome_figure] = simulated_figure(
          goal, simulate(context, *context.validation, other.plan, error_of_other_budgets));
    assessment.other_budgets.push_back(other.figures);
  }
  return assessment;
}

}  // namespace skerry::workflows::planning
