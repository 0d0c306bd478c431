// Applies the discrete dispersal kernel k of a Jump (routes.h) to a nodal field.
#pragma once

#include "fem/discretisation.h"
#include "solver/jumps/routes.h"
#include "solver/state.h"

namespace skerry::solver {

/// One rank's part of a Routes object. Every rank holds the lattices in full.
class Carrier {
 public:
  /// `space` must outlive this object.
  Carrier(const Routes& routes, const fem::Discretisation& space);

  /// landing_j = Σ_i k_ij M_i leaving_i, at the owned nodes. Collective.
  void carry(const Field& leaving, Field& landing);

  Field to_sea;  ///< as in Routes

 private:
  void convolve(std::size_t l);

  const fem::Discretisation& space_;
  std::shared_ptr<const std::vector<Level>> levels_;
  Transfer from_nodes_;
  std::vector<std::pair<int, std::size_t>>
      shore_nodes_;                     ///< owned node, and its index in Routes::shore_nodes
  SparseRows<double> shore_couplings_;  ///< [owned pier]
  std::vector<double> at_piers_;
  std::vector<std::vector<double>> animals_;    ///< [level][part] the animals that leave
  std::vector<std::vector<double>> densities_;  ///< [level][part] the density that lands
};

}  // namespace skerry::solver
