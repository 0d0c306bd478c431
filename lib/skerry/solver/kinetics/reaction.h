// Births, deaths and per-capita removals, node by node.
#pragma once

#include <skerry/solver/kinetics/fast_kinetics.h>
#include <skerry/solver/kinetics/kernels.h>
#include <skerry/solver/problem.h>

namespace skerry::solver {

class Reaction {
 public:
  /// For the nodes of `groups`, which must outlive this object.
  Reaction(const Problem& problem, const std::vector<NodeGroup>& groups,
           const MapVariables& map_variables);
  Reaction(const Reaction&) = delete;
  Reaction& operator=(const Reaction&) = delete;

  struct Span {
    double start;
    double length;
  };
  /// One midpoint step, which is second order, at each node where that is accurate. The others go
  /// to FastKinetics. Collective.
  /// Returns whether there were any.
  bool advance(State& state, const Span& span);

  /// The thesis's scheme: one quadratic for each species, in order.
  void implicit_step(State& state, double start, double step);

 private:
  using Block = NodalProgram::Block;
  /// A bit for each node of a block.
  using Mask = std::uint64_t;

  [[nodiscard]] kernels::Coefficients coefficients(const Block& block, std::size_t species) const;
  void find_traces(const State& state);
  // Both return the nodes for which the step is too long.
  Mask exact_step(const Block& block, double step) const;
  Mask midpoint_step(const Block& block, double step) const;
  void keep(const Block& block, Mask refused, double step, std::vector<Field>& fields);
  bool advance_refused(State& state, const Span& span);
  /// `exposure(i)` is the integral of the species' density over the step at node i.
  template <class Exposure>
  void count_removals(const Block& block, std::size_t species, Mask refused, Exposure exposure);
  void add_removals(State& state) const;

  const Problem& problem_;
  std::vector<std::size_t> rate_controls_;
  KineticsLayout layout_;
  double tolerance_;
  NodalProgram program_;
  std::vector<FastKinetics> fast_;  ///< [group]

  std::vector<double> traces_;  ///< [species] below this, a falling density need not be accurate
  struct Refusal {
    std::size_t group;
    std::size_t position;
    Mask nodes;
  };
  std::vector<Refusal> refusals_;  ///< [block]
  /// [block, then task of FastKinetics][rate control], so that sums do not depend on threads
  std::vector<double> removed_;
};

}  // namespace skerry::solver
