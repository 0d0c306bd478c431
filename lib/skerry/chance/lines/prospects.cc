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

}  // namespace

Prospects prospects_of(const solver::Specification& run, const model::SpeciesList& lineage,
                       double landing, const std::shared_ptr<const solver::Network>& network,
                       const solver::MapVariables& map_variables) {
  World world(run, network, map_variables, lineage);
  const solver::Forcing forcing(world.problem, map_variables);
  std::vector<double> switches = forcing.switches();
  switches.push_back(landing);
  const std::vector<solver::Event> events = solver::schedule(run.protocol, switches);
  const auto solve = [&](const Trajectory& trajectory, Company company) {
    return solve_lines(world, lineage, trajectory, company, events, forcing, landing,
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

  Prospects found{.founding = {}, .room = Field(network->space.owned, 1)};
  {
    const Trajectory residents =
        has_residents ? trajectory_of(holding(run, lineage)) : Trajectory(world.problem);
    Lines alone = solve(residents, Company::none);
    found.eradication = found.crowded = alone.all_ended;
    found.founding = std::move(alone.lasting);
    if (crowds) found.room = room_for_lines(world, lineage, residents, landing, map_variables);
  }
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
  found.eradication = solve(ordinary, Company::regulating).all_ended;
  // Predators that feel none of their own kind may still eat themselves out of prey.
  found.crowded = crowds ? solve(ordinary, Company::crowding).all_ended : found.crowded;
  return found;
}

}  // namespace skerry::chance
