#include "workflows/absence/survivor_traits.h"

namespace skerry::workflows {

SurvivorTraits::SurvivorTraits(const setup::CompiledScenario& compiled,
                               const scenario::Survey& survey)
    : mesh_(compiled.zoned().mesh) {
  const scenario::RunConfig& config = compiled.config();
  const std::size_t method = *survey.devices.method;
  for (const solver::TraitClass& trait : solver::classes_of(config.methods[method]))
    newborn_.push_back(trait.share);
  if (!config.has_traits(survey.devices) ||
      std::ranges::count(config.controls, method, &scenario::Control::method) == 0)
    return;
  solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  solver::State state = evolution.start();
  while (!evolution.has_ended(state)) evolution.step(state);
  const solver::Composition& composition = evolution.problem().composition;
  const fem::Discretisation& space = *evolution.problem().space;
  for (const std::size_t s : survey.species) {
    const solver::Composition::Classes classes = composition.classes(state, s);
    const bool has_classes = std::ranges::count(classes.methods, method) > 0;
    for (std::size_t node = 0; node < space.owned; ++node) {
      const double density = state.fields[s][node];
      if (!(density > solver::least_divided_density)) continue;
      std::vector<double>& own =
          by_node_.try_emplace(space.global_node[node], newborn_.size()).first->second;
      for (std::size_t i = 0; i < own.size() && !has_classes; ++i) own[i] += density * newborn_[i];
      for (std::size_t k = composition.first(node) * classes.size();
           has_classes && k < composition.first(node + 1) * classes.size(); ++k)
        own[composition.trait_of(classes, k % classes.size(), method)] +=
            density * state.shares[s][k];
    }
  }
  for (auto& entry : by_node_) {
    const double sum = std::reduce(entry.second.begin(), entry.second.end());
    for (double& share : entry.second) share /= sum;
  }
}

std::span<const double> SurvivorTraits::at(const processes::Home& home) const {
  if (by_node_.empty()) return newborn_;
  const mesh::Cell& cell = mesh_.cells[home.cell];
  const std::array<double, 3> hats = mesh_.barycentric(cell, home.place);
  const auto found = by_node_.find(cell.nodes.at(std::ranges::max_element(hats) - hats.begin()));
  return found != by_node_.end() ? found->second : newborn_;
}

}  // namespace skerry::workflows
