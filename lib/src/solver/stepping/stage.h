// One process within a time step: culling, reaction, movement. stages.cc lists them.
#pragma once

#include "solver/state.h"

namespace skerry::solver {

/// A stretch of time in which no event falls, and no coefficient jumps.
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

  /// Lets this process alone act on the state. It must keep densities non-negative, be accurate to
  /// the scheme's order, and remember nothing but in the state: a step may be tried and dropped.
  /// Collective.
  virtual void advance(State& state, const Span& span) = 0;

  /// The two halves of one of Strang's steps. Only together need they be of second order, and the
  /// second may use what the first has found.
  virtual void open(State& state, const Span& span) { advance(state, span); }
  virtual void close(State& state, const Span& span) { advance(state, span); }

  /// Frees what it keeps for the lengths of the steps so far. No result changes.
  virtual void forget_steps() {}

  /// Whether the last advance() took shorter steps of its own somewhere. Its result is then right
  /// however long the span was, so it cannot show the error control what happened on the way.
  [[nodiscard]] virtual bool took_own_steps() const { return false; }
};

}  // namespace skerry::solver
