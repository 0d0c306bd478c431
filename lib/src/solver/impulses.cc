#include "solver/impulses.h"

#include "support/sorted.h"

namespace skerry::solver {

double Impulse::share_at(int node, const fem::Discretisation& space) const {
  const auto found = items_with(nodes, &std::pair<int, double>::first, node);
  return found.empty() ? 0 : share_of(found.front().second, space.mass[node]);
}

std::optional<Impulse> impulse_of(const Event& event, const DiscreteProblem& problem) {
  if (event.kind == Event::Kind::release) {
    const scenario::Release& release = problem.config.releases[event.index];
    return Impulse{release.species, problem.supports.releases[event.index], release.count,
                   release.age};
  }
  if (event.kind != Event::Kind::fraction && event.kind != Event::Kind::known_catch)
    return std::nullopt;
  const scenario::Control& control = problem.config.controls[event.index];
  if (!problem.config.is_plain(control)) return std::nullopt;
  if (event.kind == Event::Kind::fraction)
    return Impulse{.species = control.species,
                   .nodes = problem.control_areas[event.index],
                   .control = event.index,
                   .fraction = control.amount};
  const scenario::Catch& known = control.catches[event.item];
  const std::span regions = problem.supports.traps[event.index];
  return Impulse{.species = control.species,
                 .nodes = regions[known.region],
                 .control = event.index,
                 .fraction = 1,
                 .most = known.count,
                 .pieces = regions.subspan(control.regions[known.region].at ? control.regions.size()
                                                                            : regions.size())};
}

double total_of(std::span<const std::size_t> species, const fem::Discretisation& space,
                const std::vector<Field>& fields) {
  double sum = 0;
  for (const std::size_t s : species) {
    for (std::size_t node = 0; node < space.owned; ++node)
      sum += space.mass[node] * fields[s][node];
  }
  return space.communicator.sum(sum);
}

void scale_species(std::span<const std::size_t> species, double factor,
                   const DiscreteProblem& problem, State& state) {
  for (const std::size_t s : species) {
    for (double& density : state.fields[s]) density *= factor;
    if (const AgeStructure* const ages = problem.ages_of(s))
      ages->share_out(state, ages->at(state.time));
  }
}

double factor_of_known_total(const Event& event, const DiscreteProblem& problem,
                             const std::vector<Field>& fields) {
  const scenario::KnownTotal& known = problem.config.known_totals[event.index];
  const double present = total_of(known.species, *problem.space, fields);
  const double factor = (known.count + (event.item == 0 ? known.caught : 0)) / present;
  return std::isfinite(factor) ? factor : 1;
}

std::vector<Impulse> quota_impulses(const Span& span, const DiscreteProblem& problem) {
  std::vector<Impulse> impulses;
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (control.kind == scenario::Control::Kind::quota && control.period.contains(span.middle()))
      impulses.push_back({.species = control.species,
                          .nodes = problem.control_areas[c],
                          .control = c,
                          .fraction = 1,
                          .most = control.amount * span.length});
  }
  return impulses;
}

std::optional<Impulse> remainder_of(const Impulse& loss, double taken,
                                    const fem::Discretisation& space) {
  if (loss.pieces.empty() || taken >= loss.most * (1 - 1e-14)) return std::nullopt;
  std::vector<double> overlaps;
  for (const mesh::NodeWeights& piece : loss.pieces) {
    double& overlap = overlaps.emplace_back();
    for (const auto& [node, area] : loss.nodes)
      overlap += items_with(piece, &std::pair<int, double>::first, node).empty() ? 0 : area;
  }
  space.communicator.sum(overlaps);
  return Impulse{.species = loss.species,
                 .nodes = loss.pieces[std::ranges::max_element(overlaps) - overlaps.begin()],
                 .control = loss.control,
                 .fraction = 1,
                 .most = loss.most - taken};
}

double remove_animals(const Impulse& loss, const fem::Discretisation& space, Field& density) {
  double present = 0;
  for (const auto& [node, area] : loss.nodes) present += area * density[node];
  present = space.communicator.sum(present);
  if (present == 0) return 0;
  const double fraction = std::min(loss.fraction, loss.most / present);
  for (const auto& [node, area] : loss.nodes)
    density[node] *= 1 - fraction * share_of(area, space.mass[node]);
  return fraction * present;
}

}  // namespace skerry::solver
