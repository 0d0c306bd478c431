// Highway compiles this file once for each instruction set, and picks one at run time.
#include "solver/kinetics/rosenbrock.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/kinetics/rosenbrock_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace skerry::solver::kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using formula::block_size;
using Tag = hn::CappedTag<double, formula::widest_vector>;
using Vector = hn::Vec<Tag>;

// With the Jacobian J, stage i solves
//   (1 / (gamma h) - J) k_i = f(y + Σ a_ij k_j, t + c_i h) + Σ g_ij k_j / h + d_i h f_t.
// The step ends at the last stage's argument plus that stage's k.
constexpr std::size_t stages = Rosenbrock::stages;
using Tableau = std::array<std::array<double, stages - 1>, stages>;
constexpr double gamma = 0.25;
constexpr std::array<double, stages> c = {0, 0.386, 0.21, 0.63, 1, 1};
constexpr std::array<double, stages> d = {0.25, -0.1043, 0.1035, -0.0362, 0, 0};
constexpr Tableau a = {{
    {},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
}};
constexpr Tableau g = {{
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
     -6.058818238834054},
}};

HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Vector at(const double* rows, std::size_t row, std::size_t lane) {
  return hn::LoadU(Tag(), rows + row * block_size + lane);
}

/// Sets a row to value(first lane), vector by vector.
template <class Value>
HWY_INLINE void set(double* rows, std::size_t row, Value value) {
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(Tag()))
    hn::StoreU(value(i), Tag(), rows + row * block_size + i);
}

/// Returns a partial derivative, or 0 if its unknown is held fixed or it is not finite, as may
/// happen where a density is 0. The error control makes up for an inexact Jacobian.
HWY_INLINE Vector usable(Vector partial, Vector moving) {
  return hn::IfThenElseZero(hn::And(hn::IsFinite(partial), moving > all(0)), partial);
}

/// Turns J into the LU factors of 1 / (gamma h) - J, with the reciprocals of the pivots.
void factorise(const Rosenbrock& system, const double* frequency) {
  const Pattern& slot = system.pattern;
  double* const m = system.partials;
  for (std::size_t row = 0; row < slot.size(); ++row) {
    for (std::size_t column = 0; column < slot.size(); ++column) {
      if (slot(row, column) < 0) continue;
      set(m, slot(row, column), [&](std::size_t i) HWY_ATTR {
        return all(row == column ? 1 / gamma : 0) * at(frequency, 0, i) -
               usable(at(m, slot(row, column), i),
                      at(system.moving, row, i) * at(system.moving, column, i));
      });
    }
  }
  set(system.stable, 0, [](std::size_t) HWY_ATTR { return all(1); });
  for (std::size_t k = 0; k < slot.size(); ++k) {
    const int pivot = slot(k, k);
    // The determinant is negative if a real eigenvalue lies beyond 1 / (gamma h).
    set(system.stable, 0, [&](std::size_t i) HWY_ATTR {
      const Vector so_far = at(system.stable, 0, i);
      return hn::IfThenElse(at(m, pivot, i) < all(0), all(1) - so_far, so_far);
    });
    set(m, pivot, [&](std::size_t i) HWY_ATTR { return all(1) / at(m, pivot, i); });
    for (std::size_t row = k + 1; row < slot.size(); ++row) {
      const int lower = slot(row, k);
      if (lower < 0) continue;
      set(m, lower, [&](std::size_t i) HWY_ATTR { return at(m, lower, i) * at(m, pivot, i); });
      for (std::size_t column = k + 1; column < slot.size(); ++column) {
        if (slot(k, column) < 0) continue;
        set(m, slot(row, column), [&](std::size_t i) HWY_ATTR {
          return hn::NegMulAdd(at(m, lower, i), at(m, slot(k, column), i),
                               at(m, slot(row, column), i));
        });
      }
    }
  }
}

void solve(const Pattern& slot, const double* m, double* x) {
  const auto eliminate = [&](std::size_t row, std::size_t column) HWY_ATTR {
    const int entry = slot(row, column);
    if (entry < 0) return;
    set(x, row, [&](std::size_t i) HWY_ATTR {
      return hn::NegMulAdd(at(m, entry, i), at(x, column, i), at(x, row, i));
    });
  };
  for (std::size_t row = 1; row < slot.size(); ++row) {
    for (std::size_t column = 0; column < row; ++column) eliminate(row, column);
  }
  for (std::size_t row = slot.size(); row-- > 0;) {
    for (std::size_t column = row + 1; column < slot.size(); ++column) eliminate(row, column);
    const int pivot = slot(row, row);
    set(x, row, [&](std::size_t i) HWY_ATTR { return at(x, row, i) * at(m, pivot, i); });
  }
}

}  // namespace

void rosenbrock_step_here(const Rosenbrock& system) {
  const std::size_t n = system.pattern.size();
  double* const k = system.increments;
  const auto sum = [&](const Tableau& weights, std::size_t stage, std::size_t row, std::size_t i)
                       HWY_ATTR {
                         Vector total = all(0);
                         for (std::size_t j = 0; j < stage; ++j)
                           total = hn::MulAdd(all(weights[stage][j]), at(k, j * n + row, i), total);
                         return total;
                       };
  alignas(64) std::array<double, block_size> frequency{};
  set(frequency.data(), 0, [&](std::size_t i) HWY_ATTR { return all(1) / at(system.steps, 0, i); });
  factorise(system, frequency.data());
  for (std::size_t stage = 0; stage < stages; ++stage) {
    for (std::size_t row = 0; row < n; ++row) {
      set(system.after, row, [&](std::size_t i) HWY_ATTR {
        return hn::Max(at(system.before, row, i) + sum(a, stage, row, i), all(0));
      });
    }
    set(system.after, n, [&](std::size_t i) HWY_ATTR {
      return hn::MulAdd(all(c[stage]), at(system.steps, 0, i), at(system.before, n, i));
    });
    const double* const f = system.rates();
    for (std::size_t row = 0; row < n; ++row) {
      set(k, stage * n + row, [&](std::size_t i) HWY_ATTR {
        const Vector moving = at(system.moving, row, i);
        const Vector in_time =
            usable(at(system.partials, system.pattern.entries() + row, i), moving);
        const Vector right =
            hn::MulAdd(sum(g, stage, row, i), at(frequency.data(), 0, i), at(f, row, i));
        return hn::IfThenElseZero(
            moving > all(0), hn::MulAdd(all(d[stage]) * at(system.steps, 0, i), in_time, right));
      });
    }
    solve(system.pattern, system.partials, k + stage * n * block_size);
  }
  for (std::size_t row = 0; row < n; ++row) {
    set(system.after, row, [&](std::size_t i) HWY_ATTR {
      return at(system.before, row, i) +
             (sum(a, stages - 1, row, i) + at(k, (stages - 1) * n + row, i));
    });
  }
}

}  // namespace skerry::solver::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry::solver::kernels {

Pattern::Pattern(std::size_t size, const std::function<bool(std::size_t, std::size_t)>& has)
    : size_(size), slots_(size * size, -1) {
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      bool filled = row == column || has(row, column);
      for (std::size_t k = 0; k < std::min(row, column) && !filled; ++k)
        filled = (*this)(row, k) >= 0 && (*this)(k, column) >= 0;
      if (filled) slots_[row * size + column] = static_cast<int>(entries_++);
    }
  }
}

HWY_EXPORT(rosenbrock_step_here);

void rosenbrock_step(const Rosenbrock& system) {
  HWY_DYNAMIC_DISPATCH(rosenbrock_step_here)(system);
}

}  // namespace skerry::solver::kernels
#endif
