// The methods that advance one field through one transport step of a given length. Each keeps
// densities non-negative and conserves their total, except for losses to sinks and shore fluxes.
#pragma once

#include "solver/transport/implicit.h"
#include "solver/transport/substep_rule.h"

namespace skerry::solver {

/// du/dt = L u + inflows / mass for one field, in the forms that the propagators read.
struct Generator {
  const Stencil& stencil;
  EdgeRates edge_rates = {};
  std::vector<double> inflow_rates = {};  ///< as in kernels::SubstepData; filled on first use
  Field exit_rates = {};                  ///< outflow / mass
  Field open = {};                        ///< 0 at a sink, else 1
  bool has_sinks = false;
  bool is_signed = false;             ///< the field is no density, and may be negative
  std::array<Field, 4> scratch = {};  ///< each propagator resizes what it needs
  std::vector<Inflow> inflows = {};
  /// `watched` lists the owned nodes that lose animals over the shore. A step adds to `exposures`
  /// the quadrature of ∫ u dt that it applied to each one's outgoing rates, so that the budget
  /// closes.
  std::vector<int> watched = {};
  std::vector<double> exposures = {};

  /// Adds to u the inflow over `duration`, evaluated at the time `since`. See Inflow::at.
  void land(Field& u, double duration, double since, double step, double horizon) const {
    for (const Inflow& inflow : inflows)
      u[inflow.node] += open[inflow.node] * duration * inflow.at(since, step, horizon) /
                        stencil.space.mass[inflow.node];
  }

  void accumulate_exposure(const Field& u, double duration) {
    for (std::size_t k = 0; k < watched.size(); ++k) exposures[k] += duration * u[watched[k]];
  }
};

class Propagator {
 public:
  virtual ~Propagator() = default;
  virtual void advance(Field& u) = 0;
};

/// The largest share of a node's animals that may leave explicitly in one substep. It is below 1 so
/// that the chequerboard mode decays.
constexpr double courant_limit = 0.9;

/// Uniformisation: a weighted sum of explicit substeps, given by `rule`. Any outflow above
/// courant_limit is treated implicitly; such nodes are few, and their small clusters are solved
/// exactly.
std::unique_ptr<Propagator> explicit_substeps(Generator& generator, double step,
                                              const SubstepRule& rule);

/// Backward Euler, for the scheme `lie`.
std::unique_ptr<Propagator> backward_euler(Generator& generator,
                                           std::shared_ptr<const ImplicitNodes> all, double step);

/// The L-stable two-stage method of second order, for stiff diffusion. It is written as two
/// backward-Euler steps and a correction, which may take at most half of any node's animals.
std::unique_ptr<Propagator> two_stage_implicit(Generator& generator,
                                               std::shared_ptr<const ImplicitNodes> all,
                                               double step);

}  // namespace skerry::solver
