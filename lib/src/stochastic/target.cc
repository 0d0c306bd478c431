#include "stochastic/target.h"

#include "scenario/scenario.h"
#include "support/text.h"

#include <fmt/ranges.h>

namespace skerry::stochastic {
namespace {

/// A response acts only where another control has found an animal, so that one marks out the land.
/// A control that a parameter may switch on counts in all runs, so that they answer one question.
bool treats_land(const scenario::Control& control, const scenario::RunConfig& config) {
  return !control.response && (control.removes || config.starts_a_response(control)) &&
         (control.has_variable_start || control.period.from <= config.time.end);
}

/// [node] Whether it is on treated land. If nothing is treated, every node counts.
std::vector<bool> treated_nodes(const solver::DiscreteProblem& problem,
                                const model::SpeciesList& lineage) {
  using Kind = scenario::Control::Kind;
  const fem::Discretisation& space = *problem.space;
  const Patches pieces = pieces_at(problem.config.time.end, problem, lineage);
  std::vector<bool> is_treated(pieces.size());
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (std::ranges::count(lineage, control.species) == 0 || !treats_land(control, problem.config))
      continue;
    for (const mesh::NodeWeights& reach : problem.supports.traps[c]) {
      for (const auto& entry : reach) is_treated[pieces.of_node[entry.first]] = true;
    }
    if (control.kind == Kind::traps || control.kind == Kind::catches) continue;
    for (std::size_t z = 0; z < space.shares.size(); ++z) {
      if (!problem.system.control_zones[c][z]) continue;
      for (const fem::Share& share : space.shares[z]) {
        if (problem.composition.mean_cover(c, share.node) > 0)
          is_treated[pieces.of_node[share.node]] = true;
      }
    }
  }
  const bool is_any_treated = std::ranges::count(is_treated, true) > 0;
  std::vector<bool> nodes(space.owned);
  for (std::size_t node = 0; node < space.owned; ++node)
    nodes[node] = !is_any_treated || is_treated[pieces.of_node[node]];
  return nodes;
}

}  // namespace

Patches pieces_at(double time, const solver::DiscreteProblem& problem,
                  const model::SpeciesList& lineage) {
  const fem::Discretisation& space = *problem.space;
  const auto stops_all = [&](int index) {
    const scenario::Fence& fence = problem.config.fences[index];
    return fence.period.contains(time * (1 - 1e-11)) &&
           std::ranges::all_of(lineage, [&](std::size_t s) { return fence.stops[s]; });
  };
  std::vector<bool> is_fenced(space.edges.size());
  for (const fem::InterfaceCoupling& link : space.links)
    is_fenced[link.edge] = is_fenced[link.edge] || std::ranges::any_of(link.fences, stops_all);
  return {space, [&](std::size_t edge) { return !is_fenced[edge]; }};
}

Target::Target(const solver::DiscreteProblem& problem, model::SpeciesList lineage)
    : lineage_(std::move(lineage)), shares_(solver::field_size(*problem.space)) {
  const fem::Discretisation& space = *problem.space;
  const Setting& given = problem.config.chance.target;
  const std::vector<std::string> names = space.part.zone_names();
  const bool is_given = !given.value.empty();
  zones_ = is_given ? scenario::zones_in(given, names) : std::vector(names.size(), true);
  const std::vector<bool> nodes =
      is_given ? std::vector(space.owned, true) : treated_nodes(problem, lineage_);
  solver::Field outside(space.owned);
  std::vector<std::string> chosen;
  for (std::size_t z = 0; z < names.size(); ++z) {
    if (zones_[z]) chosen.push_back(quote(names[z]));
    for (const auto& [node, mass] : space.shares[z])
      (zones_[z] && nodes[node] ? shares_ : outside)[node] += mass;
  }
  for (std::size_t node = 0; node < space.owned; ++node) {
    shares_[node] /= shares_[node] + outside[node];
    is_whole_ = is_whole_ && outside[node] == 0;
  }
  if (!is_whole_)
    phrase_ = is_given ? fmt::format(" in {}", fmt::join(chosen, " or ")) : " on the treated land";
}

double Target::chance_of_none(const Population& population) const {
  double chance = 1;
  for (const std::size_t s : lineage_) {
    for (const auto& [node, count, marks] : population.node_counts[s])
      chance *= std::pow(1 - shares_[node], count);
  }
  return chance;
}

double Target::animals_in(const Population& population) const {
  double animals = 0;
  for (const std::size_t s : lineage_) {
    for (const NodeCount& entry : population.node_counts[s])
      animals += shares_[entry.node] * entry.count;
  }
  return animals;
}

}  // namespace skerry::stochastic
