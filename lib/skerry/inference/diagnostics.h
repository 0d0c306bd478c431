// Whether chains have mixed, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
#pragma once

#include <span>

namespace skerry::inference {

struct Mixing {
  double effective_size;  ///< of the bulk
  double r_hat;           ///< the worse of that of the ranks and that of the folded ranks

  [[nodiscard]] bool is_sound() const { return r_hat <= 1.05 && effective_size >= 100; }
};

/// `draws` are those of `chains` chains of equal length, one after another.
Mixing mixing_of(std::span<const double> draws, std::size_t chains);

/// Linear between the two nearest of the sorted values.
double quantile_of(std::span<const double> sorted, double share);

double normal_quantile(double share);

}  // namespace skerry::inference
