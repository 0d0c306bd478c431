#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

namespace skerry::solver {

/// A value for each node: owned nodes, ghosts, then padding to a whole number of vector registers.
/// Ghost entries are stale unless they have just been updated.
using Field = std::vector<double>;

/// All that the future of a run depends on. output/checkpoint.cc stores it, under names of its own.
struct State {
  double time = 0;
  std::uint64_t steps = 0;
  std::vector<Field> fields;                ///< [species], then the taxis potential if there is one
  std::vector<double> initial;              ///< [species], animals before any event
  std::vector<double> released;             ///< [species], animals so far
  std::vector<double> removed;              ///< [control], animals so far
  std::vector<std::vector<double>> caught;  ///< [control][trap], animals so far
  std::vector<double> arrived;              ///< [shore], animals so far
  std::vector<double> lost;                 ///< [shore], animals so far
  /// [Ages][cohort], the youngest first. A stage may change a species' field without them; they are
  /// then scaled to it (ages/structure.h).
  std::vector<std::vector<Field>> cohorts;
  std::vector<double> drowned;  ///< [jump], animals so far
  /// [jump] The animals that have gone from one island to another, but for those in `take_offs`.
  std::vector<std::map<std::pair<int, int>, double>> crossings;
  /// [jump][band of ages] The ∫ rate x density dt since crossings were last counted.
  std::vector<std::vector<Field>> take_offs;
  std::vector<double> last_take_offs;  ///< [jump] a time at which land and fences were as for those
  /// [control, then fence] What was spent, less what the present prices would make it. Empty unless
  /// values were changed on the way, which no run with a checkpoint can do.
  std::vector<double> cost_corrections;
  double last_step = 0;
  double wanted_step = 0;  ///< what the error control would try next; 0 at first
  /// With automatic steps on a mesh: the largest norm so far, below a millionth of which errors
  /// count for less. It is by species, and then as in stepping/populations.h.
  std::vector<double> peak_norms;
  /// [species] On a point, after its first step. They go far below what a double holds, and are
  /// -infinity only for a species that is truly gone.
  std::vector<double> log_densities;
  bool stiff = false;  ///< on a point, whether the implicit method is in use
  /// The first time at which some node's kinetics could not be followed to their tolerance.
  double unresolved_at = HUGE_VAL;

  /// Whether a species on a point is still there, though too rare for a double to show it.
  [[nodiscard]] bool is_faint(std::size_t s) const {
    return !log_densities.empty() && log_densities[s] > -HUGE_VAL &&
           !std::isnormal(std::exp(log_densities[s]));
  }

  /// On a point.
  [[nodiscard]] double log_density(std::size_t s) const {
    return fields[s][0] == 0 && is_faint(s) ? log_densities[s] : std::log(fields[s][0]);
  }
};

/// Every nodal field of a state, in the order in which checkpoints store them.
template <class AnyState>
auto nodal_fields(AnyState& state) {
  std::vector<decltype(state.fields.data())> all;
  for (auto& field : state.fields) all.push_back(&field);
  for (auto* lists : {&state.cohorts, &state.take_offs}) {
    for (auto& list : *lists) {
      for (auto& field : list) all.push_back(&field);
    }
  }
  return all;
}

/// Calls action(key, member) for the members that are no nodal fields. The keys are the stored
/// format, whatever the members are called.
template <class AnyState, class Action>
void for_stored_members(AnyState& state, bool is_well_mixed, Action action) {
  action("time", state.time);
  action("steps", state.steps);
  action("initial", state.initial);
  action("released", state.released);
  action("removed", state.removed);
  action("caught", state.caught);
  action("arrived", state.arrived);
  action("lost", state.lost);
  action("drowned", state.drowned);
  action("crossings", state.crossings);
  action("last_take_offs", state.last_take_offs);
  action("last_step", state.last_step);
  action("wanted_step", state.wanted_step);
  action("memory", is_well_mixed ? state.log_densities : state.peak_norms);
  action("stiff", state.stiff);
  action("unresolved_at", state.unresolved_at);
}

struct Recording;

/// Advances a State through a stretch of time in which no event falls.
class Integrator {
 public:
  virtual ~Integrator() = default;

  /// As in Stage.
  virtual void forget_steps() {}

  /// One step. If it reaches `stop`, it lands on it exactly.
  virtual void step_towards(State& state, double stop) = 0;
  /// Takes, for a state close by, the step by which `leader` has just come to its time.
  virtual void follow(State& state, const State& leader) = 0;

  Recording* recording = nullptr;  ///< is told of each stage, if there is one
};

}  // namespace skerry::solver
