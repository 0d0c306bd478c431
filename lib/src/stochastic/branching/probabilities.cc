#include "stochastic/branching/probabilities.h"

#include "solver/restrictions.h"
#include "stochastic/arrivals.h"
#include "stochastic/branching/backward.h"
#include "stochastic/branching/dependence.h"
#include "stochastic/target.h"

namespace skerry::stochastic {
namespace {

/// The backward equation of one lineage in one run.
class Branching {
 public:
  /// The arguments must outlive this object.
  Branching(const solver::ModelInstance& run, const model::SpeciesList& lineage, double landing,
            const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
            const solver::MapVariables& map_variables)
      : environment(run, discrete_space, map_variables, lineage),
        dependence(dependence_of(environment, lineage)),
        lineage_(lineage),
        map_variables_(map_variables),
        forcing_(environment.problem, map_variables) {
    std::vector<double> switches = forcing_.switches();
    switches.insert(switches.end(), {landing, run.config.chance.from});
    events_ = solver::schedule(run.config, switches);
  }

  [[nodiscard]] Trajectory trajectory_of(solver::ModelInstance run) const {
    solver::Evolution evolution(std::move(run), environment.problem.discrete_space, map_variables_);
    return Trajectory(evolution);
  }

  BranchingSolution solve(const Trajectory& trajectory, const BranchingRequest& request,
                          const std::vector<Field>& start) {
    return solve_backward(environment, lineage_, trajectory, request, events_, forcing_, start,
                          map_variables_);
  }

  Environment environment;
  const Dependence dependence;

 private:
  const model::SpeciesList& lineage_;
  const solver::MapVariables& map_variables_;
  solver::Forcing forcing_;
  std::vector<solver::Event> events_;
};

bool is_ever_there(Environment& environment, std::size_t s,
                   const solver::MapVariables& map_variables) {
  return std::ranges::max(environment.problem.initial[s]) > 0 ||
         std::ranges::count(environment.problem.config.releases, s, &scenario::Release::species) >
             0 ||
         Arrivals(environment, s, map_variables).are_possible();
}

}  // namespace

Estimate eradication_by_branching(
    const solver::ModelInstance& run, const model::SpeciesList& lineage,
    const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
    const solver::MapVariables& map_variables) {
  if (!has_branching_equation(run.config, lineage)) return {NAN, false};
  Branching branching(run, lineage, 0, discrete_space, map_variables);
  Environment& environment = branching.environment;
  if (std::ranges::none_of(
          lineage, [&](std::size_t s) { return is_ever_there(environment, s, map_variables); }))
    return {1, true};
  const double from = run.config.chance.from;
  std::vector<Field> start = environment.problem.initial;
  if (from > 0) {
    solver::Evolution past(run, discrete_space, map_variables, {from});
    solver::State state = past.start();
    while (state.time < from * (1 - 1e-11)) past.step(state);
    start = std::move(state.fields);
  }
  const bool is_alone =
      branching.dependence == Dependence::none && residents_read_by(environment, lineage).empty();
  const Trajectory ordinary =
      is_alone ? Trajectory(environment.problem) : branching.trajectory_of(run);
  const Target target(environment.problem, lineage);
  const auto solve = [&](DensityClosure closure) {
    return branching
        .solve(ordinary, {.closure = closure, .from = from, .at_the_end = target.shares()}, start)
        .extinction_probability;
  };
  const double probability = solve(DensityClosure::regulating);
  if (branching.dependence != Dependence::competition)
    return {probability, branching.dependence == Dependence::none};
  // The first estimate lets crowding damp the fluctuations of a steady population. This one has no
  // damping, and gives each animal an extra competitor, so the two bracket the answer.
  const double other = solve(DensityClosure::crowding);
  return {probability, std::abs(other - probability) <= allowed_spread};
}

Founding founding_by_branching(const solver::ModelInstance& run, const model::SpeciesList& lineage,
                               double landing,
                               const std::shared_ptr<const solver::DiscreteSpace>& discrete_space,
                               const solver::MapVariables& map_variables) {
  Branching branching(run, lineage, landing, discrete_space, map_variables);
  Environment& environment = branching.environment;
  const Trajectory residents = residents_read_by(environment, lineage).empty()
                                   ? Trajectory(environment.problem)
                                   : branching.trajectory_of(holding(run, lineage));
  const auto survival_probability = [&](DensityClosure closure, Field extra_competitors) {
    std::vector<Field> w =
        branching
            .solve(residents, {closure, 0, landing, std::move(extra_competitors)},
                   environment.problem.initial)
            .survival_probability;
    for (std::size_t member = 0; member < w.size(); ++member) {
      HabitatOperator& habitat_operator = environment.habitats[lineage[member]]->habitat_operator;
      habitat_operator.set_land(landing);
      std::ranges::transform(habitat_operator.habitable, w[member], w[member].begin(),
                             std::multiplies());
    }
    return w;
  };
  Founding found{survival_probability(DensityClosure::none, {}), {}};
  if (branching.dependence == Dependence::none) found.crowded = found.alone;
  if (branching.dependence != Dependence::competition) return found;
  // Competition can only lower the probability. If a cull or a bad season comes later, the effect
  // depends on the population's size by then, so the only lower bound is 0.
  found.crowded = {Field(found.alone.front().size())};
  if (!is_steady_from(landing, environment, lineage)) return found;
  // With constant rates, a family's fate is decided by the time that it has about 1/w members.
  Field family = found.alone.front();
  for (double& size : family) size = 1 / std::max(size, allowed_spread);
  found.crowded = survival_probability(DensityClosure::crowding, family);
  return found;
}

}  // namespace skerry::stochastic
