// Where one kind of jump can lead, on the whole mesh. Animals leave node i for node j at the rate
// γ_i M_j k_ij, with k symmetric and never negative. The kernel's bells make up k in two ways:
//
// - A bell that the cells resolve goes from the nodes to a lattice of stations, is convolved there
//   along each axis in turn, and comes back. Wider bells use coarser lattices, so the cost does not
//   grow with the scale.
// - A narrower one is diffusion on land (transport/conductance.h). At the shore, rays find how many
//   of its jumps reach other land, and how many end at sea.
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

/// Rounding these weights cannot cost an animal, since the same ones serve both ways.
using Transfer = SparseRows<float>;

/// One lattice and its bells. A station that a fence runs through is split into parts, one for each
/// side; the further parts come after the lattice's own.
struct Level {
  Lattice lattice;
  std::size_t parts = 0;
  Transfer from_finer = {};          ///< [part of the level before]; empty for the first
  std::vector<Taps> gaussians = {};  ///< the widest last
  /// The parts within reach of a fence, and for each the bells' weights of the parts in its sight.
  std::vector<int> shaded = {};
  SparseRows<double> sights = {};
};

struct Routes {
  std::shared_ptr<const std::vector<Level>> levels;
  Transfer from_nodes;     ///< [node] the mean of each spline over its land; empty with no levels
  std::vector<int> piers;  ///< the nodes from which rays reach other land
  SparseRows<double> straits;  ///< [pier] M_i M_j k_ij, by pier
  std::vector<double> to_sea;  ///< [node] the share of its jumps that end there
};

/// What a Jump does on one mesh.
struct JumpMap {
  double scale = 0;  ///< that it was made for
  /// Of the bells that are too narrow for the cells, for a rate of 1: their diffusivity, and the
  /// animals that they take over a unit of any line.
  double hop_diffusivity = 0;
  double hop_speed = 0;
  /// By [fence], whether it stands in the way; for each such set that the run comes to.
  std::map<std::vector<bool>, std::shared_ptr<const Routes>> routes = {};
};

}  // namespace skerry::solver
