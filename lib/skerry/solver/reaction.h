// Births, deaths and per-capita removals, node by node.
#pragma once

#include <skerry/solver/kernels.h>
#include <skerry/solver/problem.h>

namespace skerry::solver {

class Reaction {
 public:
  Reaction(const Problem& problem, const Geography& geography);

  /// Second order: the exact flow of each species' Riccati equation, with the coefficients taken
  /// at the middle of the step. A node where growth would outrun the step divides it.
  void midpoint_step(State& state, double start, double step);

  /// The thesis's scheme: one quadratic for each species, in order.
  void implicit_step(State& state, double start, double step);

 private:
  using Block = NodalProgram::Block;

  [[nodiscard]] kernels::Coefficients coefficients(const Block& block, std::size_t species) const;
  void advance_block(const Block& block, double step);
  /// Takes each node's step, given the coefficients in the block's outputs.
  void finish_substep(const Block& block, const double* steps);
  /// `exposure(i)` is the integral of the species' density over the step at node i.
  template <class Exposure>
  void count_removals(const Block& block, std::size_t species, Exposure exposure);
  void run(State& state, double time, const std::function<void(const Block&)>& advance);

  const Problem& problem_;
  std::size_t species_;
  std::vector<bool> has_source_;
  std::vector<std::size_t> rate_controls_;
  NodalProgram program_;
  std::vector<double> removed_;  ///< [block][rate control], so that sums do not depend on threads
};

}  // namespace skerry::solver
