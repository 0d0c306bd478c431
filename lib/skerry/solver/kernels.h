// The inner loops, in the widest vector instructions that this processor has.
#pragma once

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
void riccati_flow(const Coefficients& coefficients, const double* before, const double* steps,
                  double share, double* after);

/// Raises each node's `pace` to growth x step, where the species is present. `allowance` divides
/// the pace of growth that crowding bounds. NaN counts as infinite.
void growth_pace(const Coefficients& coefficients, const double* densities, const double* steps,
                 double allowance, double* pace);

/// One backward-Euler step with the coefficients held fixed: the root of a quadratic.
void implicit_root(const Coefficients& coefficients, double step, double* densities);

/// Rows in a slice of the stencil.
constexpr std::size_t slice_size = 8;

/// A sparse matrix in slices: entry k of row r of slice s is at starts[s] + k * slice_size + r.
struct SweepData {
  const std::size_t* starts;
  const std::int32_t* columns;
  const double* inflow_rates;  ///< flow from the column's node, for each unit of the row's mass
  const double* exit_rates;    ///< [row]
  const double* open;          ///< [row] 0 at a sink, else 1; null if there are no sinks
  double step;
  double least_kept;
};

/// after = open (max(1 - step exit_rate, least_kept) before + step Σ inflow_rate before[column]).
void sweep(const SweepData& data, std::size_t first_slice, std::size_t last_slice,
           const double* before, double* after);

}  // namespace skerry::solver::kernels
