// The parts of BackwardReaction that the gradient of the risk needs. They hold turnover_ constant.
#include "stochastic/branching/backward_reaction.h"

namespace skerry::stochastic {

void BackwardReaction::advance_adjoint(std::vector<Field>& v, const std::vector<Field>& w,
                                       double length) const {
  const std::size_t members = w.size();
  const auto pass_on = [&](std::size_t member) {
    const std::vector<Channel>& channels = environment_.channels.of[lineage_[member]];
    for (std::size_t k = 0; k < channels.size(); ++k) {
      const std::size_t young = young_of(channels[k]);
      if (young == member || young == members) continue;
      for (std::size_t node = 0; node < turnover_.size(); ++node)
        v[young][node] += length / 2 * stages_[member].rates[k][node] * v[member][node] *
                          (channels[k].ends ? 1 : 1 - turnover_[node] * w[member][node]);
    }
  };
  for (std::size_t member = 0; member < members; ++member) pass_on(member);
  for (std::size_t member = 0; member < members; ++member) {
    const std::vector<Channel>& channels = environment_.channels.of[lineage_[member]];
    Field loss = stages_[member].removal;
    for (std::size_t k = 0; k < channels.size(); ++k) {
      const std::size_t young = young_of(channels[k]);
      const bool ends = channels[k].ends;
      for (std::size_t node = 0; node < loss.size(); ++node) {
        const double spare = young == members || ends ? 0 : turnover_[node] * w[young][node];
        loss[node] += stages_[member].rates[k][node] *
                      ((ends ? 1 : 0) + (young == member ? 2 * spare - 1 : spare));
      }
    }
    for (std::size_t node = 0; node < loss.size(); ++node)
      v[member][node] *= std::exp(-length * loss[node]);
  }
  for (std::size_t member = members; member-- > 0;) pass_on(member);
}

Field BackwardReaction::derivative_by_rate(std::size_t member, const Channel& channel,
                                           const std::vector<Field>& w) const {
  const std::size_t young = young_of(channel);
  Field derivative(w[member].size());
  for (std::size_t node = 0; node < turnover_.size(); ++node) {
    const double own = w[member][node];
    const double added = young < w.size() ? w[young][node] : 0;
    derivative[node] = channel.ends ? added - own : added * (1 - turnover_[node] * own);
  }
  return derivative;
}

std::vector<Field> BackwardReaction::inputs_of(std::size_t member) const {
  std::vector<Field> inputs = inputs_;
  for (std::size_t other = 0; other < stages_.size(); ++other)
    inputs[lineage_[other]] = stages_[other].closure;
  const HomeRange* const range = range_of(lineage_[member]);
  for (int node = 0; range != nullptr && environment_.problem.space->owns(node); ++node)
    inputs.back()[node] = stages_[member].closure[node] + range->own(node);
  return inputs;
}

void BackwardReaction::to_densities(std::size_t member, std::vector<Field>& derivatives) {
  const fem::Discretisation& space = *environment_.problem.space;
  Field& own = derivatives[lineage_[member]];
  std::ranges::transform(own, derivatives.back(), own.begin(), std::plus());
  for (std::size_t other = 0; other < stages_.size(); ++other) {
    const Field& blending_weight = stages_[other].blending_weight;
    Field& derivative = derivatives[lineage_[other]];
    if (blending_weight.empty()) {
      std::ranges::fill(derivative, 0);
      continue;
    }
    HomeRange& range = *range_of(lineage_[other]);
    range.clear();
    for (int node = 0; space.owns(node); ++node)
      range.add(node, (1 - blending_weight[node]) * derivative[node]);
    for (int node = 0; space.owns(node); ++node)
      derivative[node] =
          blending_weight[node] * derivative[node] + space.mass[node] * range.density(node);
  }
}

}  // namespace skerry::stochastic
