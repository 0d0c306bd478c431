// The inner loops of the kinetics, in the widest vector instructions that this processor has.
#pragma once

#include "formula/program.h"

#include <cstddef>
#include <cstdint>

namespace skerry::solver::kernels {

/// One species on one block of nodes: dX/dt = source + growth X - crowding X².
struct Coefficients {
  const double* source;  ///< null if it is 0 everywhere
  const double* growth;
  const double* crowding;
};

/// The exact solution after `share` of each node's step, with the coefficients held fixed.
void riccati_edge_rate(const Coefficients& coefficients, const double* before, const double* steps,
                       double share, double* after);

/// One species' part in a midpoint step on one block of nodes.
struct Midpoint {
  double step;
  /// A compartment gains step x its rate at the middle, so that what one loses another gains.
  /// Any other species follows its Riccati equation.
  bool is_compartment;
  double recording;  ///< a density below this need not be accurate while it falls
  double tolerance;  ///< on the error, as a share of the change
  double* densities;
  double* middle;
  double* first_rates;  ///< with the coefficients of the start
};

/// What a midpoint step shows of its own accuracy: the largest of each measure over the species,
/// relative to their densities.
struct Gauges {
  using Lanes = std::array<double, formula::block_size>;
  alignas(64) Lanes change{};  ///< over the step; infinite if the step is unsound
  alignas(64) Lanes drift{};   ///< step x the change in the rate that the step holds fixed
  alignas(64) Lanes pace{};    ///< step x |d rate / d density|, with the coefficients held fixed
};

/// Fills `middle` and `first_rates`, given the coefficients at the start.
void predict(const Coefficients& coefficients, const Midpoint& species);

/// Takes `densities` to the end of the step, given the coefficients at the middle.
void correct(const Coefficients& coefficients, const Midpoint& species, Gauges& gauges);

/// A bit for each node at which the step was too long. `most_pace` is for rates that vary in time.
std::uint64_t too_long(const Gauges& gauges, double tolerance, double most_pace);

/// A bit for each node at which step x |d rate / d density| is above `most_pace`.
std::uint64_t too_fast(const Coefficients& coefficients, const double* densities, double step,
                       double most_pace);

/// The largest of `count` values, which is a multiple of formula::widest_vector.
double highest(const double* values, std::size_t count);

/// One backward-Euler step with the coefficients held fixed: the root of a quadratic.
void implicit_root(const Coefficients& coefficients, double step, double* densities);

}  // namespace skerry::solver::kernels
