// The ways of moving one field through one step of a given length. Each keeps densities
// non-negative and conserves their total, except for what enters a sink.
#pragma once

#include <skerry/solver/transport/implicit.h>
#include <skerry/solver/transport/pass_rule.h>

namespace skerry::solver {

/// du/dt = L u for one field, in the forms that the propagators read.
struct Generator {
  const Stencil& stencil;
  Flows flows = {};
  std::vector<double> inflow_rates = {};  ///< as in kernels::PassData; filled for the first passes
  Field exit_rates = {};                  ///< outflow / mass
  Field open = {};                        ///< 0 at a sink, else 1
  bool has_sinks = false;
  bool is_signed = false;             ///< the field is no density, and may be negative
  std::array<Field, 4> scratch = {};  ///< sized by those who use it
};

class Propagator {
 public:
  virtual ~Propagator() = default;
  virtual void advance(Field& u) = 0;
};

/// The share of its animals that a node may send out in one pass. Below 1, a chequerboard decays.
constexpr double courant_limit = 0.9;

/// A PassRule's sum of explicit passes. A node that would send out more than courant_limit sends
/// the rest implicitly; such nodes are few, and their small clusters are solved exactly.
std::unique_ptr<Propagator> explicit_passes(Generator& generator, double step,
                                            const PassRule& rule);

/// Backward Euler, as in the thesis.
std::unique_ptr<Propagator> backward_euler(Generator& generator,
                                           std::shared_ptr<const ImplicitNodes> all, double step);

/// The L-stable two-stage method of second order, for stiff diffusion. It is written as two
/// backward-Euler steps and a correction, which may take at most half of any node's animals.
std::unique_ptr<Propagator> two_stage_implicit(Generator& generator,
                                               std::shared_ptr<const ImplicitNodes> all,
                                               double step);

}  // namespace skerry::solver
