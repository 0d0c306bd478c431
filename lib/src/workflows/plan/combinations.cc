#include "workflows/plan/combinations.h"

#include "support/random.h"

namespace skerry::workflows::planning {
namespace {

/// Applies to `base` the changes of both `first` and `second`. The functional values are estimated
/// by assuming that the two effects are additive.
Candidate joined(const Candidate& base, Candidate first, const Candidate& second) {
  for (std::size_t slot = 0; slot < base.plan.size(); ++slot) {
    if (second.plan[slot] != base.plan[slot]) first.plan[slot] = second.plan[slot];
  }
  if (second.figures.empty() || base.figures.empty()) first.figures.clear();
  for (std::size_t f = 0; f < first.figures.size(); ++f)
    first.figures[f] += second.figures[f] - base.figures[f];
  return first;
}

}  // namespace

Combinations::Combinations(PlanningContext& context)
    : context_(context),
      slots_(context.choices.indices_where(false)),
      has_ranges_(slots_.size() < context.choices.size) {}

bool Combinations::is_exhaustive() const {
  double count = 1;
  for (const std::size_t slot : slots_)
    count *= static_cast<double>(context_.choices.variable_of(slot).options.size());
  return count <= (has_ranges_ ? 16 : 256) * (context_.is_quick ? 4 : 1);
}

Plan Combinations::options_of(const Plan& plan) const {
  Plan own = context_.typical.plan;
  for (const std::size_t slot : slots_) own[slot] = plan[slot];
  return own;
}

std::vector<Candidate> Combinations::tried(const Descent& descent, const std::vector<Plan>& plans) {
  std::vector<Plan> fresh;
  for (const Plan& plan : plans) {
    if (known_.try_emplace(options_of(plan)).second) fresh.push_back(options_of(plan));
  }
  const std::vector<Candidate> found = context_.each(fresh.size(), [&](std::size_t k) {
    const Candidate start = descent.made_feasible(fresh[k]);
    // A combination that is over budget even with the cheapest efforts needs no optimisation.
    const bool is_hopeless =
        !descent.objective.target && descent.objective.violation(start.figures) > 0;
    return is_hopeless ? start : descent.improved(start, descent.usual_trials() / 2);
  });
  for (std::size_t k = 0; k < fresh.size(); ++k) known_[fresh[k]] = found[k];
  std::vector<Candidate> wanted;
  wanted.reserve(plans.size());
  for (const Plan& plan : plans) wanted.push_back(known_[options_of(plan)]);
  return wanted;
}

std::vector<Plan> Combinations::all() const {
  std::vector<Plan> plans = {context_.cheapest};
  for (const std::size_t slot : slots_) {
    std::vector<Plan> longer;
    for (const double option : context_.choices.variable_of(slot).options) {
      for (const Plan& plan : plans) longer.emplace_back(plan)[slot] = option;
    }
    plans = std::move(longer);
  }
  return plans;
}

std::vector<Plan> Combinations::neighbours(const Plan& plan) const {
  std::vector<Plan> plans;
  for (const std::size_t slot : slots_) {
    for (const double option : context_.choices.variable_of(slot).options) {
      if (option != plan[slot]) plans.emplace_back(plan)[slot] = option;
    }
  }
  return plans;
}

/// Builds a plan greedily from the cheapest one. Single changes are taken in order of gain per unit
/// cost, and each is kept if it improves the plan, assuming that their effects are additive.
Plan Combinations::greedy(const Descent& descent) {
  const Candidate base = tried(descent, {context_.cheapest}).front();
  std::vector<Candidate> singles = tried(descent, neighbours(base.plan));
  std::erase_if(singles,
                [&](const Candidate& one) { return one.figures.empty() || base.figures.empty(); });
  std::ranges::stable_sort(singles, {}, [&](const Candidate& one) {
    return (descent.objective.loss(one.figures[outcome_figure]) -
            descent.objective.loss(base.figures[outcome_figure])) /
           std::max(one.figures[cost_figure] - base.figures[cost_figure],
                    1e-9 * descent.objective.cost_unit);
  });
  Candidate sum = base;
  for (const Candidate& one : singles) {
    if (const Candidate more = joined(base, sum, one); descent.objective.prefers(more, sum))
      sum = more;
  }
  return sum.plan;
}

/// Local search that changes one option at a time, or two if no single change helps. If there are
/// many pairs of changes, only the most promising are tried.
Candidate Combinations::climb(const Descent& descent, const Plan& start) {
  const auto prefers = [&](const Candidate& a, const Candidate& b) {
    return descent.objective.prefers(a, b);
  };
  const std::size_t most_pairs = has_ranges_ ? 16 : 200;
  for (Candidate here = tried(descent, {start}).front();;) {
    const std::vector<Candidate> singles = tried(descent, neighbours(here.plan));
    Candidate next = std::ranges::min(singles, prefers);
    if (!prefers(next, here)) {
      std::vector<Candidate> pairs;
      for (std::size_t a = 0; a < singles.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) pairs.push_back(joined(here, singles[a], singles[b]));
        std::ranges::stable_sort(pairs, prefers);
        pairs.resize(std::min(pairs.size(), most_pairs));
      }
      std::vector<Plan> plans = {here.plan};
      std::ranges::transform(pairs, std::back_inserter(plans), &Candidate::plan);
      next = std::ranges::min(tried(descent, plans), prefers);
    }
    if (!prefers(next, here)) return here;
    here = next;
  }
}

Candidate Combinations::best(const Descent& descent) {
  if (has_ranges_) known_.clear();  // the cached optima were for another objective
  const auto prefers = [&](const Candidate& a, const Candidate& b) {
    return descent.objective.prefers(a, b);
  };
  if (is_exhaustive()) {
    const std::vector<Plan> plans = all();
    context_.begin("trying every combination", known_.empty() ? plans.size() : 0);
    return std::ranges::min(tried(descent, plans), prefers);
  }
  context_.begin("trying combinations", 0);
  std::vector<Candidate> peaks = {climb(descent, greedy(descent))};
  for (std::size_t start = 1; start < context_.options.starts.value_or(3); ++start) {
    RandomStream stream({context_.options.seed, start}, RandomUse::planning, 1);
    Plan plan = descent.anchor;
    for (const std::size_t slot : slots_) {
      const std::vector<double>& options = context_.choices.variable_of(slot).options;
      if (start > 1) plan[slot] = options[stream() % options.size()];
    }
    peaks.push_back(climb(descent, plan));
  }
  return std::ranges::min(peaks, prefers);
}

}  // namespace skerry::workflows::planning
