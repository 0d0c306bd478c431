// Samples the posterior. If a mixture of a few components approximates it, an independence sampler
// is used, whose proposals cost one run each and are evaluated in parallel. Otherwise the no-U-turn
// sampler follows the gradients.
#pragma once

#include "numerics/diagnostics.h"
#include "numerics/mode.h"

namespace skerry::numerics {

constexpr std::size_t chain_count = 4;
/// Above this many unknowns, the independence sampler's mixture would cover the posterior too
/// poorly.
constexpr Eigen::Index most_for_a_gaussian = 30;

enum class Sampler { automatic, independence, nuts };

struct Sample {
  Matrix draws;  ///< [draw][unknown], chain after chain
  std::vector<Mixing> mixing;
  Sampler sampler;
  std::size_t divergences = 0;  ///< this count and the next two are as in Chains
  std::size_t saturated = 0;
  std::size_t failed_runs = 0;
};

/// Returns `draws` draws, which must be a multiple of chain_count. Without `draws`, the chains run
/// until they have mixed or reach a limit. `modes` has the highest mode first, and only the
/// independence sampler visits the others.
Sample sample(const Target& given, std::span<const Mode> modes, std::optional<std::size_t> draws,
              std::uint64_t seed, Sampler sampler, tasks::TaskRunner& runner);

/// Returns a small importance sample of a posterior that is somewhat wider than that of `draws`, or
/// nothing if too few of its points count.
std::vector<Vector> sample_near(const Target& target, const Matrix& draws, std::size_t count,
                                std::uint64_t seed, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
