// The parts of Breeding that the slopes of a risk need. The share of the births that count is held.
#include <skerry/chance/lines/breeding.h>

namespace skerry::chance {

void Breeding::advance_decisive(std::vector<Field>& v, const std::vector<Field>& w,
                                double length) const {
  const std::size_t members = w.size();
  const auto pass_on = [&](std::size_t member) {
    const std::vector<Channel>& channels = world_.channels.of[lineage_[member]];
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
    const std::vector<Channel>& channels = world_.channels.of[lineage_[member]];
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

Field Breeding::slope_by_rate(std::size_t member, const Channel& channel,
                              const std::vector<Field>& w) const {
  const std::size_t young = young_of(channel);
  Field slope(w[member].size());
  for (std::size_t node = 0; node < turnover_.size(); ++node) {
    const double own = w[member][node];
    const double added = young < w.size() ? w[young][node] : 0;
    slope[node] = channel.ends ? added - own : added * (1 - turnover_[node] * own);
  }
  return slope;
}

std::vector<Field> Breeding::inputs_of(std::size_t member) const {
  std::vector<Field> inputs = inputs_;
  for (std::size_t other = 0; other < stages_.size(); ++other)
    inputs[lineage_[other]] = stages_[other].company;
  const HomeRange* const range = range_of(lineage_[member]);
  for (int node = 0; range != nullptr && world_.problem.space->owns(node); ++node)
    inputs.back()[node] = stages_[member].company[node] + range->own(node);
  return inputs;
}

void Breeding::to_densities(std::size_t member, std::vector<Field>& slopes) {
  const fem::Discretisation& space = *world_.problem.space;
  Field& own = slopes[lineage_[member]];
  std::ranges::transform(own, slopes.back(), own.begin(), std::plus());
  for (std::size_t other = 0; other < stages_.size(); ++other) {
    const Field& locality = stages_[other].locality;
    Field& slope = slopes[lineage_[other]];
    if (locality.empty()) {
      std::ranges::fill(slope, 0);
      continue;
    }
    HomeRange& range = *range_of(lineage_[other]);
    range.clear();
    for (int node = 0; space.owns(node); ++node)
      range.add(node, (1 - locality[node]) * slope[node]);
    for (int node = 0; space.owns(node); ++node)
      slope[node] = locality[node] * slope[node] + space.mass[node] * range.density(node);
  }
}

}  // namespace skerry::chance
