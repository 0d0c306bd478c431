#include <skerry/chance/ground.h>

#include <numeric>

namespace skerry::chance {
namespace {

/// [lethal whatever the densities, Preference]
std::vector<std::vector<solver::Expression>> barrenness(const solver::System& system,
                                                        std::size_t s) {
  model::SpeciesList all(system.species());
  std::iota(all.begin(), all.end(), 0);
  std::vector<std::vector<solver::Expression>> outputs;
  outputs.reserve(system.zones.size());
  for (const solver::ZoneSystem& zone : system.zones)
    outputs.push_back(
        {system.with_densities(zone.lethal[s], all, 1), zone.gaits[s].front().preference});
  return outputs;
}

}  // namespace

Ground::Ground(const solver::Problem& problem, std::size_t species,
               const solver::MapVariables& map_variables)
    : shores(problem, species, map_variables),
      problem_(problem),
      species_(species),
      sigma_(problem.space->part.dimension == 0
                 ? 1
                 : std::ranges::find(problem.protocol.chance.whole, species,
                                     &scenario::Chance::Whole::species)
                       ->home_range),
      conductance_(problem, species, map_variables),
      lethal_(problem.at_nodes([&](const solver::ZoneSystem& zone) { return zone.lethal[species]; },
                               map_variables)),
      habitable_(barrenness(problem.system, species), {}, *problem.space, problem.groups,
                 map_variables) {}

std::vector<bool> Ground::fences_at(double time) const {
  std::vector<bool> standing;
  for (const scenario::Fence& fence : problem_.protocol.fences)
    standing.push_back(fence.stops[species_] && fence.period.contains(time));
  return standing;
}

void Ground::set_land(double time) {
  const fem::Discretisation& space = *problem_.space;
  const std::vector<bool> standing = fences_at(time);
  const bool has_same_fences = !habitable.empty() && standing == fences_of_land_;
  if (has_same_fences && !habitable_.depends(formula::on_time)) return;
  std::array<Field, 2> found = {Field(space.owned), Field(space.owned)};
  habitable_.evaluate({}, time, found);
  for (std::size_t node = 0; node < space.owned; ++node)
    found[0][node] = found[0][node] == 0 && found[1][node] > 0 ? 1 : 0;
  if (has_same_fences && found[0] == habitable) return;
  habitable = std::move(found[0]);
  fences_of_land_ = standing;
  std::vector<bool> is_fenced(space.edges.size());
  for (const fem::GateCoupling& gate : space.gates) {
    if (std::ranges::any_of(gate.fences, [&](int f) { return standing[f]; }))
      is_fenced[gate.edge] = true;
  }
  patches = Patches(space, [&](std::size_t e) {
    return !is_fenced[e] && habitable[space.edges[e][0]] == habitable[space.edges[e][1]];
  });
  if (sigma_ > 0) home_range.emplace(space, patches, sigma_);
  ++revision;
}

void Ground::set_movement(const Span& span, const std::vector<Field>& fields) {
  const bool is_first = open.empty();
  if (is_first || lethal_.depends(formula::on_state | formula::on_time)) {
    open.resize(solver::field_size(*problem_.space));
    lethal_.evaluate(fields, span.middle(), open);
    for (std::size_t node = 0; node < open.size(); ++node)
      open[node] = node < problem_.space->owned && open[node] > 0 ? 0 : 1;
    shores.close_lethal_nodes(open);
  }
  if (problem_.space->part.dimension == 0) return;
  std::vector<bool> standing = fences_at(span.middle());
  if (!is_first && standing == fences_of_flows_ && !conductance_.varies_in_time() &&
      !shores.loss_varies_in_time())
    return;
  fences_of_flows_ = std::move(standing);
  flows = conductance_.at(fields, span.middle(), span.length);
  shores.add_losses(flows, span.middle(), span.length);
  ++revision;
}

}  // namespace skerry::chance
