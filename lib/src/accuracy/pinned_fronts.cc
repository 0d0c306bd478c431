#include "accuracy/pinned_fronts.h"

#include "accuracy/advice.h"
#include "solver/totals.h"

namespace skerry::accuracy {
namespace {

using solver::Field;

/// The value of h² g / d above which a front may be pinned. Here h is the cell size, d the
/// diffusivity, and g the per-capita growth halfway up the front minus that at its foot. A front of
/// the Allee model is about 15% too slow at this value.
constexpr double pinning_limit = 4;

/// Returns, for each node at the foot of a steep slope, its neighbour with the highest density.
std::map<int, int> steep_slopes(const solver::DiscreteProblem& problem, const Field& u) {
  const double highest = solver::zone_totals(*problem.space, {&u, 1}).front().back().max;
  std::map<int, int> tops;
  for (int node = 0; problem.space->owns(node); ++node) {
    int top = node;
    problem.discrete_space->stencil.for_neighbours(
        node, [&](int other, int /*arc*/) { top = u[other] > u[top] ? other : top; });
    if (u[top] > 0.3 * highest && u[node] < 0.5 * u[top]) tops[node] = top;
  }
  return tops;
}

/// Returns the number of steep slopes, the number of those that are too sharp for their cells, and
/// the sum of the logarithms of the cell sizes that would resolve these.
std::array<double, 3> sharp_slopes(const solver::DiscreteProblem& problem, std::size_t s,
                                   const std::vector<Field>& fields, double time,
                                   const solver::MapVariables& map_variables) {
  const solver::EquationSystem& system = problem.system;
  const std::map<int, int> tops = steep_slopes(problem, fields[s]);
  if (tops.empty()) return {};
  std::vector<std::vector<formula::Expression>>
      outputs;  // each per-capita rate, then the diffusivity
  for (const solver::ZoneSystem& zone : system.zones) {
    outputs.emplace_back();
    for (std::size_t k = 0; k < system.species(); ++k)
      outputs.back().push_back(model::rate_of(zone.kinetics[k], system.densities[k]) /
                               system.densities[k]);
    outputs.back().push_back(zone.diffusivity[s]);
  }
  const auto groups =
      solver::chosen_nodes(problem.groups, [&](int node) { return tops.contains(node); });
  solver::NodalProgram program(outputs, system.densities, *problem.space, groups, map_variables);
  const auto rates_at = [&](const std::vector<Field>& densities) {
    std::vector<Field> rates(system.species() + 1, Field(problem.space->owned));
    program.evaluate(densities, time, rates);
    return rates;
  };
  std::vector<Field> halfway = fields;
  for (Field& field : halfway) {
    const Field before = field;
    for (const auto& [node, top] : tops) field[node] = (before[node] + before[top]) / 2;
  }
  std::vector<Field> foot = halfway;
  for (double& density : foot[s]) density *= 0.1;
  // Another species is a rival if it grows faster where this one is scarce. Any other, such as a
  // predator, is left out: predation is hardest on scarce prey at every edge, not only at a front.
  const std::vector<Field> among_many = rates_at(halfway);
  const std::vector<Field> among_few = rates_at(foot);
  for (std::size_t other = 0; other < system.species(); ++other) {
    for (const auto& [node, top] : tops) {
      if (other == s) continue;
      const bool is_rival = among_few[other][node] > among_many[other][node];
      foot[other][node] = is_rival ? fields[other][node] : 0;
      if (!is_rival) halfway[other][node] = 0;
    }
  }
  const std::vector<Field> at_halfway = rates_at(halfway);
  const Field at_foot = rates_at(foot)[s];
  std::array<double, 3> sums{};
  for (const auto& [node, top] : tops) {
    const double push = at_halfway[s][node] - at_foot[node];
    const double d = at_halfway.back()[node];
    if (!std::isfinite(push) || d == 0) continue;
    ++sums[0];
    const double h = distance(problem.space->part.nodes[node], problem.space->part.nodes[top]);
    if (!(push > std::abs(at_halfway[s][node]) / 2 && h * h * push > pinning_limit * d)) continue;
    ++sums[1];
    sums[2] += std::log(0.7 * std::sqrt(d / push));
  }
  return sums;
}

}  // namespace

Diagnostics pinned_fronts(const solver::DiscreteProblem& problem, std::vector<Field> fields,
                          double time, const solver::MapVariables& map_variables) {
  Diagnostics warnings;
  if (problem.space->part.dimension == 0) return warnings;
  for (Field& field : fields) problem.space->update_ghosts(field);
  for (const model::SpeciesList& lineage : problem.system.lineages) {
    if (lineage.size() > 1) continue;
    std::array<double, 3> sums =
        sharp_slopes(problem, lineage.front(), fields, time, map_variables);
    problem.space->communicator.sum(sums);
    if (sums[1] > 0.2 * sums[0])
      warnings.push_back(
          warning("the front of {} is too sharp for the cells, which slow it and may stop it. The "
                  "stated errors may miss this. {}.",
                  problem.config.model().species[lineage.front()].name,
                  smaller_cells(problem.config, std::exp(sums[2] / sums[1]))));
  }
  return warnings;
}

}  // namespace skerry::accuracy
