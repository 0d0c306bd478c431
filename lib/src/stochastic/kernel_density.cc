#include "stochastic/kernel_density.h"

#include <map>
#include <numeric>

namespace skerry::stochastic {
namespace {

/// An animal passes gradually to the next kernel between this many neighbours and twice as many.
/// Confining a kernel to a zone adds no noise, so it happens early. Halving it leaves a quarter of
/// the neighbours, and crowding among n animals has a bias of about 1/n.
constexpr double neighbours_to_heed_zones = 10;
constexpr double neighbours_to_halve = 100;

}  // namespace

KernelDensity::KernelDensity(const solver::DiscreteSpace& discrete_space, const Patches& patches,
                             double sigma)
    : discrete_space_(discrete_space),
      sigma_(sigma),
      parts_(discrete_space.space.owned),
      zoned_level_(discrete_space.groups.size() > 1 ? 1 : 0) {
  const fem::Discretisation& space = discrete_space.space;
  kernels_.emplace_back(space, patches.of_node, sigma);
  if (space.part.dimension == 0) return;
  std::map<std::pair<int, std::size_t>, int> numbers;
  for (std::size_t g = 0; g < discrete_space.groups.size(); ++g) {
    for (const int node : discrete_space.groups[g].nodes)
      parts_[node] = numbers.try_emplace({patches.of_node[node], g}, numbers.size()).first->second;
  }
  // The narrowest kernel has a sigma of at most cell / 5, which leaves each animal at its own node.
  const double cell =
      std::pow(std::reduce(space.mass.begin(), space.mass.end()) / static_cast<double>(space.owned),
               1.0 / space.part.dimension);
  levels_ = 1 + zoned_level_ +
            static_cast<std::size_t>(std::max(std::ceil(std::log2(5 * sigma / cell)), 0.0));
}

HomeRange& KernelDensity::kernel(std::size_t level) {
  if (level == kernels_.size())
    kernels_.emplace_back(discrete_space_.space, parts_,
                          std::ldexp(sigma_, -static_cast<int>(level - zoned_level_)));
  return kernels_[level];
}

void KernelDensity::set(const NodeCounts& node_counts) {
  own_.assign(node_counts.size(), 0);
  shares_.assign(node_counts.size(), 1);
  staying_.resize(node_counts.size());
  const auto load = [&](HomeRange& range, const std::vector<double>& shares) {
    range.clear();
    for (std::size_t k = 0; k < node_counts.size(); ++k) {
      if (shares[k] > 0) range.add(node_counts[k].node, shares[k] * node_counts[k].count);
    }
  };
  levels_in_use_ = 0;
  for (bool passes_on = true; passes_on;) {
    const std::size_t level = levels_in_use_++;
    HomeRange& range = kernel(level);
    load(range, shares_);
    const double many = level < zoned_level_ ? neighbours_to_heed_zones : neighbours_to_halve;
    passes_on = false;
    for (std::size_t k = 0; k < node_counts.size(); ++k) {
      const int node = node_counts[k].node;
      const double neighbours =
          shares_[k] > 0 && levels_in_use_ < levels_ ? range.density(node) / range.own(node) : 0;
      const double passed = shares_[k] * std::clamp(neighbours / many - 1, 0.0, 1.0);
      staying_[k] = shares_[k] - passed;
      own_[k] += staying_[k] * range.own(node);
      shares_[k] = passed;
      passes_on = passes_on || passed > 0;
    }
    if (passes_on) load(range, staying_);
  }
}

}  // namespace skerry::stochastic
