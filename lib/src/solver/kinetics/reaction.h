// Births, deaths and per-capita removals, node by node.
#pragma once

#include "solver/kinetics/fast_kinetics.h"
#include "solver/stepping/stage.h"

namespace skerry::solver {

class Reaction : public Stage {
 public:
  /// For the nodes of `groups`, which must outlive this object.
  Reaction(const DiscreteProblem& problem, const std::vector<NodeGroup>& groups,
           const MapVariables& map_variables);

  /// Takes one second-order midpoint step at each node where that is accurate enough. FastKinetics
  /// integrates the other nodes.
  void advance(State& state, const Span& span) override;
  [[nodiscard]] bool took_own_steps() const override { return took_own_steps_; }

 private:
  using Block = NodalProgram::Block;
  /// A bit for each node of a block.
  using Mask = std::uint64_t;

  void find_negligible_densities(const std::vector<Field>& fields);
  // Both return the nodes for which the step is too long.
  Mask exact_step(const Block& block, double step) const;
  Mask midpoint_step(const Block& block, double step) const;
  void keep(const Block& block, Mask refused, double step, const std::vector<Field>& seen,
            std::vector<Field>& fields);
  void advance_refused(State& state, const std::vector<Field>& seen, const Span& span);

  const DiscreteProblem& problem_;

  KineticsLayout layout_;
  double tolerance_;
  NodalProgram program_;
  std::vector<FastKinetics> fast_;  ///< [group]

  std::vector<double>
      negligible_densities_;  ///< [species] a falling density below this is negligible
  struct Refusal {
    std::size_t group;
    std::size_t position;
    Mask nodes;
  };
  std::vector<Refusal> refusals_;  ///< [block]
  /// [block, then task of FastKinetics][control with a Rate] The animals removed. They are kept
  /// apart so that their sum does not depend on the number of threads.
  std::vector<double> removed_;
  std::vector<Field> with_reconstructed_prey_;
  bool took_own_steps_ = false;
};

}  // namespace skerry::solver
