// One process in the operator splitting, such as culling, reaction or movement (see stages.cc).
#pragma once

#include "solver/state.h"

namespace skerry::solver {

/// A time interval that contains no event, and in which no coefficient jumps.
struct Span {
  double start;
  double length;

  [[nodiscard]] double middle() const { return start + length / 2; }
};

class Stage {
 public:
  Stage() = default;
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  /// Advances the state by this process alone. It must keep densities non-negative, be accurate to
  /// the scheme's order, and keep its history only in `state`, since a step may be rejected.
  /// Collective.
  virtual void advance(State& state, const Span& span) = 0;

  /// The first and second half steps of Strang splitting. Only the pair must be second order, and
  /// close() may use results of open().
  virtual void open(State& state, const Span& span) { advance(state, span); }
  virtual void close(State& state, const Span& span) { advance(state, span); }

  /// Frees what is cached for earlier step lengths. The results do not change.
  virtual void forget_steps() {}

  /// Whether the last advance() took adaptive substeps at some node. Its result is then accurate
  /// for any span, so step doubling cannot detect what happened within the span.
  [[nodiscard]] virtual bool took_own_steps() const { return false; }
};

}  // namespace skerry::solver
