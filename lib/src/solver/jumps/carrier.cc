#include "solver/jumps/carrier.h"

#include "support/threads.h"

namespace skerry::solver {

Carrier::Carrier(const Routes& routes, const fem::Discretisation& space)
    : space_(space), levels_(routes.levels), at_piers_(routes.shore_nodes.size()) {
  from_nodes_.entries.reserve(routes.from_nodes.entries.size() / space.communicator.size());
  for (int node = 0; space.owns(node); ++node) {
    const int global = space.global_node[node];
    to_sea.push_back(routes.to_sea[global]);
    if (!levels_->empty()) from_nodes_.add_row(routes.from_nodes.row(global));
    const auto pier = std::ranges::lower_bound(routes.shore_nodes, global);
    if (pier == routes.shore_nodes.end() || *pier != global) continue;
    shore_nodes_.emplace_back(node, pier - routes.shore_nodes.begin());
    shore_couplings_.add_row(routes.shore_couplings.row(shore_nodes_.back().second));
  }
  for (const Level& level : *levels_) animals_.emplace_back(level.parts);
  densities_ = animals_;
}

/// Sets densities_[l] to the landing density from animals_[l], by level l and all coarser levels.
void Carrier::convolve(std::size_t l) {
  const Level& level = (*levels_)[l];
  const std::vector<double>& animals = animals_[l];
  std::vector<double>& densities = densities_[l];
  level.lattice.convolve(level.gaussians, animals.data(), 0, densities.data());
  std::ranges::fill(std::span(densities).subspan(level.lattice.size()), 0);
  for_ranges(level.shaded.size(), 256, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k)
      densities[level.shaded[k]] = level.sights.times(k, animals.data());
  });
  const double factor = 1 / level.lattice.measure();
  if (l + 1 == levels_->size()) {
    for (double& value : densities) value *= factor;
    return;
  }
  const Transfer& transfer = (*levels_)[l + 1].from_finer;
  std::ranges::fill(animals_[l + 1], 0);
  for (std::size_t part = 0; part < level.parts; ++part)
    transfer.spread(part, animals[part], animals_[l + 1].data());
  convolve(l + 1);
  for_ranges(level.parts, 8192, [&](std::size_t begin, std::size_t end) {
    for (std::size_t part = begin; part < end; ++part)
      densities[part] = factor * densities[part] + transfer.times(part, densities_[l + 1].data());
  });
}

void Carrier::carry(const Field& leaving, Field& landing) {
  landing.assign(space_.owned, 0);
  if (!levels_->empty()) {
    std::vector<double>& animals = animals_.front();
    std::ranges::fill(animals, 0);
    for (std::size_t node = 0; node < space_.owned; ++node)
      from_nodes_.spread(node, space_.mass[node] * leaving[node], animals.data());
    space_.communicator.sum(animals);
    convolve(0);
    for_ranges(space_.owned, 8192, [&](std::size_t begin, std::size_t end) {
      for (std::size_t node = begin; node < end; ++node)
        landing[node] = from_nodes_.times(node, densities_.front().data());
    });
  }
  if (at_piers_.empty()) return;
  std::ranges::fill(at_piers_, 0);
  for (const auto& [node, place] : shore_nodes_) at_piers_[place] = leaving[node];
  space_.communicator.sum(at_piers_);
  for (std::size_t k = 0; k < shore_nodes_.size(); ++k)
    landing[shore_nodes_[k].first] +=
        shore_couplings_.times(k, at_piers_.data()) / space_.mass[shore_nodes_[k].first];
}

}  // namespace skerry::solver
