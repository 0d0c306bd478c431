#include <skerry/study/planning/descent.h>

#include <skerry/study/planning/starts.h>

namespace skerry::study::planning {
namespace {

using Eigen::Index;
using inference::Vector;

/// The loss of a map whose neighbouring stations all differ by a typical effort. Where the goal is
/// indifferent, it picks the smoothest map.
constexpr double roughness_loss = 2e-3;

/// Adds the slopes of the loss that it returns.
double roughness(const Workshop& workshop, const Plan& plan, Plan& slopes) {
  double loss = 0;
  for (const Dial& dial : workshop.choices.dials) {
    if (!dial.lattice || dial.lattice->neighbours.empty()) continue;
    const double unit =
        dial.width() * std::max(share_used(dial, workshop.typical.plan, workshop.cheapest), 1e-6);
    const double weight =
        roughness_loss /
        (unit * unit * static_cast<double>(dial.pieces * dial.lattice->neighbours.size()));
    for (std::size_t first = dial.first; first < dial.first + dial.slots();
         first += dial.places()) {
      for (const auto& [a, b] : dial.lattice->neighbours) {
        const double rise = plan[first + b] - plan[first + a];
        loss += weight * rise * rise;
        slopes[first + b] += 2 * weight * rise;
        slopes[first + a] -= 2 * weight * rise;
      }
    }
  }
  return loss;
}

/// [slot] How far one round may go. A Range may be far wider than any plan that can be paid for.
Plan reaches_from(const Workshop& workshop, const Plan& plan) {
  double most_used = 0;
  for (const Dial& dial : workshop.choices.dials) {
    if (dial.is_smooth())
      most_used = std::max(most_used, share_used(dial, plan, workshop.cheapest));
  }
  Plan reaches(plan.size());
  for (const Dial& dial : workshop.choices.dials) {
    const double used =
        most_used > 0 ? std::max(share_used(dial, plan, workshop.cheapest), most_used / 2) : 1;
    for (std::size_t slot = dial.first; slot < dial.first + dial.slots(); ++slot)
      reaches[slot] = 5 * (used * dial.width() + std::abs(plan[slot] - workshop.cheapest[slot]));
  }
  return reaches;
}

}  // namespace

double Descent::tolerance() const {
  return workshop.is_quick ? (appraiser.step ? 2e-5 : 1e-6) : 1e-3;
}

int Descent::usual_trials() const { return workshop.is_quick ? (appraiser.step ? 60 : 150) : 20; }

Candidate Descent::admitted(const Plan& plan) const {
  const auto appraised = [&](const Plan& other) {
    return Candidate{other, appraiser(other).figures};
  };
  return within_limits(aim, workshop.choices, appraised(plan), anchor, tolerance() / 10, appraised);
}

Candidate Descent::improved(const Candidate& start, int trials) const {
  const std::vector<std::size_t> slots = workshop.choices.slots_that(true);
  if (slots.empty() || start.figures.empty()) return start;
  const auto in_slots = [&](const std::function<double(std::size_t)>& value) -> Vector {
    return Vector::NullaryExpr(std::ssize(slots), [&](Index k) { return value(slots[k]); });
  };
  const auto plan_at = [&](const Vector& point) {
    Plan plan = start.plan;
    for (Index k = 0; k < point.size(); ++k) plan[slots[k]] = point[k];
    return plan;
  };
  const inference::Constrained problem = [&](const Vector& point, bool wants_slopes) {
    const Plan plan = plan_at(point);
    inference::Trial trial =
        aim.trial(appraiser(plan, wants_slopes ? aim.figures_used() : 0), slots);
    if (trial.values.size() == 0) return trial;
    Plan slopes(plan.size());
    trial.values[0] += roughness(workshop, plan, slopes);
    if (wants_slopes)
      trial.slopes.row(0) += in_slots([&](std::size_t slot) { return slopes[slot]; });
    return trial;
  };
  const Plan reaches = reaches_from(workshop, start.plan);
  const auto edge = [&](double side) {
    return in_slots([&](std::size_t slot) {
      const Dial& dial = workshop.choices.dial_of(slot);
      return std::clamp(start.plan[slot] + side * reaches[slot], dial.low, dial.high);
    });
  };
  const Candidate found = admitted(plan_at(
      inference::minimise_under(problem, edge(0), edge(-1), edge(1), tolerance() / 100, trials)));
  return aim.prefers(found, start) ? found : start;
}

std::pair<double, Plan> review(const Descent& descent, const Candidate& best) {
  const Choices& choices = descent.workshop.choices;
  const Appraisal found =
      descent.appraiser(best.plan, std::max<std::size_t>(descent.aim.figures_used(), 2));
  Plan tidy = best.plan;
  if (found.figures.empty()) return {NAN, tidy};
  // The way is towards the cheapest plan or away from it, whichever raises the figure, so that no
  // terms cancel.
  double error = 0;
  for (const std::size_t figure : {outcome_figure, cost_figure}) {
    std::array<Plan, 2> ends = {best.plan, best.plan};
    double foreseen = 0;
    for (const std::size_t slot : choices.slots_that(true)) {
      const Dial& dial = choices.dial_of(slot);
      const double slope = found.slopes[figure][slot];
      if (dial.approach.way == Way::differences) continue;
      if (std::ranges::all_of(found.slopes, [&](const Plan& slopes) { return slopes[slot] == 0; }))
        tidy[slot] = descent.workshop.cheapest[slot];
      const double shift =
          std::copysign(0.01 * std::abs(best.plan[slot] - descent.workshop.cheapest[slot]), slope);
      ends[0][slot] = std::clamp(best.plan[slot] - shift, dial.low, dial.high);
      ends[1][slot] = std::clamp(best.plan[slot] + shift, dial.low, dial.high);
      foreseen += slope * (ends[1][slot] - ends[0][slot]);
    }
    if (ends[0] == ends[1]) continue;
    const Figures low = descent.appraiser(ends[0]).figures;
    const Figures high = descent.appraiser(ends[1]).figures;
    if (low.empty() || high.empty()) return {NAN, tidy};
    // Where a figure is at its best, it has no slope to be right about.
    const double flat =
        1e-3 * std::abs(figure == cost_figure || descent.aim.floor ? found.figures[figure]
                                                                   : descent.aim.gain_unit);
    const double change = high[figure] - low[figure];
    if (change != foreseen)
      error = std::max(error,
                       std::abs(change - foreseen) / std::max({std::abs(change), foreseen, flat}));
  }
  return {error, tidy};
}

}  // namespace skerry::study::planning
