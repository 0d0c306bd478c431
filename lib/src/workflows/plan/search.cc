#include "workflows/plan/search.h"

#include "workflows/plan/combinations.h"
#include "workflows/plan/starts.h"

#include <fmt/format.h>

namespace skerry::workflows::planning {
namespace {

/// A start counts as finding the best plan if it comes within this fraction of the best gain.
constexpr double same_optimum = 0.02;

class Search {
 public:
  explicit Search(PlanningContext& context)
      : context_(context),
        goal_(context.fine->goal()),
        has_ranges_(!context.choices.indices_where(true).empty()),
        has_options_(!context.choices.indices_where(false).empty()),
        combinations_(context) {}

  Found run() {
    require_enough_money();
    Found found =
        explore("searching", context_.objective, context_.cheapest, goal_.target.has_value());
    if (goal_.target) found = least_cost(found);
    try_other_budgets(found);
    polish(found);
    if (has_ranges_) check_derivatives(found);
    if (goal_.eradicated && goal_.target &&
        !branching_holds(context_, *context_.validation, found.best.plan))
      reach_target_with_individuals(found);
    return found;
  }

 private:
  void check_derivatives(Found& found) {
    context_.begin("checking the gradient");
    const Candidate reviewed = context_
                                   .each(1,
                                         [&](std::size_t /*task*/) {
                                           const auto [error, tidy] = check_gradients(
                                               descent(*context_.fine, found), found.best);
                                           return Candidate{tidy, {error}};
                                         })
                                   .front();
    found.gradient_error = reviewed.figures.front();
    if (reviewed.plan != found.best.plan) {
      const Candidate tidy = context_.evaluate_one(*context_.fine, reviewed.plan);
      if (found.objective.loss(tidy.figures) < found.objective.loss(found.best.figures) + 1e-7)
        found.best = tidy;
    }
  }

  /// Reaches a Target for which the branching equation does not hold. The equation still ranks
  /// plans, but its probabilities are wrong. So the cheapest plan is found for several nominal
  /// probabilities, and individual-based simulation decides which of those plans is enough.
  void reach_target_with_individuals(Found& found) {
    const Plan strongest = found.objective.target ? found.anchor : found.best.plan;
    const auto loss_of = [&](const Plan& plan) {
      context_.begin("trying plans");
      const FunctionalValues figures = context_.evaluate_one(*context_.coarse, plan).figures;
      return figures.empty() ? HUGE_VAL : found.objective.loss(figures[outcome_figure]);
    };
    std::optional<Simulated> best;
    std::map<Plan, std::optional<Simulated>> known;
    const auto scaled = [&](const Plan& plan) {
      const auto [entry, is_new] = known.try_emplace(plan);
      if (is_new) entry->second = scaled_to_target(context_, plan, strongest, *goal_.target);
      const std::optional<Simulated>& own = entry->second;
      if (own &&
          (!best || own->candidate.figures[cost_figure] < best->candidate.figures[cost_figure]))
        best = own;
      return own.has_value();
    };
    const auto cheapest_for = [&](double loss) {
      Objective objective = found.objective;
      objective.is_cost = true;
      objective.target = std::exp(loss);
      return explore("saving money", objective, strongest, false).best.plan;
    };
    if (!scaled(found.best.plan)) scaled(strongest);
    if (best && has_ranges_ && context_.choices.size > 1) {
      scaled(cheapest_for(loss_of(best->candidate.plan)));
    } else if (best && has_options_) {
      std::array<double, 2> levels = {loss_of(best->candidate.plan), loss_of(context_.cheapest)};
      scaled(context_.cheapest);
      for (int halvings = 0; halvings < 10 && std::isfinite(levels[1]); ++halvings) {
        const double middle = (levels[0] + levels[1]) / 2;
        levels[scaled(cheapest_for(middle)) ? 0 : 1] = middle;
      }
    }
    found.objective = context_.objective;
    found.anchor = context_.cheapest;
    context_.begin("trying plans");
    found.best = context_.evaluate_one(*context_.fine, best ? best->candidate.plan : strongest);
    if (best) found.simulated = best->chance;
  }

  [[nodiscard]] Descent descent(const PlanEvaluator& evaluator, const Found& found) const {
    return {context_, evaluator, found.objective, found.anchor};
  }

  void require_enough_money() {
    context_.begin("trying plans");
    Candidate least = context_.evaluate_one(*context_.validation, context_.cheapest);
    if (context_.objective.violation(least.figures) <= 0) return;
    Objective saving = context_.objective;
    saving.is_cost = true;
    saving.budget = HUGE_VAL;
    const Plan found = explore("looking for the cheapest plan", saving, least.plan, true).best.plan;
    if (const Candidate other = context_.evaluate_one(*context_.validation, found);
        saving.prefers(other, least))
      least = other;
    context_.cheapest = least.plan;
    if (least.figures.empty())
      throw std::runtime_error("the cheapest plan cannot be run. Try it with `skerry run`.");
    if (context_.objective.violation(least.figures) <= 0) return;
    if (least.figures[labour_figure] > goal_.person_days)
      refuse(context_.question.scenario()
                 .document.find_section("Goal")
                 ->find("Person-days")
                 ->setting.place,
             fmt::format("no plan was found that takes fewer than {:.6g} person-days. Raise this, "
                         "or lower the ranges.",
                         least.figures[labour_figure]));
    const bool is_yearly = saving.violation(least.figures) > 0;
    refuse(context_.question.scenario()
               .document.find_section("Goal")
               ->find(is_yearly ? "Yearly budget" : "Budget")
               ->setting.place,
           fmt::format(
               "this is below the least possible cost, which is {:.6g}{}. Raise it, or lower the "
               "ranges or the costs that no choice affects.",
               is_yearly ? std::ranges::max(std::span(least.figures).subspan(first_year_figure))
                         : least.figures[cost_figure],
               is_yearly ? " in one year" : ""));
  }

  /// Rescales the objective, so that tolerances are relative to the best plan's gain or cost.
  void rescale(Found& found) const {
    const FunctionalValues& figures = found.best.figures;
    if (figures.empty()) return;
    Objective& objective = found.objective;
    const double gain = std::abs(objective.loss(figures[outcome_figure]) - context_.idle_loss);
    if (gain > 1e-6 * objective.gain_unit) objective.gain_unit = gain;
    if (objective.is_cost && figures[cost_figure] > 1e-9 * objective.cost_unit)
      objective.cost_unit = figures[cost_figure];
  }

  /// Optimises each of `leaders` for up to `rounds` further rounds, until the best one stops
  /// improving. Returns them sorted, with the best first.
  std::vector<Candidate> continue_with(std::vector<Candidate> leaders,
                                       const PlanEvaluator& evaluator, std::size_t rounds,
                                       int trials, Found& found) {
    const auto prefers = [&](const Candidate& a, const Candidate& b) {
      return found.objective.prefers(a, b);
    };
    found.has_converged = false;
    for (std::size_t round = 0; round < rounds && !found.has_converged; ++round) {
      found.best = std::ranges::min(leaders, prefers);
      rescale(found);
      const Descent own = descent(evaluator, found);
      leaders = context_.each(leaders.size(),
                              [&](std::size_t k) { return own.improved(leaders[k], trials); });
      std::ranges::stable_sort(leaders, prefers);
      found.last_gain = std::abs(found.objective.loss(found.best.figures) -
                                 found.objective.loss(leaders.front().figures));
      found.has_converged = found.last_gain < own.tolerance();
      found.best = leaders.front();
    }
    return leaders;
  }

  /// Searches from several starts with the `coarse` evaluator. With `is_brief`, each gets one
  /// round.
  Found explore(const std::string& stage, const Objective& objective, const Plan& anchor,
                bool is_brief) {
    Found found{{}, objective, anchor};
    Plan base = context_.cheapest;
    if (has_options_) {
      found.best = combinations_.best(descent(*context_.coarse, found));
      found.is_exhaustive = combinations_.is_exhaustive();
      for (const std::size_t slot : context_.choices.indices_where(false))
        base[slot] = found.best.plan[slot];
    }
    if (!has_ranges_) return found;
    const bool is_small = context_.is_quick && context_.choices.size <= 12;
    found.starts = context_.options.starts.value_or(is_small ? 8 : 4);
    const std::size_t rounds = is_brief ? 0 : context_.options.rounds;
    context_.begin(stage, 2 * found.starts + 2 * rounds);
    std::vector<Candidate> peaks = context_.each(found.starts, [&](std::size_t k) {
      // With a target, start 1 is the cheapest plan, moved towards the anchor until it is feasible.
      const Plan start = k == 0 && has_options_ ? found.best.plan
                         : k == 1 && objective.target
                             ? base
                             : start_plan(context_.choices, base, k, context_.options.seed);
      return descent(*context_.coarse, found).made_feasible(start);
    });
    const int trials = descent(*context_.coarse, found).usual_trials();
    peaks = continue_with(peaks, *context_.coarse, 1, trials, found);
    found.starts_at_best = std::ranges::count_if(peaks, [&](const Candidate& peak) {
      return found.objective.violation(peak.figures) <= 0 &&
             found.objective.loss(peak.figures) <
                 found.objective.loss(found.best.figures) + same_optimum;
    });
    peaks.resize(std::min<std::size_t>(peaks.size(), 2));
    if (rounds > 0) continue_with(peaks, *context_.coarse, rounds, trials, found);
    return found;
  }

  /// Finishes the search with the `fine` evaluator, if `coarse` is a coarser one.
  void polish(Found& found) {
    if (!context_.has_rough) return;
    const std::size_t rounds = (context_.options.rounds + 3) / 4;
    context_.begin("polishing", 1 + rounds);
    const Descent own = descent(*context_.fine, found);
    const bool had_converged = found.has_converged;
    const double last_gain = found.last_gain;
    continue_with(
        context_.each(1, [&](std::size_t /*task*/) { return own.made_feasible(found.best.plan); }),
        *context_.fine, rounds, own.usual_trials() / 2, found);
    found.has_converged = found.has_converged && had_converged;
    found.last_gain = std::max(found.last_gain, last_gain);
  }

  /// Finds the cheapest plan that reaches the Target. `strongest` comes from only a brief search
  /// for the best outcome, so that search is continued if it falls short.
  Found least_cost(Found strongest) {
    Objective objective = strongest.objective;
    objective.is_cost = true;
    objective.target = figure_of(goal_, *goal_.target);
    const auto reaches = [&](const Plan& plan) {
      context_.begin("trying plans");
      return objective.without_budgets().violation(
                 context_.evaluate_one(*context_.validation, plan).figures) <= 0;
    };
    if (!reaches(strongest.best.plan)) {
      context_.begin("searching further", context_.options.rounds);
      if (has_ranges_)
        continue_with({strongest.best}, *context_.coarse, context_.options.rounds,
                      descent(*context_.coarse, strongest).usual_trials(), strongest);
      if (!reaches(strongest.best.plan)) return strongest;
    }
    if (const double gain = std::abs(objective.loss(*objective.target) - context_.idle_loss);
        gain > 0)
      objective.gain_unit = gain;
    return explore("saving money", objective, strongest.best.plan, false);
  }

  /// Optimises under other budgets, with one round each from the best plan. If one of the results
  /// is better under the original objective, it is a better optimum and replaces the best plan.
  void try_other_budgets(Found& found) {
    if (found.best.figures.empty())
      throw std::runtime_error("no plan could be run. Try the scenario with `skerry run`.");
    const bool has_budget = !found.objective.target && goal_.budget < HUGE_VAL;
    const double reference = has_budget ? goal_.budget : found.best.figures[cost_figure];
    if (!(reference > 0) || !(found.best.figures[cost_figure] > 0 || has_budget)) return;
    std::vector<Descent> descents;
    for (const double share : {0.25, 0.5, 0.75, 1.25, 1.5, 2.0}) {
      Objective objective = context_.objective;
      objective.gain_unit = found.objective.gain_unit;
      objective.budget = share * reference;
      descents.push_back({context_, *context_.coarse, objective, context_.cheapest});
    }
    std::vector<Candidate> others;
    if (has_options_) {
      for (const Descent& own : descents) others.push_back(combinations_.best(own));
    } else {
      context_.begin("trying other budgets", descents.size());
      others = context_.each(descents.size(), [&](std::size_t k) {
        return descents[k].improved(descents[k].made_feasible(found.best.plan),
                                    descents[k].usual_trials());
      });
    }
    for (std::size_t k = 0; k < others.size(); ++k) {
      if (descents[k].objective.violation(others[k].figures) > 0) continue;
      found.for_other_budgets.push_back(others[k].plan);
      if (found.objective.prefers(others[k], found.best)) found.best = others[k];
    }
  }

  PlanningContext& context_;
  const scenario::Goal& goal_;
  bool has_ranges_;
  bool has_options_;
  Combinations combinations_;
};

}  // namespace

double figure_of(const scenario::Goal& goal, double outcome) {
  return goal.eradicated ? -std::log(outcome) : outcome;
}

double outcome_of(const scenario::Goal& goal, double figure) {
  return goal.eradicated ? std::exp(-figure) : figure;
}

Found search(PlanningContext& context) { return Search(context).run(); }

}  // namespace skerry::workflows::planning
