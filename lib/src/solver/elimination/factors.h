// Subtraction-free Gaussian elimination for the M-matrices of implicit transport, in the manner of
// Grassmann, Taksar and Heyman (1985).
#pragma once

#include "solver/elimination/panels.h"

#include <hwy/aligned_allocator.h>

#include <functional>

namespace skerry::solver {

/// A matrix is given by its edge rates (the negated off-diagonal entries) and its column sums (the
/// "excesses"), and each pivot is formed as a sum of these. So a non-negative right-hand side gives
/// a non-negative solution, and totals are conserved to round-off however long the step is. A
/// general sparse solver loses the column sums to cancellation against the edge rates.
class Factors {
 public:
  /// Collects the edge rates between one unknown and its neighbours. Each edge must be given from
  /// both ends, unless the tree's `ranks` fix which end comes first: then that end is enough.
  class EdgeRates {
   public:
    void add(int other, double to, double from) const {
      const int slot = panels_.tree.slot_of[other];
      if (slot <= slot_) return;
      const std::size_t entry = panel_width * (top_ + row_of_[slot]) + slot_ % panel_width;
      panels_.lower[entry] += to;
      if (panels_.upper != panels_.lower) panels_.upper[entry] += from;
    }

   private:
    friend class Factors;
    EdgeRates(const kernels::Panels& panels, int slot, const int* row_of)
        : panels_(panels),
          slot_(slot),
          top_(panels.tree.starts[slot / panel_width]),
          row_of_(row_of) {}

    const kernels::Panels& panels_;
    int slot_;
    std::size_t top_;
    const int* row_of_;
  };

  /// Reports an unknown's edge rates, and returns its column sum. The diagonal entry is the column
  /// sum plus the outgoing edge rates. Each connected component needs a positive column sum.
  using Column = std::function<double(int, const EdgeRates&)>;

  /// `tree` must outlive this.
  Factors(const EliminationTree& tree, bool is_symmetric);

  void factorise(const Column& column);
  /// Updates the factors after a change to some columns. Only the paths from those columns to the
  /// root of the tree are recomputed. The result equals that of factorise(), bit for bit.
  void factorise_again(const Column& column, std::span<const int> changed);

  /// Returns the Schur complement: the column sum of each kept unknown, in the order of the slots,
  /// and then the two edge rates of each link in EliminationTree::for_kept_links().
  [[nodiscard]] std::vector<double> remainder() const;

  /// A solve is forward() then backward(), on work_size() values indexed by slot. In between, the
  /// kept slots hold the Schur complement's right-hand side, to be replaced with its solution.
  void forward(std::span<double> values) const;
  void backward(std::span<double> values) const;

 private:
  void factorise_panels(const Column& column, const std::vector<char>& is_due);
  void factorise_panel(const Column& column, int panel, std::vector<int>& row_of) const;

  hwy::AlignedFreeUniquePtr<double[]> memory_;
  kernels::Panels panels_;
};

}  // namespace skerry::solver
