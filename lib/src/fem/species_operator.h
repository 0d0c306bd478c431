// One species' operator, assembled by deal.II from its weak form (weak_form.h) on a whole map.
#pragma once

#include "mesh/shoreline.h"

#include <skerry/model/process.h>

namespace skerry::fem {

/// The coefficients, at the one quadrature point of each cell and face.
struct SpeciesForm {
  struct Term {
    CellIntegral integral;
    std::vector<std::vector<double>> coefficients;  ///< [cell][coefficient]
  };

  std::vector<double> diffusivity;  ///< [cell]
  std::vector<double> loss = {};    ///< [facet of the shore]; this and `inflow` may be empty
  std::vector<double> inflow = {};
  std::vector<Term> terms = {};
};

/// The entry -A_ij = -A_ji of an edge. `nodes` are global numbers, the lower first.
struct EdgeConductance {
  mesh::Facet nodes;
  double value;
};

/// A and b of M du/dt + A u = b.
struct SpeciesOperator {
  std::vector<EdgeConductance> edges;  ///< sorted by their nodes; none is negative
  std::vector<double> loss;            ///< [node] the sum of its row of A
  std::vector<double> inflow;          ///< [node] b
  /// A positive off-diagonal entry could make u negative, so artificial diffusion along its edge
  /// cancels it, and A is an M-matrix. These are the spatial means of the diffusion tensor that the
  /// weak form states and of the artificial one, each as xx, xy, yy.
  std::array<double, 3> stated = {};
  std::array<double, 3> added = {};
};

/// Throws InputError for a term that is not symmetric, does not conserve the animals, or makes the
/// diffusion negative.
SpeciesOperator assemble_operator(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                                  const SpeciesForm& form);

}  // namespace skerry::fem
