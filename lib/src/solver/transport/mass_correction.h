// Cancels the leading error of the lumped mass, which makes an invasion front run too fast.
//
// On cells of size h, lumped linear elements solve ∂u/∂t = d Δu + d c h² Δ²u + ..., where c is 1/12
// on a line, and 1/16 in the plane as a mean over the directions. So if transport has changed u by
// δ, the correction adds -c h² Δδ. That is the flux
//
//   a_ij (δ_i - δ_j) into node i from node j,    with a_ij = c |x_i - x_j|² w_ij,
//
// where w_ij is the edge's weight in the stiffness matrix. On a line and on equilateral triangles,
// a_ij is half of the consistent mass matrix's entry, so the mass is in effect the mean of the two.
//
// The flux belongs to the middle of the step, and is applied at its end. So δ is first multiplied
// by the density at the end over that in the middle, which keeps a front's speed second order in
// time.
#pragma once

#include "solver/state.h"
#include "solver/transport/stencil.h"

namespace skerry::solver {

/// Every method is collective.
class MassCorrection {
 public:
  /// An edge's a_ij is reduced where its rates are lower than those of the edges round it, and is 0
  /// where they are 0. So nothing crosses a fence or a wall.
  MassCorrection(const Stencil& stencil, const EdgeRates& edge_rates);

  /// Corrects `after`, to which transport has taken `before`. No node gives more than half of its
  /// animals, and sinks take no part. `before` and `scratch` are overwritten.
  void apply(Field& before, Field& after, const Field& open, Field& scratch) const;
  /// Returns the correction for the change δ, with no limit or factor.
  [[nodiscard]] Field of(Field change, const Field& open) const;

  /// The transpose of the derivative of apply(), which has given `after`. `p` is an adjoint
  /// variable for each unit of mass. It becomes that of the uncorrected density, and the part that
  /// belongs directly to `before` is returned. One rank holds the mesh.
  [[nodiscard]] Field apply_adjoint(const Field& before, const Field& after, const Field& open,
                                    Field& p) const;

 private:
  /// Returns the density that apply() turns into `after`, by fixed-point iteration.
  [[nodiscard]] Field uncorrected(const Field& before, const Field& after, const Field& open) const;

  const Stencil& stencil_;
  std::vector<float> weights_;  ///< a_ij, laid out like Stencil::columns
  Field limits_;                ///< [node] M_i / (2 Σ_j a_ij)
  Field inverse_mass_;
};

}  // namespace skerry::solver
