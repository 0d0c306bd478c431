// The discrete dispersal kernel of one Jump, on the whole mesh. Animals leave node i for node j at
// the rate γ_i M_j k_ij, with the jump rate γ, the lumped mass M, and k symmetric and non-negative.
#pragma once

#include "solver/jumps/lattice.h"

#include <memory>

namespace skerry::solver {

template <class Weight>
struct SparseRows {
  struct Entry {
    int column;
    Weight weight;
  };

  [[nodiscard]] std::size_t rows() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const Entry> row(std::size_t k) const {
    return {entries.data() + starts[k], entries.data() + starts[k + 1]};
  }
  void add_row(std::span<const Entry> added) {
    entries.insert(entries.end(), added.begin(), added.end());
    starts.push_back(entries.size());
  }

  [[nodiscard]] double times(std::size_t k, const double* values) const {
    double sum = 0;
    for (const auto& [column, weight] : row(k)) sum += weight * values[column];
    return sum;
  }
  void spread(std::size_t k, double value, double* sums) const {
    if (value == 0) return;
    for (const auto& [column, weight] : row(k)) sums[column] += weight * value;
  }

  std::vector<std::size_t> starts = {0};
  std::vector<Entry> entries;
};

/// Interpolation weights. Rounding to float loses no animals, as both directions use the same ones.
using Transfer = SparseRows<float>;

/// One lattice and the Gaussian components that are convolved on it. Its unknowns are called parts.
/// A lattice point is one part, unless a fence cuts its spline: then it has a part for each side.
/// These extra parts are numbered after the lattice's own points.
struct Level {
  Lattice lattice;
  std::size_t parts = 0;
  Transfer from_finer = {};          ///< [part of the next finer level]; empty for the finest
  std::vector<Taps> gaussians = {};  ///< the widest last
  /// `shaded` lists the parts within the kernel's reach of a fence. For each, a row of `sights`
  /// replaces the convolution: it holds the kernel's weights of the parts that are visible from
  /// there.
  std::vector<int> shaded = {};
  SparseRows<double> sights = {};
};

/// Each Gaussian component of the kernel contributes to k in one of two ways:
/// - If the cells resolve it, the animals are transferred from the nodes to a lattice, convolved
///   along each axis in turn, and transferred back. Wider components use coarser lattices, so the
///   cost does not grow with the scale.
/// - A narrower component is diffusion on land (transport/conductance.h). At the shore, rays find
///   how many of its jumps reach other land, and how many end at sea.
struct Routes {
  std::shared_ptr<const std::vector<Level>> levels;
  Transfer from_nodes;  ///< [node] each spline's mean over its dual cell; empty if no levels
  std::vector<int> shore_nodes;        ///< the shore nodes from which rays reach other land
  SparseRows<double> shore_couplings;  ///< M_i M_j k_ij, with i and j as indices into `shore_nodes`
  std::vector<double> to_sea;          ///< [node] the share of its jumps that end at sea
};

/// The discretisation of one Jump on one mesh.
struct JumpMap {
  double scale = 0;  ///< the Jump's scale when this map was made
  /// For the components that are too narrow for the cells, at a jump rate of 1: their equivalent
  /// diffusivity, and their one-way flux across a line per unit of length and of density.
  double hop_diffusivity = 0;
  double hop_speed = 0;
  /// The Routes for each set of blocking fences in the run. The key is from barring_fences().
  std::map<std::vector<bool>, std::shared_ptr<const Routes>> routes = {};
};

}  // namespace skerry::solver
