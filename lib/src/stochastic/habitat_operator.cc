#include "stochastic/habitat_operator.h"

#include <numeric>

namespace skerry::stochastic {

HabitatOperator::HabitatOperator(const solver::DiscreteProblem& problem, std::size_t species,
                                 const solver::MapVariables& map_variables)
    : shores(problem, species, map_variables),
      problem_(problem),
      species_(species),
      sigma_(problem.space->part.dimension == 0
                 ? 1
                 : std::ranges::find(problem.config.chance.individuals, species,
                                     &scenario::Chance::Individuals::species)
                       ->home_range),
      conductance_(problem, species, map_variables),
      lethal_(problem.at_nodes([&](const solver::ZoneSystem& zone) { return zone.lethal[species]; },
                               map_variables)),
      uninhabitable_(problem.at_nodes(
          [&](const solver::ZoneSystem& zone) {
            return problem.system.uninhabitable(zone, species);
          },
          map_variables)) {}

std::vector<bool> HabitatOperator::fences_at(double time) const {
  std::vector<bool> standing;
  for (const scenario::Fence& fence : problem_.config.fences)
    standing.push_back(fence.stops[species_] && fence.period.contains(time));
  return standing;
}

void HabitatOperator::set_land(double time) {
  const fem::Discretisation& space = *problem_.space;
  const std::vector<bool> standing = fences_at(time);
  const bool has_same_fences = !habitable.empty() && standing == fences_of_land_;
  if (has_same_fences && !uninhabitable_.depends(formula::on_time)) return;
  Field found(space.owned);
  uninhabitable_.evaluate({}, time, found);
  for (double& value : found) value = value == 0 ? 1 : 0;
  if (has_same_fences && found == habitable) return;
  habitable = std::move(found);
  fences_of_land_ = standing;
  std::vector<bool> is_fenced(space.edges.size());
  for (const fem::InterfaceCoupling& link : space.links) {
    if (std::ranges::any_of(link.fences, [&](int f) { return standing[f]; }))
      is_fenced[link.edge] = true;
  }
  patches = Patches(space, [&](std::size_t e) {
    return !is_fenced[e] && habitable[space.edges[e][0]] == habitable[space.edges[e][1]];
  });
  if (sigma_ > 0) kernel_density.emplace(*problem_.discrete_space, patches, sigma_);
  ++revision;
}

void HabitatOperator::set_movement(const Span& span, const std::vector<Field>& fields) {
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
  if (!is_first && standing == fences_of_edge_rates_ && !conductance_.varies_in_time() &&
      !shores.loss_varies_in_time())
    return;
  fences_of_edge_rates_ = std::move(standing);
  edge_rates = conductance_.at(fields, span.middle(), span.length);
  shores.add_losses(edge_rates, span.middle(), span.length);
  ++revision;
}

}  // namespace skerry::stochastic
