#include <skerry/chance/lines/prospects.h>

#include <skerry/chance/arrivals.h>
#include <skerry/chance/densities.h>
#include <skerry/chance/lines/backward.h>
#include <skerry/chance/lines/room.h>

namespace skerry::chance {
namespace {

/// Whether the lineage's rates or movement use the density of a species outside it.
bool reads_others(const World& world, const model::SpeciesList& lineage) {
  const solver::System& system = world.problem.system;
  std::vector<Expression> formulas;
  for (const std::size_t s : lineage) {
    if (!world.problem.protocol.movement_of(s).taxis.empty() ||
        (system.taxis && system.taxis->follower == s))
      return true;
    for (const Channel& channel : world.channels.of[s])
      std::ranges::copy(channel.rates, std::back_inserter(formulas));
    std::ranges::copy(world.channels.immigration[s], std::back_inserter(formulas));
  }
  return std::ranges::any_of(
      formula::variables_in(formulas, formula::on_state), [&](Expression read) {
        const std::size_t s = std::ranges::find(system.densities, read) - system.densities.begin();
        return s < system.species() && std::ranges::count(lineage, s) == 0;
      });
}

bool is_ever_there(World& world, std::size_t s, const solver::MapVariables& map_variables) {
  return std::ranges::max(world.problem.initial[s]) > 0 ||
         std::ranges::count(world.problem.protocol.releases, s, &scenario::Release::species) > 0 ||
         Arrivals(world, s, map_variables).are_possible();
}

/// Whether a cull meets the line when it may have grown, and its outcome turns on how far.
bool is_culled_later(const scenario::Protocol& protocol, const model::SpeciesList& lineage,
                     double landing) {
  return std::ranges::any_of(protocol.controls, [&](const scenario::Control& control) {
    return std::ranges::count(lineage, control.species) > 0 && control.period.to > landing &&
           (control.period.from > landing || control.every > 0 ||
            std::ranges::any_of(control.traps,
                                [&](const scenario::Trap& trap) { return trap.from > landing; }));
  });
}

/// The run in which the lineage is one animal on each patch that has room, spread evenly at
/// `landing`.
solver::Specification founded(solver::Specification run, const World& world,
                              const model::SpeciesList& lineage, const Field& room,
                              double landing) {
  const Ground& ground = world.habitats[lineage.front()]->ground;
  const std::vector<double>& mass = world.problem.space->mass;
  mesh::NodeWeights weights;
  double founders = 0;
  for (const std::vector<int>& nodes : ground.patches.nodes) {
    if (room[nodes.front()] < ample_room || ground.habitable[nodes.front()] == 0) continue;
    double area = 0;
    for (const int node : nodes) area += mass[node];
    for (const int node : nodes)
      weights.emplace_back(world.problem.space->global_node[node], mass[node] / area);
    ++founders;
  }
  for (auto& entry : weights) entry.second /= founders;
  for (const std::size_t s : lineage) {
    for (solver::ZoneSystem& zone : run.system.zones) {
      zone.initial[s] = zone.initial[s].constant(0);
      for (std::size_t k = 0; k < zone.shores.size(); ++k) {
        if (run.protocol.shores[k].species == s) zone.shores[k].inflow = zone.initial[s];
      }
    }
    for (scenario::Release& release : run.protocol.releases)
      release.count *= release.species == s ? 0 : 1;
    if (founders == 0) continue;
    run.protocol.releases.push_back(
        {s, founders / static_cast<double>(lineage.size()), {}, 0, landing});
    run.footprints.releases.push_back(weights);
  }
  return run;
}

}  // namespace

Prospects prospects_of(const solver::Specification& run, const model::SpeciesList& lineage,
                       double landing, const std::shared_ptr<const solver::Network>& network,
                       const solver::MapVariables& map_variables) {
  World world(run, network, map_variables, lineage);
  const solver::Forcing forcing(world.problem, map_variables);
  std::vector<double> switches = forcing.switches();
  switches.push_back(landing);
  std::vector<Field> start = world.problem.initial;
  if (const double from = run.protocol.chance.from; from > 0) {
    switches.push_back(from);
    solver::Evolution past(run, network, map_variables, {from});
    solver::State state = past.start();
    while (state.time < from * (1 - 1e-11)) past.step(state);
    start = std::move(state.fields);
  }
  const std::vector<solver::Event> events = solver::schedule(run.protocol, switches);
  const auto solve = [&](const Trajectory& trajectory, Company company) {
    return solve_lines(world, lineage, trajectory, company, events, forcing, landing, start,
                       map_variables);
  };
  const auto trajectory_of = [&](solver::Specification wanted) {
    solver::Evolution evolution(std::move(wanted), network, map_variables);
    return Trajectory(evolution);
  };
  const bool crowds =
      std::ranges::any_of(lineage, [&](std::size_t s) { return world.channels.reads(s); });
  const bool has_quota =
      std::ranges::any_of(run.protocol.controls, [&](const scenario::Control& control) {
        return control.kind == scenario::Control::Kind::quota &&
               std::ranges::count(lineage, control.species) > 0;
      });
  const bool has_residents = reads_others(world, lineage);
  const bool is_capped = crowds && is_culled_later(run.protocol, lineage, landing);

  Prospects found{.founding = {}, .room = Field(network->space.owned, 1)};
  {
    const Trajectory residents =
        has_residents ? trajectory_of(holding(run, lineage)) : Trajectory(world.problem);
    if (crowds) found.room = room_for_lines(world, lineage, residents, landing, map_variables);
    if (!is_capped) {
      Lines alone = solve(residents, Company::none);
      found.eradication = found.crowded = alone.all_ended;
      found.founding = std::move(alone.lasting);
    }
  }
  if (is_capped)
    found.founding =
        solve(trajectory_of(founded(run, world, lineage, found.room, landing)), Company::regulating)
            .lasting;
  for (Field& field : found.founding)
    std::ranges::transform(found.room, field, field.begin(), std::multiplies());
  for (const std::size_t s : lineage) {
    for (const Expression e : world.channels.immigration[s])
      found.is_fed_by_others =
          found.is_fed_by_others || run.system.with_densities(e, world.channels.whole, 0) != e;
  }
  if (!(crowds || has_quota || has_residents) || std::ranges::none_of(lineage, [&](std::size_t s) {
        return is_ever_there(world, s, map_variables);
      }))
    return found;
  const Trajectory ordinary = trajectory_of(run);
  const Lines among_others = solve(ordinary, Company::regulating);
  found.eradication = among_others.all_ended;
  // Predators that feel none of their own kind may still eat themselves out of prey.
  found.crowded = crowds ? solve(ordinary, Company::crowding).all_ended : found.crowded;
  // Where mates count, the last few are more alone than any density shows.
  if (among_others.needs_company) {
    const double lonely = solve(ordinary, Company::none).all_ended;
    if (lonely - found.eradication > std::abs(found.crowded - found.eradication))
      found.crowded = lonely;
  }
  return found;
}

}  // namespace skerry::chance
