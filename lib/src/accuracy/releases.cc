#include "accuracy/releases.h"

#include "accuracy/advice.h"
#include "solver/totals.h"

#include <fmt/format.h>

#include <numeric>
#include <set>
#include "support/diagnostics.h"

namespace skerry::accuracy {
namespace {

/// A release is resolved if its radius is at least this many cells.
constexpr double enough_cells = 3;

}  // namespace

ReleaseCheck::ReleaseCheck(const solver::Evolution& evolution,
                           const solver::MapVariables& map_variables)
    : problem_(evolution.problem()) {
  const fem::Discretisation& space = *problem_.space;
  const int dimension = space.part.dimension;
  std::set<int> nodes;

  for (std::size_t r = 0; r < problem_.supports.releases.size() && dimension > 0; ++r) {
    const mesh::NodeWeights& weights = problem_.supports.releases[r];
    const std::map<int, double> weight_of(weights.begin(), weights.end());
    std::array<double, 2> sums{};  // for the weighted mean length of the edges at the release
    for (const auto& couplings : space.couplings) {
      for (const auto& [edge, coupling] : couplings) {
        const auto [a, b] = space.edges[edge];
        for (const int node : {a, b}) {
          if (weights.empty() || node < weights.front().first || node > weights.back().first)
            continue;
          const auto found = weight_of.find(node);
          if (found == weight_of.end()) continue;
          sums[0] += found->second * coupling * distance(space.part.nodes[a], space.part.nodes[b]);
          sums[1] += found->second * coupling;
        }
      }
    }
    space.communicator.sum(sums);
    const scenario::Release& release = problem_.config.releases[r];
    const double cell = sums[0] / sums[1];
    if (release.count == 0 || !(release.radius < enough_cells * cell)) continue;
    suspects_.push_back({&release, weights, cell});
    for (const auto& entry : weights) nodes.insert(entry.first);
  }
  if (suspects_.empty()) return;
  groups_ = solver::chosen_nodes(problem_.groups, [&](int node) { return nodes.contains(node); });
  reaction_.emplace(problem_, groups_, map_variables);
  std::vector<std::vector<formula::Expression>> outputs;
  for (const solver::ZoneSystem& zone : problem_.system.zones) outputs.push_back(zone.diffusivity);
  diffusivities_.emplace(outputs, std::span<const formula::Expression>(), space, groups_,
                         map_variables);
}

/// Integrates the kinetics alone for as long as the released animals stay together: once at their
/// density on this mesh, and once at the higher density of a finer mesh. Returns the difference in
/// their descendants, for equal numbers released, as a fraction of the lineage's total.
double ReleaseCheck::dependence(const UnresolvedRelease& suspect, const solver::State& state) {
  const fem::Discretisation& space = *problem_.space;
  const scenario::Release& release = *suspect.release;
  const std::map<int, double> weight_of(suspect.weights.begin(), suspect.weights.end());
  std::vector<double> by_block(diffusivities_->blocks());
  diffusivities_->for_blocks({}, state.time, [&](const solver::NodalProgram::Block& block) {
    block.evaluate(block.densities);
    for (std::size_t i = 0; i < block.nodes.size(); ++i) {
      if (const auto found = weight_of.find(block.nodes[i]); found != weight_of.end())
        by_block[block.index] +=
            found->second * block.outputs[release.species * formula::block_size + i];
    }
  });
  const double d = space.communicator.sum(std::accumulate(by_block.begin(), by_block.end(), 0.0));
  const double r = release.radius;
  const double h = suspect.cell;
  const double stay =
      std::min((r * r + h * h / 4) / (4 * d), problem_.config.time.end - state.time);
  if (!(stay > 0)) return 0;
  // The factor by which a finer mesh would raise the density. A hat function adds h²/6 to the
  // variance along each axis. The cap, which a point release reaches, is the effect of halving h.
  const double crowding = space.part.dimension == 2
                              ? std::min(4.0, 1 + h * h / (1.5 * r * r))
                              : std::min(2.0, std::sqrt(1 + h * h / (2 * r * r)));

  const model::SpeciesList& lineage = *std::ranges::find_if(
      problem_.system.lineages,
      [&](const auto& members) { return std::ranges::count(members, release.species) > 0; });
  const auto there = [&](const solver::State& moment) {
    double animals = 0;
    for (const auto& entry : suspect.weights) {
      for (const std::size_t s : lineage)
        animals += space.mass[entry.first] * moment.fields[s][entry.first];
    }
    return space.communicator.sum(animals);
  };
  const auto outcome = [&](double multiple) {
    solver::State trial = state;
    for (const auto& [node, weight] : suspect.weights) {
      double& density = trial.fields[release.species][node];
      density = std::max(0.0, density + (multiple - 1) * release.count * weight / space.mass[node]);
    }
    reaction_->advance(trial, {state.time, stay});
    return there(trial);
  };
  const double without = outcome(0);
  const double as_given = outcome(1);
  double elsewhere = -there(state);
  for (const std::size_t s : lineage)
    elsewhere += solver::zone_totals(space, {&state.fields[s], 1}).front().back().sum;
  // Comparison with converged runs shows that diffusion removes about half of the difference.
  return std::abs((outcome(crowding) - without) / crowding - (as_given - without)) /
         (as_given + std::max(elsewhere, 0.0)) / 1.8;
}

Diagnostics ReleaseCheck::warnings_at(const solver::State& state) {
  Diagnostics warnings;
  for (const UnresolvedRelease& suspect : suspects_) {
    const scenario::Release& release = *suspect.release;
    if (std::abs(release.time - state.time) > 1e-12 * state.time ||
        !(dependence(suspect, state) > 0.05))
      continue;
    const std::string wider = rounded_down(1.1 * enough_cells * suspect.cell);
    warnings.push_back(warning(
        "the outcome of the release of {} at t = {:g} depends on the cell size, which sets how "
        "crowded the animals start. {}",
        problem_.config.model().species[release.species].name, release.time,
        (release.radius == 0
             ? fmt::format("Give it the Radius over which they really spread: {} or more "
                           "with these cells, or cells of a third of that Radius.",
                           wider)
             : fmt::format("{}, or give it a Radius of {} or more.",
                           smaller_cells(problem_.config, 0.95 * release.radius / enough_cells),
                           wider))));
  }
  return warnings;
}

}  // namespace skerry::accuracy
