#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

namespace skerry::solver {

/// A value for each node: owned nodes, ghosts, then padding to a whole number of vector registers.
/// Ghost entries are stale unless they have just been updated.
using Field = std::vector<double>;

/// All that the future of a run depends on. A checkpoint stores exactly this.
struct State {
  double time = 0;
  std::uint64_t steps = 0;
  std::vector<Field> fields;     ///< [species], then the taxis potential if there is one
  std::vector<double> initial;   ///< [species], animals before any event
  std::vector<double> released;  ///< [species], animals so far
  std::vector<double> removed;   ///< [control], animals so far

  double last_step = 0;
  double wanted_step = 0;  ///< what the error control would try next; 0 at first
  /// [species] On a mesh, the largest norm so far, below a millionth of which errors count for
  /// less. On a point, the logarithm of the density, which goes far below what a double holds.
  std::vector<double> memory;
  bool stiff = false;  ///< on a point, whether the implicit method is in use
  /// The first time at which some node's kinetics could not be followed to their tolerance.
  double unresolved_at = HUGE_VAL;
};

/// Advances a State through a stretch of time in which no event falls.
class Integrator {
 public:
  virtual ~Integrator() = default;
  /// One step. If it reaches `stop`, it lands on it exactly.
  virtual void step_towards(State& state, double stop) = 0;
  /// Takes, for a state close by, the step by which `leader` has just come to its time.
  virtual void follow(State& state, const State& leader) = 0;
};

}  // namespace skerry::solver
