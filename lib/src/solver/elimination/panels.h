// The inner loops of elimination, in the widest vector instructions that this processor has.
#pragma once

#include "solver/elimination/tree.h"

namespace skerry::solver::kernels {

/// The LU factors, indexed by [entry of EliminationTree::rows][lane]. The pivot of an unknown k is
/// its column sum plus its edge rates to the later unknowns i. Eliminating k leaves
///
///   lower(i, k) = rate(k → i) / pivot,   upper(i, k) = rate(i → k) / pivot,   lower(k, k) = pivot.
struct Panels {
  const EliminationTree& tree;
  double* lower;
  double* upper;     ///< the same array as `lower` if the matrix is symmetric
  double* excesses;  ///< [slot] the column sum; divided by the pivot once eliminated
};

/// Adds the updates from all earlier panels to a panel that holds its original edge rates and
/// column sums (a left-looking step). `row_of` maps a slot to its position among the panel's rows.
void gather_edge_rates(const Panels& panels, int panel, const int* row_of);

/// Factorises a panel in place, once it has all its updates.
void eliminate(const Panels& panels, int panel);

/// Forward substitution over the panels [first, last): x(i) += lower(i, k) x(k).
void forward(const Panels& panels, int first, int last, double* x);

/// Back substitution over the same range: x(k) = x(k) / pivot + Σ upper(i, k) x(i).
void backward(const Panels& panels, int first, int last, double* x);

}  // namespace skerry::solver::kernels
