// Whether chains have mixed, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
#pragma once

#include <span>

namespace skerry::numerics {

struct Mixing {
  static constexpr double wanted_r_hat = 1.01;
  static constexpr double wanted_size = 400;

  double effective_size;  ///< of the bulk
  double tail_size;       ///< the lesser effective size of the quantiles at 5% and 95%
  double r_hat;           ///< the worse of that of the ranks and that of the folded ranks

  [[nodiscard]] bool is_sound() const {
    return r_hat < wanted_r_hat && effective_size >= wanted_size && tail_size >= wanted_size;
  }
};

/// `draws` are those of `chains` chains of equal length, one after another.
Mixing mixing_of(std::span<const double> draws, std::size_t chains);

/// Linear between the two nearest of the sorted values.
double quantile_of(std::span<const double> sorted, double share);

double normal_quantile(double share);

}  // namespace skerry::numerics
