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

/// Writes the exact solution of the Riccati equation with frozen coefficients, after the time
/// `share * steps[i]` at node i.
void riccati_step(const Coefficients& coefficients, const double* before, const double* steps,
                  double share, double* after);

/// The data of one species for a midpoint step on one block of nodes.
struct Midpoint {
  double step;
  /// A compartment advances by step x its rate at the midpoint, so that one gains exactly what
  /// another loses. Any other species follows the exact solution of its Riccati equation.
  bool is_compartment;
  double negligible_density;  ///< a density below this need not be accurate while it falls
  double tolerance;           ///< on the error, as a share of the change
  double* densities;
  double* middle;
  double* first_rates;  ///< the rates at `middle`, with the coefficients from the start of the step
};

/// The error indicators of a midpoint step at each node, as maxima over the species. `change` and
/// `drift` are relative to the species' density.
struct ErrorIndicators {
  using Lanes = std::array<double, formula::block_size>;
  alignas(64) Lanes change{};     ///< over the step; infinite if the step must be rejected
  alignas(64) Lanes drift{};      ///< step x the change in the rate from updating the coefficients
  alignas(64) Lanes stiffness{};  ///< step x |d rate / d density|, with the coefficients held fixed
};

/// Fills `middle` and `first_rates`, given the coefficients at the start.
void predict(const Coefficients& coefficients, const Midpoint& species);

/// Completes the step in `densities` and updates `gauges`, given the midpoint coefficients.
void correct(const Coefficients& coefficients, const Midpoint& species, ErrorIndicators& gauges);

/// Returns a bit mask of the nodes at which the step was too long. `max_stiffness` bounds
/// ErrorIndicators::stiffness, which is needed for rates that vary in time.
std::uint64_t too_long(const ErrorIndicators& gauges, double tolerance, double max_stiffness);

/// Returns a bit mask of the nodes at which step x |d rate / d density| exceeds `max_stiffness`.
std::uint64_t too_fast(const Coefficients& coefficients, const double* densities, double step,
                       double max_stiffness);

/// Returns the largest of `count` values. `count` must be a multiple of formula::widest_vector.
double highest(const double* values, std::size_t count);

/// One backward-Euler step with the coefficients held fixed: the root of a quadratic.
void implicit_root(const Coefficients& coefficients, double step, double* densities);

}  // namespace skerry::solver::kernels
