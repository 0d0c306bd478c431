// Highway compiles this file once for each instruction set, and picks one at run time.
#include "solver/jumps/blur.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/jumps/blur_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::solver::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void blur_here(const Blur& how, const double* values, std::ptrdiff_t row_stride,
               std::ptrdiff_t rows, double* results) {
  const hn::CappedTag<double, 8> d;
  constexpr auto lanes = static_cast<std::ptrdiff_t>(hn::MaxLanes(d));
  for (std::ptrdiff_t row = 0; row < rows; ++row, values += row_stride, results += blur_width) {
    std::array<hn::Vec<decltype(d)>, blur_width / lanes> sums;
#pragma GCC unroll 8
    for (std::ptrdiff_t v = 0; v < blur_width / lanes; ++v)
      sums[v] = hn::Set(d, how.taps[0]) * hn::LoadU(d, values + v * lanes);
    for (std::ptrdiff_t k = 1; k < std::ssize(how.taps); ++k) {
      const auto tap = hn::Set(d, how.taps[k]);
      const double* const before = values - k * how.stride;
      const double* const after = values + k * how.stride;
#pragma GCC unroll 8
      for (std::ptrdiff_t v = 0; v < blur_width / lanes; ++v)
        sums[v] = hn::MulAdd(
            tap, hn::LoadU(d, before + v * lanes) + hn::LoadU(d, after + v * lanes), sums[v]);
    }
#pragma GCC unroll 8
    for (std::ptrdiff_t v = 0; v < blur_width / lanes; ++v)
      hn::StoreU(hn::MulAdd(hn::Set(d, how.factor), sums[v], hn::LoadU(d, results + v * lanes)), d,
                 results + v * lanes);
  }
}

}  // namespace skerry::solver::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::solver::kernels {

HWY_EXPORT(blur_here);

void blur(const Blur& how, const double* values, std::ptrdiff_t row_stride, std::ptrdiff_t rows,
          double* results) {
  HWY_DYNAMIC_DISPATCH(blur_here)(how, values, row_stride, rows, results);
}

}  // namespace skerry::solver::kernels
#endif
