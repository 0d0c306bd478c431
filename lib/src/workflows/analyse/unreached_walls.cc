#include "workflows/analyse/unreached_walls.h"

#include "analysis/invader.h"
#include "solver/nodal.h"

namespace skerry::workflows {
namespace {

using formula::Expression;
using model::SpeciesList;

/// [zone][0] A formula that is 1 where no member diffuses. Empty if any jumps, drifts or has taxis.
std::vector<std::vector<Expression>> walls_of(const solver::EquationSystem& system,
                                              const SpeciesList& lineage) {
  if (analysis::jumps(system, lineage)) return {};
  const Expression zero = system.graph->constant(0);
  std::vector<std::vector<Expression>> walls;
  for (const solver::ZoneSystem& zone : system.zones) {
    Expression sum = zero;
    for (const std::size_t s : lineage) {
      for (const solver::Mobility& mobility : zone.mobilities[s]) {
        if (!mobility.drift[0].is(0) || !mobility.drift[1].is(0) || !mobility.sensitivities.empty())
          return {};
        sum = sum + mobility.diffusivity;
      }
    }
    walls.push_back({sum.depends(formula::on_time | formula::on_state)
                         ? zero
                         : make(formula::Op::less_equal, sum, zero)});
  }
  return walls;
}

/// Returns the time of the lineage's last release, or the End if it has an Inflow.
double last_landing(const scenario::RunConfig& config, const SpeciesList& lineage) {
  double last = 0;
  for (const std::size_t s : lineage) {
    for (const scenario::Release& release : config.releases)
      last = std::max(last, release.species == s ? release.time : 0);
    for (const scenario::Shore& shore : config.shores)
      last = shore.species == s && !shore.inflow.value.empty() ? config.time.end : last;
  }
  return last;
}

bool is_ever_on(const solver::Field& is_wall, const SpeciesList& lineage,
                const setup::CompiledScenario& compiled) {
  solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  const double last = last_landing(compiled.config(), lineage);
  for (solver::State state = evolution.start();; evolution.step(state)) {
    for (const std::size_t s : lineage) {
      for (std::size_t node = 0; node < is_wall.size(); ++node) {
        if (is_wall[node] == 1 && state.fields[s][node] > 0) return true;
      }
    }
    if (state.time > last || evolution.has_ended(state)) return false;
  }
}

}  // namespace

void rule_out_unreached_walls(solver::ModelInstance& run, const SpeciesList& lineage,
                              const setup::CompiledScenario& compiled) {
  const auto walls = walls_of(run.system, lineage);
  if (std::ranges::all_of(walls, [](const auto& wall) { return wall.front().is(0); })) return;
  const solver::DiscreteSpace& discrete_space = *compiled.mesh().discrete_space;
  solver::Field is_wall(discrete_space.space.owned);
  solver::NodalProgram(walls, {}, discrete_space.space, discrete_space.groups,
                       compiled.zoned().map_variables)
      .evaluate({}, 0, is_wall);
  // If all the land is wall, the species is simply sedentary.
  const auto [least, most] = std::ranges::minmax(is_wall);
  if (least == most || is_ever_on(is_wall, lineage, compiled)) return;
  for (std::size_t z = 0; z < walls.size(); ++z) {
    for (const std::size_t s : lineage) {
      Expression& lethal = run.system.zones[z].lethal[s];
      lethal = make(formula::Op::max, lethal, walls[z].front());
    }
  }
}

}  // namespace skerry::workflows
