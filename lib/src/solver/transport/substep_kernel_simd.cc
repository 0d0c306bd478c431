// Highway compiles this file once for each instruction set, and picks one at run time.
#include "solver/transport/substep_kernel.h"

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/transport/substep_kernel_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::solver::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, slice_size>;
using Vector = hn::Vec<Tag>;

/// Gathers by single loads, since the processors' gather instructions measure several times slower.
template <class D>
HWY_INLINE hn::Vec<D> gather(D d, const double* values, const std::int32_t* indices) {
  if constexpr (hn::MaxLanes(D()) == 1) {
    return hn::LoadU(d, values + *indices);
  } else if constexpr (hn::MaxLanes(D()) == 2) {
    return InterleaveLower(hn::Set(d, values[indices[0]]), hn::Set(d, values[indices[1]]));
  } else if constexpr (hn::MaxLanes(D()) == 4) {
    // Loads are the bottleneck, so each load fetches two indices.
    std::array<std::uint64_t, 2> pairs{};
    std::memcpy(pairs.data(), indices, sizeof(pairs));
    const auto two = [&](std::uint64_t pair) {
      return OddEven(hn::Set(d, values[pair >> 32U]), hn::Set(d, values[pair & 0xFFFFFFFFU]));
    };
    return ConcatUpperLower(d, two(pairs[1]), two(pairs[0]));
  } else {
    const hn::Half<D> half;
    return Combine(d, gather(half, values, indices + hn::MaxLanes(half)),
                   gather(half, values, indices));
  }
}

HWY_INLINE bool is_closed(const double* open) {
  const Tag d;
  Vector sum = hn::Zero(d);
  for (std::size_t row = 0; row < slice_size; row += hn::MaxLanes(d))
    sum = sum + hn::LoadU(d, open + row);
  return hn::AllTrue(d, sum == hn::Zero(d));
}

void substep_here(const SubstepData& data, std::size_t first_slice, std::size_t last_slice,
                  const double* before, double* after) {
  const Tag d;
  constexpr std::size_t lanes = hn::MaxLanes(d);
  const auto [starts, columns, inflow_rates, exit_rates, open, step, least_kept] = data;
  const Vector h = hn::Set(d, step);
  const Vector least = hn::Set(d, least_kept);
  for (std::size_t slice = first_slice; slice < last_slice; ++slice) {
    if (open != nullptr && is_closed(open + slice * slice_size)) {
      std::fill_n(after + slice * slice_size, slice_size, 0);
      continue;
    }
    std::array<Vector, slice_size / lanes> inflow;
    inflow.fill(hn::Set(d, 0));
    for (std::size_t k = starts[slice]; k < starts[slice + 1]; k += slice_size) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < inflow.size(); ++v) {
        inflow[v] = hn::MulAdd(hn::LoadU(d, inflow_rates + k + v * lanes),
                               gather(d, before, columns + k + v * lanes), inflow[v]);
      }
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < inflow.size(); ++v) {
      const std::size_t row = slice * slice_size + v * lanes;
      const Vector kept =
          hn::Max(hn::NegMulAdd(h, hn::LoadU(d, exit_rates + row), hn::Set(d, 1)), least);
      const Vector result = hn::MulAdd(h, inflow[v], kept * hn::LoadU(d, before + row));
      hn::StoreU(open != nullptr ? result * hn::LoadU(d, open + row) : result, d, after + row);
    }
  }
}

}  // namespace skerry::solver::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::solver::kernels {

HWY_EXPORT(substep_here);

void substep(const SubstepData& data, std::size_t first_slice, std::size_t last_slice,
             const double* before, double* after) {
  HWY_DYNAMIC_DISPATCH(substep_here)(data, first_slice, last_slice, before, after);
}

}  // namespace skerry::solver::kernels
#endif
