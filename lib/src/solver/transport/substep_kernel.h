// The inner loop of explicit transport, in the widest vector instructions that this processor has.
#pragma once

#include <cstddef>
#include <cstdint>

namespace skerry::solver::kernels {

/// Rows in a slice of the stencil.
constexpr std::size_t slice_size = 8;

/// A sliced ELLPACK matrix: entry k of row r of slice s is at starts[s] + k * slice_size + r.
struct SubstepData {
  const std::size_t* starts;
  const std::int32_t* columns;
  const double* inflow_rates;  ///< edge rate from the column's node, over the row's mass
  const double* exit_rates;    ///< [row]
  const double* open;          ///< [row] 0 at a sink, else 1; null if there are no sinks
  double step;
  double least_kept;
};

/// after = open (max(1 - step exit_rate, least_kept) before + step Σ inflow_rate before[column]).
void substep(const SubstepData& data, std::size_t first_slice, std::size_t last_slice,
             const double* before, double* after);

/// The arrays of a MassCorrection, in the same layout.
struct CorrectionData {
  const std::size_t* starts;
  const std::int32_t* columns;
  const float* weights;
  const double* inverse_mass;
  const double* limits;
  const double* open;
};

/// Replaces `before` by (after - before) x after / (their mean). Sets `most` to limit x after, or
/// to -1 at a sink.
void find_changes(const CorrectionData& data, std::size_t first_slice, std::size_t last_slice,
                  const double* after, double* before, double* most);

/// Adds Σ_j weight x clamp(change_i - change_j, -most_i, most_j) / mass to each `after`. Edges to
/// sinks are left out.
void correct_mass(const CorrectionData& data, std::size_t first_slice, std::size_t last_slice,
                  const double* change, const double* most, double* after);

}  // namespace skerry::solver::kernels
