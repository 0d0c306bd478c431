#pragma once

#include <cstddef>
#include <span>

namespace skerry::solver::kernels {

constexpr std::ptrdiff_t blur_width = 32;

struct Blur {
  std::span<const double> taps;  ///< [distance], the same to both sides
  std::ptrdiff_t stride;         ///< between the values that they weigh
  double factor;
};

/// Adds the weighted sums to `rows` rows of blur_width results. The rows of `values` lie
/// `row_stride` apart.
void blur(const Blur& how, const double* values, std::ptrdiff_t row_stride, std::ptrdiff_t rows,
          double* results);

}  // namespace skerry::solver::kernels
