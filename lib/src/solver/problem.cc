#include "solver/problem.h"

#include "support/ensure.h"

#include <unordered_map>
#include <utility>
#include "solver/initial_densities.h"
#include "solver/jumps/jumper.h"
#include "solver/totals.h"

namespace skerry::solver {
namespace {

void keep_owned(const fem::Discretisation& space, NodalSupports& supports) {
  std::vector lists = {&supports.releases, &supports.probes};
  for (auto& traps : supports.traps) lists.push_back(&traps);
  // A trap has the same nodes at each of its checks.
  const auto is_repeat = [](const std::vector<mesh::NodeWeights>& list, std::size_t k) {
    return k + 1 < list.size() && list[k] == list[k + 1];
  };
  std::unordered_map<int, int> local_of;
  for (const auto* list : lists) {
    for (std::size_t k = 0; k < list->size(); ++k) {
      if (is_repeat(*list, k)) continue;
      for (const auto& entry : (*list)[k]) local_of[entry.first] = -1;
    }
  }
  for (int node = 0; space.owns(node) && !local_of.empty(); ++node) {
    if (const auto found = local_of.find(space.global_node[node]); found != local_of.end())
      found->second = node;
  }
  for (auto* list : lists) {
    for (std::size_t k = 0, first = 0; k < list->size(); ++k) {
      if (is_repeat(*list, k)) continue;
      mesh::NodeWeights& weights = (*list)[k];
      for (auto& entry : weights) entry.first = local_of[entry.first];
      std::erase_if(weights, [](const auto& entry) { return entry.first < 0; });
      std::ranges::sort(weights);
      for (; first < k; ++first) (*list)[first] = weights;
      first = k + 1;
    }
  }
}

/// Restricts a release to the part of its circle that the species can enter and live on. If it can
/// live on none of that part, the animals are still released, and die.
void keep_release_off_closed_land(DiscreteProblem& problem, std::size_t r,
                                  const MapVariables& map_variables) {
  const scenario::Release& release = problem.config.releases[r];
  const EquationSystem& system = problem.system;
  enum Output : std::size_t { preference, diffusivity, uninhabitable };
  std::vector<std::vector<Expression>> outputs;
  for (const ZoneSystem& zone : system.zones) {
    const auto of_the_released = [&](Expression Mobility::*part) {
      if (release.age) return at_age(zone.typed_mobilities[release.species].*part, *release.age);
      Expression sum = system.graph->constant(0);
      for (const Mobility& mobility : zone.mobilities[release.species]) sum = sum + mobility.*part;
      return sum;
    };
    outputs.push_back({of_the_released(&Mobility::preference),
                       of_the_released(&Mobility::diffusivity),
                       system.uninhabitable(zone, release.species)});
  }
  const auto is_plain_land = [](const std::vector<Expression>& zone) {
    return std::ranges::all_of(zone, &Expression::is_constant) && !zone[preference].is(0) &&
           !zone[diffusivity].is(0) && zone[uninhabitable].is(0);
  };
  if (std::ranges::all_of(outputs, is_plain_land)) return;

  mesh::NodeWeights& weights = problem.supports.releases[r];
  const std::vector<NodeGroup> groups = chosen_nodes(problem.groups, [&](int node) {
    return std::ranges::binary_search(weights, node, {}, &std::pair<int, double>::first);
  });
  std::vector values(outputs.front().size(), Field(problem.space->owned));
  NodalProgram(outputs, {}, *problem.space, groups, map_variables)
      .evaluate({}, release.time, values);
  const auto share_where = [&](auto holds) {
    double share = 0;
    for (const auto& [node, weight] : weights) share += holds(node) ? weight : 0;
    return problem.space->communicator.sum(share);
  };
  // Keeps the nodes that pass, and renormalises. If none passes, keeps all and returns false.
  const auto keep_where = [&](auto holds) {
    const double kept = share_where(holds);
    if (kept == 0 || share_where(std::not_fn(holds)) == 0) return kept > 0;
    std::erase_if(weights, [&](const auto& entry) { return !holds(entry.first); });
    for (auto& entry : weights) entry.second /= kept;
    return true;
  };
  if (!keep_where([&](int node) { return values[preference][node] > 0; }))
    refuse(release.at.place,
           "the species' Preference is 0 here, so it never enters this land. Release it "
           "elsewhere, or give a larger Radius.");
  keep_where([&](int node) { return values[uninhabitable][node] == 0; });
  // If the edge of a wall divides the circle, keep the larger part, which holds the centre.
  const auto is_wall = [&](int node) { return values[diffusivity][node] == 0; };
  const bool is_on_wall = share_where(is_wall) > 0.5;
  keep_where([&](int node) { return is_wall(node) == is_on_wall; });
}

Islands own_part(const IslandMap& map, const fem::Discretisation& space) {
  Islands islands{std::vector<std::vector<fem::Share>>(map.areas.size()), map.areas, map.places};
  for (int node = 0; space.owns(node); ++node)
    islands.shares[map.of_node[space.global_node[node]]].push_back({node, space.mass[node]});
  return islands;
}

}  // namespace

DiscreteProblem::DiscreteProblem(ModelInstance instance,
                                 std::shared_ptr<const DiscreteSpace> its_space,
                                 const MapVariables& map_variables)
    : config(std::move(instance.config)),
      system(std::move(instance.system)),
      supports(std::move(instance.supports)),
      discrete_space(std::move(its_space)),
      space(&discrete_space->space),
      groups(discrete_space->groups),
      interface_densities(config, system, *space, groups),
      composition(config, system, *space, supports.subcells.get()) {
  ensure(system.zones.size() == space->shares.size(), "each zone of the mesh has its equations");
  ensure(supports.releases.size() == config.releases.size(), "each release has its place");
  ensure(supports.shores.size() == config.shores.size(), "each shore has its place");
  keep_owned(*space, supports);
  const auto has_varying_controls = [](const ZoneSystem& zone) {
    const auto varies = [](Expression rate) { return rate.depends(formula::on_position); };
    return std::ranges::any_of(zone.control_rates, varies) ||
           std::ranges::any_of(zone.typed_vitals, [&](const Vitals& vitals) {
             return std::ranges::any_of(vitals.control_rates, varies);
           });
  };
  if (space->part.dimension > 0 && std::ranges::any_of(system.zones, has_varying_controls))
    add_boxes(*space, groups);
  for (std::size_t r = 0; r < config.releases.size() && space->part.dimension > 0; ++r)
    keep_release_off_closed_land(*this, r, map_variables);
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const scenario::Control::Kind kind = config.controls[c].kind;
    const bool has_areas =
        kind == scenario::Control::Kind::quota || kind == scenario::Control::Kind::fraction;
    control_areas.push_back(has_areas ? areas_in(*space, system.control_zones[c])
                                      : mesh::NodeWeights());
  }
  for (std::size_t f = 0; f < system.fields(); ++f) {
    InitialField found = initial_field(*this, f, map_variables);
    initial.push_back(std::move(found.values));
    rims.push_back(std::move(found.rim));
    has_nodal_start = has_nodal_start && found.is_nodal;
  }
  for (std::size_t a = 0; a < config.ages.size(); ++a)
    ages.emplace_back(config, a, system, *space, groups, initial, map_variables);
  if (supports.islands) islands = own_part(*std::exchange(supports.islands, nullptr), *space);
  for (std::size_t k = 0; k < config.jumps.size(); ++k) {
    jumpers.push_back(std::make_unique<Jumper>(*this, k, map_variables));
    supports.jumps[k].routes.clear();
  }
}

DiscreteProblem::~DiscreteProblem() = default;

void DiscreteProblem::for_each_mobility(
    std::size_t field, State& state, const Span& span,
    const std::function<void(std::size_t, std::size_t, double, Field&)>& move,
    std::span<const double> staying) const {
  if (Composition::is_divided(state, field))
    return composition.move(state, field, staying,
                            [&](std::size_t k, double share, Field& u) { move(k, 0, share, u); });
  const AgeStructure* const structure = ages_of(field);
  if (structure == nullptr) return move(0, 0, 1, state.fields[field]);
  const Phase phase = structure->during(span);
  structure->share_out(state, phase.middle());
  std::vector<Field>& cohorts = state.cohorts[structure->index];
  for (std::size_t k = 0; k < cohorts.size(); ++k) {
    const Overlaps overlaps = structure->overlaps(k, phase, system.mobility_bands[field].starts);
    if (overlaps.size() == 1) {
      move(k, overlaps.front().band, 1, cohorts[k]);
      continue;
    }
    const Field whole = std::exchange(cohorts[k], Field(cohorts[k].size()));
    for (const auto& [band, share] : overlaps) {
      Field part = whole;
      for (double& density : part) density *= share;
      move(k, band, share, part);
      for (std::size_t node = 0; node < space->owned; ++node) cohorts[k][node] += part[node];
    }
  }
  structure->sum_up(state, phase.middle());
}

}  // namespace skerry::solver
