#include <skerry/study/planning/verdict.h>

#include <skerry/inference/diagnostics.h>
#include <skerry/study/planning/scenarios.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::study::planning {
namespace {

constexpr double limit_tolerance = 2e-6;

/// With no more digits than anyone needs, and what is all but at an end of its range put there.
Plan rounded(Plan plan, const Choices& choices) {
  for (const std::size_t slot : choices.slots_that(true)) {
    const Dial& dial = choices.dial_of(slot);
    double& value = plan[slot];
    value = std::clamp(number({fmt::format("{:.7g}", value)}), dial.low, dial.high);
    for (const double end : {dial.low, dial.high})
      value = std::abs(value - end) < 1e-10 * dial.width() ? end : value;
  }
  return plan;
}

/// Values at the ends of their ranges stay there, if the others can make up for it.
Candidate trimmed(Workshop& workshop, const Aim& aim, const Plan& plan, const Plan& anchor) {
  const auto appraised = [&](const Plan& other) {
    return workshop.appraise_one(*workshop.scorer, rounded(other, workshop.choices));
  };
  Plan near = anchor;
  for (const std::size_t slot : workshop.choices.slots_that(true)) {
    const Dial& dial = workshop.choices.dial_of(slot);
    if (plan[slot] == dial.low || plan[slot] == dial.high) near[slot] = plan[slot];
  }
  const Candidate start = appraised(plan);
  if (aim.excess(start.figures) < 1e-3 && near != anchor) {
    Candidate found = within_limits(aim, workshop.choices, start, near, limit_tolerance, appraised);
    if (aim.excess(found.figures) <= 0) return found;
  }
  return within_limits(aim, workshop.choices, start, anchor, limit_tolerance, appraised);
}

/// The plan that keeps the limits on the scorer's draws, by this share of them.
Plan kept_within(Workshop& workshop, const Found& found, double margin) {
  const auto tightened = [&](Aim aim) {
    aim.budget *= 1 - margin;
    aim.yearly_budget *= 1 - margin;
    return aim;
  };
  Plan plan = found.best.plan;
  if (found.aim.target) {
    Aim reaching = found.aim;
    reaching.budget = reaching.yearly_budget = HUGE_VAL;
    *reaching.target -= reaching.sign * margin * std::abs(*reaching.target);
    plan = trimmed(workshop, reaching, plan, found.anchor).plan;
    // With these options, no effort is enough on the draws that the search did not see.
    if (!workshop.choices.slots_that(false).empty() &&
        reaching.excess(workshop.appraise_one(*workshop.scorer, plan).figures) > 1e-6)
      plan = found.anchor;
  }
  const Candidate paid = trimmed(workshop, tightened(workshop.aim), plan, workshop.cheapest);
  return workshop.aim.excess(paid.figures) <= 0 ? paid.plan : workshop.cheapest;
}

/// On a point. The best plan may change faster than the one that the sums were first tried on.
void refine_sums(Workshop& workshop, const Plan& plan) {
  if (workshop.scorer->step) return;
  Appraiser trial = *workshop.scorer;
  trial.draws = {{}};
  Figures known = workshop.appraise_one(trial, plan).figures;
  for (int halvings = 0; halvings < 8 && !known.empty(); ++halvings) {
    trial.gap /= 2;
    const Figures closer = workshop.appraise_one(trial, plan).figures;
    const auto holds = [&](std::size_t f) {
      return std::abs(closer[f] - known[f]) <= allowed_sum_error * std::abs(closer[f]);
    };
    if (closer.empty() || (holds(outcome_figure) && holds(cost_figure))) return;
    workshop.scorer->gap = trial.gap;
    known = closer;
  }
}

Scored scored(Workshop& workshop, const scenario::Section& document) {
  Scored result{workshop.scorer_of(workshop.set_up(document))};
  result.by_draw = workshop.by_draw(result.appraiser, {{}}).front();
  for (std::size_t k = 0; k < result.by_draw.size(); ++k) {
    if (result.by_draw[k].figures.empty())
      std::ignore = result.appraiser.at({}, result.appraiser.draws[k]);  // throws the reason
  }
  result.figures = result.appraiser.combined(result.by_draw).figures;
  return result;
}

/// The standard error of a chance under another budget, which is only drawn.
constexpr double error_of_other_budgets = 0.02;

double figure_of(const scenario::Goal& goal, const Frequencies& chance) {
  // exp(-1000) is 0.
  return std::min(planning::figure_of(goal, chance.mean(0)), 1e3);
}

/// Replaces a chance of eradication by that of individuals, unless the branching equation holds.
/// `known` is that chance, if the search has found it.
void score_with_individuals(Workshop& workshop, Scored& scored,
                            const std::optional<Frequencies>& known = {}) {
  const scenario::Goal& goal = scored.appraiser.goal();
  if (!goal.eradicated || (!known && branching_holds(workshop, scored.appraiser, {}))) return;
  scored.simulated = known ? *known : simulate(workshop, scored.appraiser, {});
  scored.figures[outcome_figure] = figure_of(goal, *scored.simulated);
}

bool differs_by_rounding_alone(const Plan& a, const Plan& b, const Choices& choices) {
  for (std::size_t slot = 0; slot < a.size(); ++slot) {
    if (std::abs(a[slot] - b[slot]) > 1e-5 * choices.dial_of(slot).width()) return false;
  }
  return true;
}

/// Each effort at its mean over place and time, and all of them scaled to the plan's cost.
std::optional<Plan> spread_evenly(Workshop& workshop, const Plan& plan, double cost) {
  const Choices& choices = workshop.choices;
  Plan none = plan;
  Plan even = plan;
  for (const Dial& dial : choices.dials) {
    if (!dial.is_smooth() || dial.slots() == 1) continue;
    std::ranges::fill(dial.of(none), dial.mean(workshop.cheapest));
    std::ranges::fill(dial.of(even), dial.mean(plan));
  }
  if (none == even) return std::nullopt;
  Aim aim = workshop.aim;
  aim.budget = cost > 0 ? cost : HUGE_VAL;
  aim.yearly_budget = HUGE_VAL;
  const auto appraised = [&](const Plan& other) {
    return workshop.appraise_one(*workshop.scorer, other);
  };
  Candidate found = appraised(even);
  for (const double factor : {1.2, 2.0, 5.0, 50.0}) {
    if (!(cost > 0) || aim.excess(found.figures) > -1e-4) break;
    Plan more = even;
    for (std::size_t slot = 0; slot < more.size(); ++slot)
      more[slot] = std::clamp(std::lerp(none[slot], even[slot], factor), choices.dial_of(slot).low,
                              choices.dial_of(slot).high);
    const Candidate dearer = appraised(more);
    // Effort that costs nothing is left at its mean.
    if (!dearer.figures.empty() &&
        !(dearer.figures[cost_figure] > found.figures[cost_figure] * (1 + 1e-6)))
      break;
    found = dearer;
  }
  if (aim.excess(found.figures) > 1e-5)
    found = within_limits(aim, choices, found, none, 1e-5, appraised);
  return found.figures.empty() ? std::nullopt : std::optional(found.plan);
}

}  // namespace

Json Scored::json() const {
  const scenario::Goal& goal = appraiser.goal();
  Json entry = {
      {"objective", simulated ? simulated->mean(0) : outcome_of(goal, figures[outcome_figure])},
      {"cost", figures[cost_figure]}};
  if (simulated) entry.update({{"se", simulated->error(0)}, {"replicates", simulated->replicates}});
  if (!appraiser.setup->scenario().evidence.posterior) return entry;
  const auto count = static_cast<double>(by_draw.size());
  std::vector<double> outcomes;
  double squares = 0;
  double cost = 0;
  for (const Appraisal& one : by_draw) {
    outcomes.push_back(outcome_of(goal, one.figures[outcome_figure]));
    squares += std::pow(outcomes.back() - entry["objective"].get<double>(), 2);
    cost += one.figures[cost_figure] / count;
  }
  std::ranges::sort(outcomes);
  entry.update(
      {{"cost", std::min(cost, figures[cost_figure])}, {"highest_cost", figures[cost_figure]}});
  // One replicate for each draw does not give any draw's own chance.
  if (simulated) {
    entry.update({{"q05", nullptr}, {"q95", nullptr}});
    return entry;
  }
  entry.update({{"se", std::sqrt(squares / count / std::max(count - 1, 1.0))},
                {"q05", inference::quantile_of(outcomes, 0.05)},
                {"q95", inference::quantile_of(outcomes, 0.95)}});
  return entry;
}

Verdict verdict_on(Workshop& workshop, const Found& found, output::Folder* folder,
                   const fem::Communicator& world) {
  const scenario::Scenario& question = workshop.question.scenario();
  const std::size_t draws = workshop.scorer->draws.size();
  workshop.begin("scoring the plan", 12 * draws);
  refine_sums(workshop, found.best.plan);
  Plan plan;
  std::optional<Scored> own;
  // The file's formulas may differ from the search's by round-off, and its automatic steps with
  // them.
  for (const double margin : {1e-10, 1e-5, 1e-3, 0.1}) {
    plan = kept_within(workshop, found, margin);
    world.on_root([&] { write_plan_scenario(workshop.question, workshop.choices, plan, *folder); });
    // The file's own paths hold only once it has replaced any earlier plan, so its text is read.
    own = scored(workshop,
                 scenario::parse_document(to_text(scenario_of(question, workshop.choices, plan)),
                                          workshop.options.directory / "plan.prm"));
    if (workshop.aim.excess(own->figures) <= 0) break;
  }
  if (workshop.aim.excess(own->figures) > 0)
    throw std::runtime_error("no plan was found that keeps within the budget.");
  Verdict verdict{
      plan, *own,
      scored(workshop, scenario_without_action(question, workshop.choices, workshop.cheapest))};
  if (const auto even = spread_evenly(workshop, plan, own->figures[cost_figure]))
    verdict.even = scored(workshop, scenario_of(question, workshop.choices, *even));
  std::vector<Candidate> others = workshop.appraise(*workshop.scorer, found.for_other_budgets);
  score_with_individuals(workshop, verdict.own,
                         differs_by_rounding_alone(plan, found.best.plan, workshop.choices)
                             ? found.simulated
                             : std::nullopt);
  score_with_individuals(workshop, verdict.idle);
  if (verdict.even) score_with_individuals(workshop, *verdict.even);
  const scenario::Goal& goal = workshop.scorer->goal();
  for (Candidate& other : others) {
    if (other.figures.empty()) continue;
    if (goal.eradicated && !branching_holds(workshop, *workshop.scorer, other.plan))
      other.figures[outcome_figure] =
          figure_of(goal, simulate(workshop, *workshop.scorer, other.plan, error_of_other_budgets));
    verdict.other_budgets.push_back(other.figures);
  }
  return verdict;
}

}  // namespace skerry::study::planning
