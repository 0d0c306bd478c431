#include <skerry/chance/lines/prospects.h>

#include <skerry/chance/arrivals.h>
#include <skerry/chance/densities.h>
#include <skerry/chance/lines/backward.h>
#include <skerry/chance/lines/dependence.h>

namespace skerry::chance {
namespace {

/// The backward equation of one lineage in one run.
class Branching {
 public:
  /// The arguments must outlive this object.
  Branching(const solver::Specification& run, const model::SpeciesList& lineage, double landing,
            const std::shared_ptr<const solver::Network>& network,
            const solver::MapVariables& map_variables)
      : world(run, network, map_variables, lineage),
        dependence(dependence_of(world, lineage)),
        lineage_(lineage),
        map_variables_(map_variables),
        forcing_(world.problem, map_variables) {
    std::vector<double> switches = forcing_.switches();
    switches.insert(switches.end(), {landing, run.protocol.chance.from});
    events_ = solver::schedule(run.protocol, switches);
  }

  [[nodiscard]] Trajectory trajectory_of(solver::Specification run) const {
    solver::Evolution evolution(std::move(run), world.problem.network, map_variables_);
    return Trajectory(evolution);
  }

  Lines solve(const Trajectory& trajectory, const LinesRequest& request,
              const std::vector<Field>& start) {
    return solve_lines(world, lineage_, trajectory, request, events_, forcing_, start,
                       map_variables_);
  }

  World world;
  const Dependence dependence;

 private:
  const model::SpeciesList& lineage_;
  const solver::MapVariables& map_variables_;
  solver::Forcing forcing_;
  std::vector<solver::Event> events_;
};

bool is_ever_there(World& world, std::size_t s, const solver::MapVariables& map_variables) {
  return std::ranges::max(world.problem.initial[s]) > 0 ||
         std::ranges::count(world.problem.protocol.releases, s, &scenario::Release::species) > 0 ||
         Arrivals(world, s, map_variables).are_possible();
}

}  // namespace

Estimate eradication_by_branching(const solver::Specification& run,
                                  const model::SpeciesList& lineage,
                                  const std::shared_ptr<const solver::Network>& network,
                                  const solver::MapVariables& map_variables) {
  Branching branching(run, lineage, 0, network, map_variables);
  World& world = branching.world;
  if (std::ranges::none_of(lineage,
                           [&](std::size_t s) { return is_ever_there(world, s, map_variables); }))
    return {1, true};
  const double from = run.protocol.chance.from;
  std::vector<Field> start = world.problem.initial;
  if (from > 0) {
    solver::Evolution past(run, network, map_variables, {from});
    solver::State state = past.start();
    while (state.time < from * (1 - 1e-11)) past.step(state);
    start = std::move(state.fields);
  }
  const bool is_alone =
      branching.dependence == Dependence::none && residents_read_by(world, lineage).empty();
  const Trajectory ordinary = is_alone ? Trajectory(world.problem) : branching.trajectory_of(run);
  const double probability =
      branching.solve(ordinary, {Company::regulating, from}, start).all_ended;
  if (branching.dependence != Dependence::competition)
    return {probability, branching.dependence == Dependence::none};
  // The first estimate lets crowding undo all chance changes in a steady population. This one lets
  // it undo none, and gives each animal a further competitor.
  const double other = branching.solve(ordinary, {Company::crowding, from}, start).all_ended;
  return {probability, std::abs(other - probability) <= allowed_spread};
}

Founding founding_by_branching(const solver::Specification& run, const model::SpeciesList& lineage,
                               double landing,
                               const std::shared_ptr<const solver::Network>& network,
                               const solver::MapVariables& map_variables) {
  Branching branching(run, lineage, landing, network, map_variables);
  World& world = branching.world;
  const Trajectory residents = residents_read_by(world, lineage).empty()
                                   ? Trajectory(world.problem)
                                   : branching.trajectory_of(holding(run, lineage));
  const auto lasting = [&](Company company, Field companions) {
    std::vector<Field> w =
        branching
            .solve(residents, {company, 0, landing, std::move(companions)}, world.problem.initial)
            .lasting;
    for (std::size_t member = 0; member < w.size(); ++member) {
      Ground& ground = world.habitats[lineage[member]]->ground;
      ground.set_land(landing);
      std::ranges::transform(ground.habitable, w[member], w[member].begin(), std::multiplies());
    }
    return w;
  };
  Founding found{lasting(Company::none, {}), {}};
  if (branching.dependence == Dependence::none) found.crowded = found.alone;
  if (branching.dependence != Dependence::competition) return found;
  // Competition only lowers the chance. If a cull or a bad season comes later, how far turns on the
  // size that the population has reached by then.
  found.crowded = {Field(found.alone.front().size())};
  if (!is_steady_from(landing, world, lineage)) return found;
  // Otherwise a family's fate is open while it has about 1/w members.
  Field family = found.alone.front();
  for (double& size : family) size = 1 / std::max(size, allowed_spread);
  found.crowded = lasting(Company::crowding, family);
  return found;
}

void keep_only_founders(solver::Specification& run, const model::SpeciesList& lineage,
                        std::size_t species, std::span<const mesh::NodeWeights> places,
                        double landing) {
  const solver::System& system = run.system;
  const Expression zero = system.graph->constant(0);
  const auto is_member = [&](std::size_t s) { return std::ranges::count(lineage, s) > 0; };
  const auto from_outside = [&](Expression e) {
    return positive_part(system.with_densities(e, lineage, 0));
  };
  for (solver::ZoneSystem& zone : run.system.zones) {
    for (const std::size_t s : lineage) {
      zone.initial[s] = zero;
      zone.rates[s] = zone.rates[s] - from_outside(zone.rates[s]);
      zone.kinetics[s].source = zone.kinetics[s].source - from_outside(zone.kinetics[s].source);
    }
    std::erase_if(zone.gains, [&](const model::Gain& gain) {
      return is_member(gain.to) && !from_outside(gain.amount).is(0);
    });
    for (std::size_t k = 0; k < zone.shores.size(); ++k) {
      if (is_member(run.protocol.shores[k].species)) zone.shores[k].inflow = zero;
    }
  }
  scenario::Protocol& protocol = run.protocol;
  for (scenario::Release& release : protocol.releases)
    release.count *= is_member(release.species) ? 0 : 1;
  for (scenario::Control& control : protocol.controls) {
    if (is_member(control.species)) control.catches.clear();
  }
  // A founder is a whole animal from the moment that it lands.
  if (landing <= protocol.chance.from) protocol.chance.from = 0;
  for (const mesh::NodeWeights& place : places) {
    protocol.releases.push_back({species, 1, {}, 0, landing});
    run.footprints.releases.push_back(place);
  }
}

}  // namespace skerry::chance
