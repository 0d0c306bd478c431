#include "workflows/plan/individuals.h"

#include "setup/check_individuals.h"
#include "stochastic/branching/probabilities.h"
#include "stochastic/channels.h"
#include "workflows/replicates/record.h"
#include "workflows/replicates/stride.h"

namespace skerry::workflows::planning {
namespace {

using tasks::Numbers;

constexpr std::size_t most_draws_tried = 8;

/// The bisection ends when the costs of the plans that bracket the target differ by this fraction.
constexpr double allowed_overspending = 0.005;
constexpr int most_bisections = 16;

}  // namespace

model::SpeciesList eradicated_lineage(const setup::CompiledScenario& compiled) {
  const std::size_t species = compiled.scenario().planning.goal->eradicated.value_or(0);
  for (const model::SpeciesList& lineage :
       stochastic::individual_lineages(compiled.config(), compiled.system({}, compiled.config()))) {
    if (std::ranges::count(lineage, species) > 0) return lineage;
  }
  return {species};
}

std::string where_eradicated(const setup::CompiledScenario& compiled) {
  const model::SpeciesList lineage = eradicated_lineage(compiled);
  return targets_of(compiled, {&lineage, 1}).front().phrase();
}

bool branching_holds(PlanningContext& context, const PlanEvaluator& evaluator, const Plan& plan) {
  const setup::CompiledScenario& compiled = *evaluator.compiled;
  const model::SpeciesList lineage = eradicated_lineage(compiled);
  if (evaluator.goal().is_simulated) return false;
  context.begin("checking the branching equation");
  const std::vector<Numbers> conclusions =
      context.runner.map(std::min(evaluator.draws.size(), most_draws_tried), [&](std::size_t k) {
        const Bound bound = evaluator.choices().bound(plan, evaluator.draws[k], false);
        solver::ModelInstance run =
            setup::replicate_of(compiled.instantiate_between(bound.values, bound.courses),
                                compiled.parsed(), bound.values, bound.courses);
        if (evaluator.step) run.config.time.step = evaluator.step;
        const stochastic::Estimate estimate = stochastic::eradication_by_branching(
            run, lineage, compiled.mesh().discrete_space, compiled.zoned().map_variables);
        return Numbers{estimate.holds ? 1.0 : 0.0};
      });
  return std::ranges::count(conclusions, Numbers{0}) == 0;
}

Frequencies simulate(PlanningContext& context, const PlanEvaluator& evaluator, const Plan& plan,
                     double error, std::optional<double> target) {
  if (!context.replicates_step) {
    context.begin("choosing the replicates' step");
    context.replicates_step = context.runner.map(1, [&](std::size_t /*task*/) {
      return Numbers{replicates_step(context.question, setup::listener({})).value_or(0)};
    })[0][0];
  }
  const setup::CompiledScenario& compiled = *evaluator.compiled;
  const Bound bound = evaluator.choices().bound(plan, {}, false);
  const stochastic::Target land(
      solver::DiscreteProblem(compiled.instantiate_between(bound.values, bound.courses),
                              compiled.mesh().discrete_space, compiled.zoned().map_variables),
      eradicated_lineage(compiled));
  const auto is_eradicated = [&](std::size_t /*replicate*/, const solver::State& /*state*/,
                                 const stochastic::Population& population) {
    return Numbers{land.chance_of_none(population)};
  };
  const auto is_enough = [&](const Frequencies& found) {
    return found.are_known_within(error) ||
           (target && std::abs(found.mean(0) - *target) > 3.5 * found.error(0));
  };
  const double step = *context.replicates_step;
  context.begin("simulating individuals");
  return perform({compiled,
                  is_eradicated,
                  {bound.values, bound.courses},
                  step > 0 ? std::optional(step) : std::nullopt},
                 affordable_replicates(compiled), is_enough, context.runner);
}

/// Bisection works because all plans use common random numbers, so the estimated probability rises
/// almost monotonically with the effort.
std::optional<Simulated> scaled_to_target(PlanningContext& context, const Plan& plan,
                                          const Plan& strongest, double target) {
  // The path parameter `method` is 0 at the cheapest plan, 1 at `plan` and 2 at the strongest.
  const auto plan_at = [&](double method) {
    Plan between = plan;
    const Plan& other = method < 1 ? context.cheapest : strongest;
    for (const std::size_t slot : context.choices.indices_where(true))
      between[slot] = std::lerp(plan[slot], other[slot], std::abs(method - 1));
    return between;
  };
  const auto tried = [&](double method, std::optional<double> threshold) {
    context.begin("trying plans");
    const Candidate candidate = context.evaluate_one(*context.validation, plan_at(method));
    if (candidate.figures.empty()) return Simulated{candidate, {1, {0}}};
    return Simulated{
        candidate, simulate(context, *context.validation, candidate.plan, wanted_error, threshold)};
  };
  const auto reaches = [&](const Simulated& one) { return one.chance.mean(0) >= target; };
  std::array<double, 2> ways = {1, 1};
  std::array<Simulated, 2> ends = {tried(1, target)};  // [0] misses the target; [1] reaches it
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
  for (int halvings = 0; halvings < most_bisections && !is_close(); ++halvings) {
    const double middle = (ways[0] + ways[1]) / 2;
    const Simulated found = tried(middle, target);
    const std::size_t side = reaches(found) ? 1 : 0;
    ways[side] = middle;
    ends[side] = found;
  }
  const bool is_precise =
      ends[1].chance.are_known_within(wanted_error) ||
      ends[1].chance.replicates == affordable_replicates(*context.validation->compiled);
  return is_precise && ways[0] != ways[1] ? ends[1] : tried(ways[1], {});
}

}  // namespace skerry::workflows::planning
