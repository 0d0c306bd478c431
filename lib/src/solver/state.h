#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <vector>
#include "scenario/prices.h"

namespace skerry::solver {

/// A value for each node: owned nodes, ghosts, then padding to a whole number of vector registers.
/// Ghost entries are stale unless they have just been updated.
using Field = std::vector<double>;

/// [control][year] The quantities that depend on the animals, and not only on the timetable.
using Usage = std::vector<std::vector<scenario::PerItem>>;

/// Everything that the future of a run depends on. output/checkpoint.cc stores it.
struct State {
  double time = 0;
  std::uint64_t steps = 0;
  std::vector<Field> fields;                ///< [species], then the taxis potential if there is one
  std::vector<double> initial;              ///< [species], animals before any event
  std::vector<double> released;             ///< [species], animals so far
  std::vector<double> removed;              ///< [control], animals so far
  std::vector<double> found;                ///< [control], by one that does not remove them
  std::vector<std::vector<double>> caught;  ///< [control][trap], animals so far
  std::vector<double> arrived;              ///< [shore], animals so far
  std::vector<double> lost;                 ///< [shore], animals so far
  /// [Ages][cohort], the youngest first. A stage may change only a species' total field; the
  /// cohorts are then rescaled to sum to it (ages/structure.h).
  std::vector<std::vector<Field>> cohorts;
  std::vector<double> drowned;  ///< [jump], animals so far
  /// [jump] The animals that have crossed between each pair of islands, excluding `take_offs`.
  std::vector<std::map<std::pair<int, int>, double>> crossings;
  /// [jump][age band] ∫ jump rate x density dt, since `crossings` was last updated.
  std::vector<std::vector<Field>> take_offs;
  std::vector<double> last_take_offs;  ///< [jump] a time with the land and fences of `take_offs`
  /// [species][subcell][class], and the methods whose traits make the classes. They are empty where
  /// a density is not divided (campaign/composition.h).
  std::vector<std::vector<double>> shares;
  std::vector<std::vector<std::size_t>> methods;
  /// The next four belong to the first control of a section. [control][trap] The time of its last
  /// check, and the expected arrivals at it since then.
  std::vector<std::vector<std::pair<double, double>>> loads;
  std::map<std::size_t, Field> baits;  ///< by control: the share of its Doses that is not eaten
  std::vector<double>
      stops;  ///< [control] when its rule has stopped it, or will with no more catches
  std::vector<std::vector<std::pair<double, double>>> recent_catches;  ///< times and tallies
  /// The animals that have a price, by year. They cover `booked` of `removed`, up to `booked_at`.
  Usage used;
  std::vector<double> booked;
  double booked_at = 0;
  /// [control, fence, then person-days by control] The actual spending minus its value at the
  /// current prices. It is empty
  /// unless parameters changed during the run, which a run with checkpoints does not allow.
  std::vector<double> cost_corrections;
  /// These two describe the events that have just happened, for output::Census. They are not
  /// stored.
  bool is_at_break = false;
  std::vector<double>
      totals_before_culls;  ///< [species][zone, then all]; empty if there was no cull

  double last_step = 0;
  double wanted_step = 0;  ///< the step that error control tries next; 0 at first
  /// For automatic steps on a mesh: the largest norms so far, laid out as in Populations::peaks().
  /// A millionth of each is the floor in the denominator of a relative error.
  std::vector<double> peak_norms;
  /// [species] ln(density) in a well-mixed domain, after the first step. It can represent densities
  /// that underflow a double, and is -infinity only for an extinct species.
  std::vector<double> log_densities;
  bool stiff = false;  ///< in a well-mixed domain, whether the implicit method is in use
  /// The first time at which the reaction at some node failed to meet its tolerance.
  double unresolved_at = HUGE_VAL;

  [[nodiscard]] double stop_of(std::size_t control) const {
    return stops.empty() ? HUGE_VAL : stops[control];
  }
  /// Whether a species in a well-mixed domain survives at a density that underflows a double.
  [[nodiscard]] bool is_faint(std::size_t s) const {
    return !log_densities.empty() && log_densities[s] > -HUGE_VAL &&
           !std::isnormal(std::exp(log_densities[s]));
  }

  /// Only for a well-mixed domain.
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
  for (auto& entry : state.baits) all.push_back(&entry.second);
  return all;
}

/// Calls action(key, member) for the members that are not by node. The keys are part of the
/// checkpoint format, and must not change when a member is renamed.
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
  action("found", state.found);
  action("methods", state.methods);
  action("loads", state.loads);
  action("stops", state.stops);
  action("recent_catches", state.recent_catches);
  action("used", state.used);
  action("booked", state.booked);
  action("booked_at", state.booked_at);
}

struct Recording;

/// Advances a State between two events.
class Integrator {
 public:
  virtual ~Integrator() = default;

  /// See Stage::forget_steps().
  virtual void forget_steps() {}

  /// Takes one step, not past `stop`. A step that reaches `stop` ends on it exactly.
  virtual void step_towards(State& state, double stop) = 0;
  /// Repeats for a nearby state the step that `leader` has just taken.
  virtual void follow(State& state, const State& leader) = 0;

  Recording* recording = nullptr;  ///< if not null, each stage is reported to it
};

}  // namespace skerry::solver
