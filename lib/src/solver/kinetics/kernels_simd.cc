// Highway compiles this file once for each instruction set, and picks one at run time.
#include "formula/program.h"
#include "solver/kinetics/kernels.h"

#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/kinetics/kernels_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::solver::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using formula::block_size;
using Tag = hn::CappedTag<double, formula::widest_vector>;
using Vector = hn::Vec<Tag>;

HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Vector load(const double* values) { return hn::LoadU(Tag(), values); }

/// As min(x, limit), but NaN stays NaN.
HWY_INLINE Vector capped(Vector x, double limit) {
  return hn::IfThenElse(x > all(limit), all(limit), x);
}

struct Decay {
  Vector left;  ///< exp(-z)
  Vector mean;  ///< (1 - exp(-z)) / z
};

/// Both members are accurate to round-off for z >= 0. Most steps have z < 1/2, where one series
/// gives both.
HWY_INLINE Decay decay(Vector z) {
  constexpr int terms = 14;
  constexpr auto series = [] {  // (-1)^k / (k + 1)!
    std::array<double, terms> c{1};
    for (int k = 1; k < terms; ++k) c[k] = -c[k - 1] / (k + 1);
    return c;
  }();
  const Vector square = z * z;
  Vector even = all(series[terms - 2]);
  Vector odd = all(series[terms - 1]);
#pragma GCC unroll 8
  for (int k = terms - 4; k >= 0; k -= 2) {
    even = hn::MulAdd(even, square, all(series[k]));
    odd = hn::MulAdd(odd, square, all(series[k + 1]));
  }
  const Vector mean = hn::MulAdd(odd, z, even);
  const Vector left = hn::NegMulAdd(z, mean, all(1));
  const auto large = z > all(0.5);
  if (hn::AllFalse(Tag(), large)) return {left, mean};
  const Vector far = hn::Exp(Tag(), hn::Neg(capped(z, 999)));
  return {hn::IfThenElse(large, far, left), hn::IfThenElse(large, (all(1) - far) / z, mean)};
}

/// For X' = s + a X - b X², with D = sqrt(a² + 4 b s), p = (D + a) / 2, q = (D - a) / 2,
/// E = exp(-D h) and F = (1 - E) / D:
///
///   X(h) = (X (E + p F) + s F) / (E + q F + b F X).
///
/// No term is negative, so neither is X(h), and nothing cancels. b = ∞ gives 0.
/// Unless `exact`, 1/E is cut to three terms of its series, which is all that a prediction needs.
template <bool has_source, bool exact = true>
HWY_INLINE Vector flow(Vector x, Vector h, Vector s, Vector a, Vector b) {
  const Vector zero = all(0);
  Vector larger = capped(hn::Abs(a), 1e150);  // of p and q
  Vector smaller = zero;
  if constexpr (has_source) {
    const Vector product = hn::IfThenZeroElse(s == zero, capped(b * s, 1e300));  // p q
    larger = all(0.5) * (larger + hn::Sqrt(hn::MulAdd(larger, larger, all(4) * product)));
    smaller = hn::IfThenZeroElse(product == zero, product / larger);
  }
  const Vector z = (larger + smaller) * h;
  const auto [e, mean] = exact ? decay(z) : Decay{all(1), hn::MulAdd(z, all(0.5), all(1))};
  const Vector f = mean * h;
  const auto grows = a > zero;
  const Vector p = hn::IfThenElse(grows, larger, smaller);
  const Vector q = hn::IfThenElse(grows, smaller, larger);
  Vector numerator = x * hn::MulAdd(p, f, e);
  if constexpr (has_source) numerator = hn::MulAdd(s, f, numerator);
  const Vector result = numerator / hn::MulAdd(hn::MulAdd(b, x, q), f, e);
  const auto none = hn::Or(hn::Or(x + s == zero, numerator == zero),
                           hn::Or(b == all(HUGE_VAL), a == all(-HUGE_VAL)));
  return hn::IfThenZeroElse(none, result);
}

/// Calls body(first node, source, growth, crowding) on each vector of a block.
template <bool has_source, class Body>
HWY_INLINE void for_vectors(const Coefficients& c, Body body) {
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(Tag()))
    body(i, has_source ? load(c.source + i) : all(0), load(c.growth + i), load(c.crowding + i));
}

HWY_INLINE void store(Vector values, double* to) { hn::StoreU(values, Tag(), to); }
HWY_INLINE void raise(double* gauge, Vector values) { store(hn::Max(load(gauge), values), gauge); }

HWY_INLINE std::uint64_t bits(hn::Mask<Tag> mask, std::size_t first) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(Tag(), mask, bytes.data());
  return std::uint64_t{bytes[0]} << first;
}

template <bool has_source>
HWY_FLATTEN void riccati_loop(const Coefficients& c, const double* before, const double* steps,
                              double share, double* after) {
  for_vectors<has_source>(c, [&](std::size_t i, Vector s, Vector a, Vector b) HWY_ATTR {
    const Vector x = load(before + i);
    const Vector h = load(steps + i) * all(share);
    store(hn::IfThenElse(h == all(0), x, flow<has_source>(x, h, s, a, b)), after + i);
  });
}

void riccati_step_here(const Coefficients& c, const double* before, const double* steps,
                       double share, double* after) {
  if (c.source != nullptr) return riccati_loop<true>(c, before, steps, share, after);
  riccati_loop<false>(c, before, steps, share, after);
}

HWY_INLINE Vector rate_at(Vector x, Vector s, Vector a, Vector b) {
  return s + hn::IfThenZeroElse(x == all(0), hn::NegMulAdd(b, x, a) * x);
}

HWY_INLINE Vector stiffness_at(Vector x, Vector h, Vector a, Vector b) {
  return h * hn::Abs(hn::NegMulAdd(b, x + x, a));
}

template <bool has_source>
HWY_FLATTEN void predict_loop(const Coefficients& c, const Midpoint m) {
  for_vectors<has_source>(c, [&](std::size_t i, Vector s, Vector a, Vector b) HWY_ATTR {
    // Where the species cannot live, it is gone from the first moment.
    const auto lethal = hn::Or(b == all(HUGE_VAL), a == all(-HUGE_VAL));
    const Vector x = hn::IfThenZeroElse(lethal, load(m.densities + i));
    const Vector middle = flow<has_source, false>(x, all(m.step / 2), s, a, b);
    store(x, m.densities + i);
    store(middle, m.middle + i);
    store(rate_at(middle, s, a, b), m.first_rates + i);
  });
}

void predict_here(const Coefficients& c, const Midpoint& species) {
  if (c.source != nullptr) return predict_loop<true>(c, species);
  predict_loop<false>(c, species);
}

/// Above this step x |d rate / d density|, a species is in quasi-equilibrium with the others.
/// Freezing them would stall a slow change that all share, so the error is the whole
/// ErrorIndicators::drift.
constexpr double stiff_above = 0.5;

template <bool has_source, bool is_compartment>
HWY_FLATTEN void correct_loop(const Coefficients& c, const Midpoint m, ErrorIndicators& gauges) {
  const Vector zero = all(0);
  const Vector h = all(m.step);
  for_vectors<has_source>(c, [&](std::size_t i, Vector s, Vector a, Vector b) HWY_ATTR {
    const Vector x = load(m.densities + i);
    const Vector middle = load(m.middle + i);
    const Vector rate = rate_at(middle, s, a, b);
    const Vector after = is_compartment
                             ? hn::IfThenZeroElse(middle + s == zero, hn::MulAdd(h, rate, x))
                             : flow<has_source>(x, h, s, a, b);
    store(after, m.densities + i);

    // The scale of a species with a source includes what the source would add in ten steps.
    const Vector own =
        has_source ? hn::MulAdd(all(10) * h, s, hn::Max(x, middle)) : hn::Max(x, middle);
    const auto counts = hn::Or(own > all(m.negligible_density), middle > x);
    const Vector scale = hn::IfThenElseZero(counts, all(1) / own);
    const Vector change = hn::Abs(after - x) * scale;
    const Vector stiffness = hn::IfThenElseZero(counts, stiffness_at(middle, h, a, b));
    const Vector shift = h * (rate - load(m.first_rates + i));
    Vector drift = hn::IfThenElseZero(counts, hn::Abs(shift) * scale);
    if (is_compartment) {
      // A compartment's step also freezes its own density in the rate. That adds a small error,
      // unless it offsets the change due to the other species, as between compartments in balance.
      const Vector whole = hn::MulAdd(h * hn::NegMulAdd(b, middle + middle, a), middle - x, shift);
      drift = hn::Min(hn::IfThenElseZero(counts, hn::Abs(whole) * scale),
                      hn::MulAdd(stiffness, change * all(1.0 / 6), drift));
    }
    const Vector allowed =
        is_compartment ? all(-1) : hn::MulAdd(all(m.tolerance), change, all(1e-13) * stiffness);
    // NaN fails each of these comparisons.
    const auto sound = hn::And(hn::And(after >= zero, drift <= all(1)),
                               hn::Or(stiffness <= all(stiff_above), drift <= allowed));
    raise(&gauges.change[i], hn::IfThenElse(sound, change, all(HUGE_VAL)));
    raise(&gauges.drift[i], drift);
    raise(&gauges.stiffness[i], stiffness);
  });
}

void correct_here(const Coefficients& c, const Midpoint& species, ErrorIndicators& gauges) {
  const auto loop =
      c.source != nullptr
          ? (species.is_compartment ? correct_loop<true, true> : correct_loop<true, false>)
          : (species.is_compartment ? correct_loop<false, true> : correct_loop<false, false>);
  loop(c, species, gauges);
}

/// `drift` estimates the error of a first-order step, and the midpoint step's error is about drift
/// x pace / 4. Here `stiffness` is the larger of the species' own ErrorIndicators::stiffness and
/// the pace of the coupling between species, which is estimated as 2 drift / change.
std::uint64_t too_long_here(const ErrorIndicators& gauges, double tolerance, double max_stiffness) {
  // The midpoint predicts the end of a step poorly if a density changes by more than this share.
  // The exception is nearly constant coefficients, as ahead of a front: the step is then nearly
  // exact.
  constexpr double most_change = 0.3;
  // A floor on the change, so that slow kinetics near equilibrium need not be ever more accurate.
  constexpr double at_rest = 3e-4;
  std::uint64_t mask = 0;
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(Tag())) {
    const Vector change = load(&gauges.change[i]);
    const Vector drift = load(&gauges.drift[i]);
    const Vector own_stiffness = load(&gauges.stiffness[i]);
    const Vector stiffness =
        hn::Min(hn::Max(own_stiffness, (drift + drift) / (change + all(1e-12))), all(4));
    const Vector measure =
        change + hn::IfThenElse(stiffness < all(stiff_above), all(at_rest), all(1e-10));
    const auto is_steady =
        hn::And(hn::Max(change, own_stiffness) <= all(1), drift <= all(tolerance) * change);
    const auto sound = hn::And(
        hn::And(hn::Or(change <= all(most_change), is_steady), own_stiffness <= all(max_stiffness)),
        drift * stiffness <= all(4 * tolerance) * measure);
    mask |= bits(hn::Not(sound), i);
  }
  return mask;
}

std::uint64_t too_fast_here(const Coefficients& c, const double* densities, double step,
                            double max_stiffness) {
  std::uint64_t mask = 0;
  for_vectors<false>(c, [&](std::size_t i, Vector, Vector a, Vector b) HWY_ATTR {
    const Vector stiffness = stiffness_at(load(densities + i), all(step), a, b);
    mask |= bits(hn::And(hn::And(stiffness > all(max_stiffness), stiffness < all(HUGE_VAL)),
                         load(densities + i) > all(0)),
                 i);
  });
  return mask;
}

double highest_here(const double* values, std::size_t count) {
  Vector most = all(0);
  for (std::size_t i = 0; i < count; i += hn::Lanes(Tag())) most = hn::Max(most, load(values + i));
  return hn::GetLane(hn::MaxOfLanes(Tag(), most));
}

/// alpha X² + beta X - gamma = 0, with alpha = b h, beta = 1 - a h and gamma = X_old + s h.
void implicit_root_here(const Coefficients& c, double step, double* densities) {
  const Vector zero = all(0);
  const Vector h = all(step);
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(Tag())) {
    const Vector alpha = load(c.crowding + i) * h;
    const Vector beta = all(1) - load(c.growth + i) * h;
    const Vector gamma =
        load(densities + i) + (c.source != nullptr ? load(c.source + i) * h : zero);
    const Vector root = hn::Sqrt(beta * beta + all(4) * alpha * gamma);
    // Beyond the scheme's limit a h < 1, the other form of the root avoids cancellation. If b is
    // also 0, there is no positive root, and the growth is taken explicitly.
    const Vector past_limit =
        hn::IfThenElse(alpha == zero, gamma * (all(2) - beta), (root - beta) / (alpha + alpha));
    const Vector result = hn::IfThenElse(beta > zero, (gamma + gamma) / (beta + root), past_limit);
    hn::StoreU(hn::IfThenZeroElse(hn::Or(gamma == zero, root == all(HUGE_VAL)), result), Tag(),
               densities + i);
  }
}

}  // namespace skerry::solver::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::solver::kernels {

HWY_EXPORT(riccati_step_here);
HWY_EXPORT(predict_here);
HWY_EXPORT(correct_here);
HWY_EXPORT(too_long_here);
HWY_EXPORT(too_fast_here);
HWY_EXPORT(highest_here);
HWY_EXPORT(implicit_root_here);

void riccati_step(const Coefficients& coefficients, const double* before, const double* steps,
                  double share, double* after) {
  HWY_DYNAMIC_DISPATCH(riccati_step_here)(coefficients, before, steps, share, after);
}

void predict(const Coefficients& coefficients, const Midpoint& species) {
  HWY_DYNAMIC_DISPATCH(predict_here)(coefficients, species);
}

void correct(const Coefficients& coefficients, const Midpoint& species, ErrorIndicators& gauges) {
  HWY_DYNAMIC_DISPATCH(correct_here)(coefficients, species, gauges);
}

std::uint64_t too_long(const ErrorIndicators& gauges, double tolerance, double max_stiffness) {
  return HWY_DYNAMIC_DISPATCH(too_long_here)(gauges, tolerance, max_stiffness);
}

std::uint64_t too_fast(const Coefficients& coefficients, const double* densities, double step,
                       double max_stiffness) {
  return HWY_DYNAMIC_DISPATCH(too_fast_here)(coefficients, densities, step, max_stiffness);
}

double highest(const double* values, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(highest_here)(values, count);
}

void implicit_root(const Coefficients& coefficients, double step, double* densities) {
  HWY_DYNAMIC_DISPATCH(implicit_root_here)(coefficients, step, densities);
}

}  // namespace skerry::solver::kernels
#endif
