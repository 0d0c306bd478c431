// Convergence diagnostics for Markov chains: rank-normalised R-hat and effective sample sizes,
// after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
#pragma once

#include <span>

namespace skerry::numerics {

struct Mixing {
  static constexpr double wanted_r_hat = 1.01;
  static constexpr double wanted_size = 400;

  double effective_size;  ///< the bulk effective sample size
  double tail_size;       ///< the smaller effective sample size of the 5% and 95% quantiles
  double r_hat;           ///< the larger of the rank-normalised and the folded R-hat

  [[nodiscard]] bool is_sound() const {
    return r_hat < wanted_r_hat && effective_size >= wanted_size && tail_size >= wanted_size;
  }
};

/// `draws` holds `chains` chains of equal length, one after another.
Mixing mixing_of(std::span<const double> draws, std::size_t chains);

/// The quantile at the probability `share`, interpolated linearly between the sorted values.
double quantile_of(std::span<const double> sorted, double share);

}  // namespace skerry::numerics
