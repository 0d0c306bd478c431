// Competing hazards on one density, by subcell and trait class.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// One control's hazard during a span.
struct Hazard {
  std::size_t control;
  Field rates;  ///< [owned node] for an average animal whose home range is wholly covered
  /// [owned node] The result: ∫ Σ catchability x cover x density dt. Its product with the rate is
  /// the density of the animals that the control meets.
  Field exposures = {};
};

/// Finds the exposures to `hazards`, all of species `s`, over a time `length`. With `removes`, the
/// animals are taken from the state too, and those that become shy change their class.
/// `reached` is the share of each node's animals that the hazards act on; if empty, it is 1.
void expose(const DiscreteProblem& problem, std::size_t s, std::span<Hazard> hazards, double length,
            bool removes, State& state, std::span<const double> reached = {});

/// The share of the animals that a control meets which it does take or find.
inline double success_of(const scenario::Control& control, const scenario::RunConfig& config) {
  return control.method ? 1 - config.methods[*control.method].become_shy : 1;
}

}  // namespace skerry::solver
