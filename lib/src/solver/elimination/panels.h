// The inner loops of elimination, in the widest vector instructions that this processor has.
#pragma once

#include "solver/elimination/tree.h"

namespace skerry::solver::kernels {

/// The factors, as [row of the tree][lane]. Eliminating k, whose pivot is its excess plus its flows
/// to later unknowns i, leaves
///
///   lower(i, k) = flow(k → i) / pivot,   upper(i, k) = flow(i → k) / pivot,   lower(k, k) = pivot.
struct Panels {
  const EliminationTree& tree;
  double* lower;
  double* upper;     ///< the same array, if all flows are symmetric
  double* excesses;  ///< [slot]; once it is eliminated, over its pivot
};

/// To a panel that holds its own flows and excesses, adds those that pass through earlier unknowns.
/// `row_of` gives the place among the panel's rows of each of their slots.
void gather_edge_rates(const Panels& panels, int panel, const int* row_of);

/// Turns a panel's flows into factors.
void eliminate(const Panels& panels, int panel);

/// Over a range of panels, x(i) += lower(i, k) x(k).
void forward(const Panels& panels, int first, int last, double* x);

/// From the last to the first, x(k) = x(k) / pivot + Σ upper(i, k) x(i).
void backward(const Panels& panels, int first, int last, double* x);

}  // namespace skerry::solver::kernels
