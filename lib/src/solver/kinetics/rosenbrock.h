// One Rosenbrock step for a block of small stiff systems, one in each SIMD lane. ODE libraries take
// one system at a time, which costs a hundred times as much for each node.
#pragma once

#include "formula/program.h"

#include <functional>

namespace skerry::solver::kernels {

/// The sparsity pattern of a small matrix and of its LU factors.
class Pattern {
 public:
  /// The pattern holds the diagonal, the entries for which has(row, column) is true, and the fill.
  Pattern(std::size_t size, const std::function<bool(std::size_t, std::size_t)>& has);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t entries() const { return entries_; }
  /// Returns the index of an entry, counted row by row, or -1 if it is not in the pattern.
  [[nodiscard]] int operator()(std::size_t row, std::size_t column) const {
    return slots_[row * size_ + column];
  }

 private:
  std::size_t size_;
  std::size_t entries_ = 0;
  std::vector<int> slots_;
};

/// The arguments of one step for dy/dt = f(y, t). Every array has rows of block_size lanes.
struct Rosenbrock {
  static constexpr std::size_t stages = 6;

  const Pattern& pattern;
  const double* before;  ///< [unknown], then the time
  const double* steps;
  const double* moving;  ///< [unknown] 1, or 0 to hold it fixed
  double* partials;      ///< [entry] df/dy, then [unknown] df/dt; overwritten
  /// Evaluates f at `after`, which holds a stage's argument with negative values raised to 0.
  std::function<const double*()> rates;
  double* after;       ///< as `before`
  double* increments;  ///< [stage][unknown]; the last stage's is the estimate of the error
  double* stable;      ///< 0 where the step is too long to resolve a growing mode, else 1
};

/// RODAS (Hairer and Wanner, Solving Ordinary Differential Equations II, section VI.4): L-stable,
/// of order four. Like any Runge-Kutta method, it preserves the equations' linear invariants.
void rosenbrock_step(const Rosenbrock& system);

}  // namespace skerry::solver::kernels
