// Draws from the posterior. Where a few bells can be laid over it, chains pick from those, at one
// run for each proposal, and all side by side. Otherwise they follow the gradients.
#pragma once

#include "numerics/diagnostics.h"
#include "numerics/mode.h"

namespace skerry::numerics {

constexpr std::size_t chain_count = 4;

enum class Sampler { automatic, independence, nuts };

struct Sample {
  Matrix draws;  ///< [draw][unknown], chain after chain
  std::vector<Mixing> mixing;
  Sampler sampler;
  std::size_t divergences = 0;  ///< as in Chains, like the next two
  std::size_t saturated = 0;
  std::size_t failed_runs = 0;
};

/// `draws` is a multiple of chain_count. With none, the chains go on until they have mixed, or have
/// reached a limit. `modes` has the highest first; only independent proposals reach the others.
Sample sample(const Target& target, std::span<const Mode> modes, std::optional<std::size_t> draws,
              std::uint64_t seed, Sampler sampler, tasks::TaskRunner& runner);

}  // namespace skerry::numerics
