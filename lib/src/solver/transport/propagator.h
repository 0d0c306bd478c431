// The ways of moving one field through one step of a given length. Each keeps densities
// non-negative and conserves their total, except for what enters a sink or crosses the shore.
#pragma once

#include "solver/transport/implicit.h"
#include "solver/transport/substep_rule.h"

namespace skerry::solver {

/// du/dt = L u + inflows / mass for one field, in the forms that the propagators read.
struct Generator {
  const Stencil& stencil;
  EdgeRates edge_rates = {};
  std::vector<double> inflow_rates = {};  ///< as in kernels::PassData; filled for the first passes
  Field exit_rates = {};                  ///< outflow / mass
  Field open = {};                        ///< 0 at a sink, else 1
  bool has_sinks = false;
  bool is_signed = false;             ///< the field is no density, and may be negative
  std::array<Field, 4> scratch = {};  ///< sized by those who use it
  std::vector<Inflow> inflows = {};
  /// The owned nodes from which animals are lost over the shore. A step adds to each one's exposure
  /// the ∫ u dt by which it has multiplied the flows from there, so that the budget closes.
  std::vector<int> watched = {};
  std::vector<double> exposures = {};

  /// Adds to u the animals that land in `duration`, at the rate of one moment. See Inflow::at.
  void land(Field& u, double duration, double since, double step, double horizon) const {
    for (const Inflow& inflow : inflows)
      u[inflow.node] += open[inflow.node] * duration * inflow.at(since, step, horizon) /
                        stencil.space.mass[inflow.node];
  }

  void expose(const Field& u, double duration) {
    for (std::size_t k = 0; k < watched.size(); ++k) exposures[k] += duration * u[watched[k]];
  }
};

class Propagator {
 public:
  virtual ~Propagator() = default;
  virtual void advance(Field& u) = 0;
};

/// The share of its animals that a node may send out in one pass. Below 1, a chequerboard decays.
constexpr double courant_limit = 0.9;

/// A SubstepRule's sum of explicit passes. A node that would send out more than courant_limit sends
/// the rest implicitly; such nodes are few, and their small clusters are solved exactly.
std::unique_ptr<Propagator> explicit_substeps(Generator& generator, double step,
                                              const SubstepRule& rule);

/// Backward Euler, as in the thesis.
std::unique_ptr<Propagator> backward_euler(Generator& generator,
                                           std::shared_ptr<const ImplicitNodes> all, double step);

/// The L-stable two-stage method of second order, for stiff diffusion. It is written as two
/// backward-Euler steps and a correction, which may take at most half of any node's animals.
std::unique_ptr<Propagator> two_stage_implicit(Generator& generator,
                                               std::shared_ptr<const ImplicitNodes> all,
                                               double step);

}  // namespace skerry::solver
