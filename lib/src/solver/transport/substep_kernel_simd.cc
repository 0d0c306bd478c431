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

void find_changes_here(const CorrectionData& data, std::size_t first_slice, std::size_t last_slice,
                       const double* after, double* before, double* most) {
  const Tag d;
  for (std::size_t row = first_slice * slice_size; row < last_slice * slice_size;
       row += hn::MaxLanes(d)) {
    const Vector now = hn::LoadU(d, after + row);
    const Vector then = hn::LoadU(d, before + row);
    const Vector sum = now + then;
    hn::StoreU(hn::IfThenElseZero(sum > hn::Zero(d), (now - then) * ((now + now) / sum)), d,
               before + row);
    hn::StoreU(hn::IfThenElse(hn::LoadU(d, data.open + row) > hn::Zero(d),
                              now * hn::LoadU(d, data.limits + row), hn::Set(d, -1)),
               d, most + row);
  }
}

void correct_mass_here(const CorrectionData& data, std::size_t first_slice, std::size_t last_slice,
                       const double* change, const double* most, double* after) {
  const Tag d;
  const hn::Rebind<float, Tag> floats;
  const Vector zero = hn::Zero(d);
  for (std::size_t slice = first_slice; slice < last_slice; ++slice) {
    for (std::size_t lane = 0; lane < slice_size; lane += hn::MaxLanes(d)) {
      const std::size_t row = slice * slice_size + lane;
      const Vector own_most = hn::LoadU(d, most + row);
      if (hn::AllTrue(d, own_most < zero)) continue;
      const Vector own = hn::LoadU(d, change + row);
      Vector sum = zero;
      for (std::size_t k = data.starts[slice] + lane; k < data.starts[slice + 1]; k += slice_size) {
        const Vector other_most = gather(d, most, data.columns + k);
        const Vector difference = hn::Min(
            hn::Max(own - gather(d, change, data.columns + k), hn::Neg(own_most)), other_most);
        sum = hn::MulAdd(hn::PromoteTo(d, hn::LoadU(floats, data.weights + k)),
                         hn::IfThenZeroElse(other_most < zero, difference), sum);
      }
      hn::StoreU(hn::MulAdd(hn::IfThenZeroElse(own_most < zero, sum),
                            hn::LoadU(d, data.inverse_mass + row), hn::LoadU(d, after + row)),
                 d, after + row);
    }
  }
}

}  // namespace skerry::solver::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::solver::kernels {

HWY_EXPORT(substep_here);
HWY_EXPORT(find_changes_here);
HWY_EXPORT(correct_mass_here);

void find_changes(const CorrectionData& data, std::size_t first_slice, std::size_t last_slice,
                  const double* after, double* before, double* most) {
  HWY_DYNAMIC_DISPATCH(find_changes_here)(data, first_slice, last_slice, after, before, most);
}

void correct_mass(const CorrectionData& data, std::size_t first_slice, std::size_t last_slice,
                  const double* change, const double* most, double* after) {
  HWY_DYNAMIC_DISPATCH(correct_mass_here)(data, first_slice, last_slice, change, most, after);
}

void substep(const SubstepData& data, std::size_t first_slice, std::size_t last_slice,
             const double* before, double* after) {
  HWY_DYNAMIC_DISPATCH(substep_here)(data, first_slice, last_slice, before, after);
}

}  // namespace skerry::solver::kernels
#endif
