#include <skerry/study/planning/individuals.h>

#include <skerry/chance/channels.h>
#include <skerry/chance/lines/prospects.h>
#include <skerry/study/replicates/checks.h>
#include <skerry/study/replicates/stride.h>

namespace skerry::study::planning {
namespace {

using inference::Numbers;

constexpr std::size_t most_draws_tried = 8;

/// The search for the target ends when the plans on its two sides differ by this share of the cost.
constexpr double allowed_overspending = 0.005;
constexpr int most_halvings = 16;

model::SpeciesList eradicated_lineage(const Setup& setup) {
  const std::size_t species = setup.scenario().planning.goal->eradicated.value_or(0);
  for (const model::SpeciesList& lineage :
       chance::whole_lineages(setup.protocol(), setup.system({}, setup.protocol()))) {
    if (std::ranges::count(lineage, species) > 0) return lineage;
  }
  return {species};
}

}  // namespace

bool branching_holds(Workshop& workshop, const Appraiser& appraiser, const Plan& plan) {
  const Setup& setup = *appraiser.setup;
  const model::SpeciesList lineage = eradicated_lineage(setup);
  workshop.begin("checking the branching equation");
  const std::vector<Numbers> verdicts =
      workshop.crew.map(std::min(appraiser.draws.size(), most_draws_tried), [&](std::size_t k) {
        const Bound bound = appraiser.choices().bound(plan, appraiser.draws[k], false);
        solver::Specification run = replicate_of(setup.specify_between(bound.values, bound.courses),
                                                 setup.parsed(), bound.values, bound.courses);
        if (appraiser.step) run.protocol.time.step = appraiser.step;
        const chance::Estimate estimate = chance::eradication_by_branching(
            run, lineage, setup.mesh().network, setup.zoned().map_variables);
        return Numbers{estimate.holds ? 1.0 : 0.0};
      });
  return std::ranges::count(verdicts, Numbers{0}) == 0;
}

Frequencies simulate(Workshop& workshop, const Appraiser& appraiser, const Plan& plan, double error,
                     std::optional<double> target) {
  if (!workshop.replicates_step) {
    workshop.begin("choosing the replicates' step");
    workshop.replicates_step = workshop.crew.map(1, [&](std::size_t /*task*/) {
      return Numbers{replicates_step(workshop.question, listener({})).value_or(0)};
    })[0][0];
  }
  const Setup& setup = *appraiser.setup;
  const model::SpeciesList lineage = eradicated_lineage(setup);
  const Bound bound = appraiser.choices().bound(plan, {}, false);
  const auto is_eradicated = [&](std::size_t /*replicate*/, const solver::State& /*state*/,
                                 const chance::Herd& herd) {
    return Numbers{has_none_of(lineage, herd) ? 1.0 : 0.0};
  };
  const auto is_enough = [&](const Frequencies& found) {
    return found.are_known_within(error) ||
           (target && std::abs(found.mean(0) - *target) > 3.5 * found.error(0));
  };
  const double step = *workshop.replicates_step;
  workshop.begin("simulating individuals");
  return perform({setup,
                  is_eradicated,
                  {bound.values, bound.courses},
                  step > 0 ? std::optional(step) : std::nullopt},
                 affordable_replicates(setup), is_enough, workshop.crew);
}

/// All plans meet the same random numbers, so the chance rises with the effort all but steadily.
std::optional<Simulated> scaled_to_target(Workshop& workshop, const Plan& plan,
                                          const Plan& strongest, double target) {
  // The way leads from 0 at the cheapest plan through 1 to 2 at the strongest.
  const auto plan_at = [&](double way) {
    Plan between = plan;
    const Plan& other = way < 1 ? workshop.cheapest : strongest;
    for (const std::size_t slot : workshop.choices.slots_that(true))
      between[slot] = std::lerp(plan[slot], other[slot], std::abs(way - 1));
    return between;
  };
  const auto tried = [&](double way, std::optional<double> threshold) {
    workshop.begin("trying plans");
    const Candidate candidate = workshop.appraise_one(*workshop.scorer, plan_at(way));
    if (candidate.figures.empty()) return Simulated{candidate, {1, {0}}};
    return Simulated{candidate,
                     simulate(workshop, *workshop.scorer, candidate.plan, wanted_error, threshold)};
  };
  const auto reaches = [&](const Simulated& one) { return one.chance.mean(0) >= target; };
  std::array<double, 2> ways = {1, 1};
  std::array<Simulated, 2> ends = {tried(1, target)};  // one that misses, and one that reaches
  ends[1] = ends[0];
  const std::size_t open = reaches(ends[0]) ? 0 : 1;
  ways[open] = open == 0 ? 0 : 2;
  if (plan_at(ways[open]) != plan) ends[open] = tried(ways[open], target);
  if (!reaches(ends[1])) return std::nullopt;
  if (reaches(ends[0])) ways[1] = ways[0];
  const auto is_close = [&] {
    const double cost = ends[1].candidate.figures[cost_figure];
    return ways[0] == ways[1] || ends[1].chance.mean(0) < target + ends[1].chance.error(0) / 4 ||
           (cost > 0 && !ends[0].candidate.figures.empty() &&
            cost - ends[0].candidate.figures[cost_figure] <= allowed_overspending * cost);
  };
  for (int halvings = 0; halvings < most_halvings && !is_close(); ++halvings) {
    const double middle = (ways[0] + ways[1]) / 2;
    const Simulated found = tried(middle, target);
    const std::size_t side = reaches(found) ? 1 : 0;
    ways[side] = middle;
    ends[side] = found;
  }
  const bool is_precise =
      ends[1].chance.are_known_within(wanted_error) ||
      ends[1].chance.replicates == affordable_replicates(*workshop.scorer->setup);
  return is_precise && ways[0] != ways[1] ? ends[1] : tried(ways[1], {});
}

}  // namespace skerry::study::planning
