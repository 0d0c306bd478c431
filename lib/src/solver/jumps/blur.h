// The vectorised inner loop of a symmetric one-dimensional convolution.
#pragma once

#include <cstddef>
#include <span>

namespace skerry::solver::kernels {

constexpr std::ptrdiff_t blur_width = 32;

struct Blur {
  std::span<const double> taps;  ///< [distance] the filter's weights, equal on both sides
  std::ptrdiff_t stride;         ///< distance in memory between neighbouring values
  double factor;
};

/// Adds `factor` times the convolution of `values` to `results`, for `rows` rows of blur_width
/// entries. The rows of `values` lie `row_stride` apart.
void blur(const Blur& how, const double* values, std::ptrdiff_t row_stride, std::ptrdiff_t rows,
          double* results);

}  // namespace skerry::solver::kernels
