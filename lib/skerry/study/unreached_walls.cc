#include <skerry/study/unreached_walls.h>

#include <skerry/analysis/invader.h>
#include <skerry/solver/nodal.h>

namespace skerry::study {
namespace {

using formula::Expression;
using model::SpeciesList;

/// [zone][0] 1 where no member ever diffuses. Empty if something else moves them.
std::vector<std::vector<Expression>> walls_of(const solver::System& system,
                                              const SpeciesList& lineage) {
  if (analysis::jumps(system, lineage) ||
      (system.taxis && std::ranges::count(lineage, system.taxis->follower) > 0))
    return {};
  const Expression zero = system.graph->constant(0);
  std::vector<std::vector<Expression>> walls;
  for (const solver::ZoneSystem& zone : system.zones) {
    Expression sum = zero;
    for (const std::size_t s : lineage) {
      for (const solver::Gait& gait : zone.gaits[s]) {
        if (!gait.drift[0].is(0) || !gait.drift[1].is(0) || !gait.sensitivities.empty()) return {};
        sum = sum + gait.diffusivity;
      }
    }
    walls.push_back({sum.depends(formula::on_time | formula::on_state)
                         ? zero
                         : make(formula::Op::less_equal, sum, zero)});
  }
  return walls;
}

/// The time by which each release and inflow of the lineage has shown where it lands.
double last_landing(const scenario::Protocol& protocol, const SpeciesList& lineage) {
  double last = 0;
  for (const std::size_t s : lineage) {
    for (const scenario::Release& release : protocol.releases)
      last = std::max(last, release.species == s ? release.time : 0);
    for (const scenario::Shore& shore : protocol.shores)
      last = shore.species == s && !shore.inflow.value.empty() ? protocol.time.end : last;
  }
  return last;
}

bool is_ever_on(const solver::Field& is_wall, const SpeciesList& lineage, const Setup& setup) {
  solver::Evolution evolution = setup.evolution(setup.specify());
  const double last = last_landing(setup.protocol(), lineage);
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

void rule_out_unreached_walls(solver::Specification& run, const SpeciesList& lineage,
                              const Setup& setup) {
  const auto walls = walls_of(run.system, lineage);
  if (std::ranges::all_of(walls, [](const auto& wall) { return wall.front().is(0); })) return;
  const solver::Network& network = *setup.mesh().network;
  solver::Field is_wall(network.space.owned);
  solver::NodalProgram(walls, {}, network.space, network.groups, setup.zoned().map_variables)
      .evaluate({}, 0, is_wall);
  // A species that diffuses nowhere has no walls.
  const auto [least, most] = std::ranges::minmax(is_wall);
  if (least == most || is_ever_on(is_wall, lineage, setup)) return;
  for (std::size_t z = 0; z < walls.size(); ++z) {
    for (const std::size_t s : lineage) {
      Expression& lethal = run.system.zones[z].lethal[s];
      lethal = make(formula::Op::max, lethal, walls[z].front());
    }
  }
}

}  // namespace skerry::study
