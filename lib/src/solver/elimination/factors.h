// Gaussian elimination for the M-matrices of implicit transport, in the manner of Grassmann, Taksar
// and Heyman (1985). A matrix is given by its flows and by each column's excess over them, and each
// pivot is found as a sum. Nothing is ever subtracted, so a non-negative right-hand side gives a
// non-negative solution, and totals are conserved to round-off however long the step is. General
// sparse solvers lose the excess against the flows.
#pragma once

#include "solver/elimination/panels.h"

#include <hwy/aligned_allocator.h>

#include <functional>

namespace skerry::solver {

class Factors {
 public:
  /// Takes the flows between one unknown and the others. Each pair must be given from both ends,
  /// unless the tree's ranks say which comes first: then that one is enough.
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

  /// Reports an unknown's flows, and returns its excess. The diagonal entry is that plus the flows
  /// from it. Some unknown of each connected part must have a positive excess.
  using Column = std::function<double(int, const EdgeRates&)>;

  /// `tree` must outlive this.
  Factors(const EliminationTree& tree, bool is_symmetric);

  void factorise(const Column& column);
  /// After a change to some columns. Only their paths to the root are worked again, with the same
  /// result, bit for bit.
  void factorise_again(const Column& column, std::span<const int> changed);

  /// What elimination has left: the excess of each kept unknown in the order of their slots, and
  /// then both flows of each of the tree's kept links.
  [[nodiscard]] std::vector<double> remainder() const;

  /// A solve is one and then the other, on work_size() values by slot. Between them, the kept slots
  /// hold the right-hand side of the remainder, and must be given its solution.
  void forward(std::span<double> values) const;
  void backward(std::span<double> values) const;

 private:
  void factorise_panels(const Column& column, const std::vector<char>& is_due);
  void factorise_panel(const Column& column, int panel, std::vector<int>& row_of) const;

  hwy::AlignedFreeUniquePtr<double[]> memory_;
  kernels::Panels panels_;
};

}  // namespace skerry::solver
