// The time loop: steps, and the events between them.
#pragma once

#include "solver/campaign/removals.h"
#include "solver/campaign/stopping.h"
#include "solver/stepping/forcing.h"
#include "solver/stepping/schedule.h"

namespace skerry::solver {

/// Returns the number of animals of one species that all controls together have removed.
double removed_of(const State& state, const scenario::RunConfig& config, std::size_t species);

/// Sums State::arrived or State::lost over the shores of one species.
double over_shores(const std::vector<double>& by_shore, const scenario::RunConfig& config,
                   std::size_t species);

/// Returns the number of animals of one species that have left over a shore or jumped into the sea.
double lost_of(const State& state, const scenario::RunConfig& config, std::size_t species);

/// Every method is collective.
class Evolution {
 public:
  /// `map_variables` is not used after this returns. Steps also end on the times in `switches`.
  Evolution(ModelInstance instance, std::shared_ptr<const DiscreteSpace> discrete_space,
            const MapVariables& map_variables, std::vector<double> switches = {});

  [[nodiscard]] const DiscreteProblem& problem() const { return *problem_; }
  [[nodiscard]] const Forcing& forcing() const { return *forcing_; }

  /// The state at time 0, after that time's events.
  [[nodiscard]] State start() const;
  [[nodiscard]] State before_events() const;

  /// Takes one step, not past `limit`, and applies the events at its end. Unless `exactly` is set,
  /// the step goes to an event that lies beyond `limit` only by round-off.
  void step(State& state, double limit = HUGE_VAL, bool exactly = false);

  /// Repeats for a nearby state the step and the events that `leader` has just taken.
  void follow(State& state, const State& leader);

  /// The parts of step(), for callers that advance something else alongside the densities.
  /// integrate_to() applies no events, so `stop` must not be later than next_event().
  [[nodiscard]] double next_event(double time) const { return first_after(time)->time; }
  void integrate_to(State& state, double stop, const std::function<void()>& after_step = {});
  [[nodiscard]] std::span<const Event> events_at(double time) const;
  void apply_events(State& state) const;
  void apply(const Event& event, State& state) const;

  /// Later stages and events are reported to `recording`, which may be null.
  void set_recording(Recording* recording) { integrator_->recording = recording; }

  /// Frees the cached factorisations. The results do not change.
  void forget_steps() { integrator_->forget_steps(); }

  /// Removes all output times except the End, so that steps need not end on them.
  void skip_outputs();
  /// Leaves the known catches to the caller, who can apply() them.
  void skip_known_catches();

  /// Returns the first output time after `time`, or the End if there is none.
  [[nodiscard]] double next_output(double time) const;
  /// Whether both runs have applied the same releases, culls and known catches by `time`.
  [[nodiscard]] bool has_same_past(const Evolution& other, double time) const;
  [[nodiscard]] bool is_output_time(double time) const;
  /// Whether a density or a rate may jump at this time.
  [[nodiscard]] bool is_break(double time) const;
  [[nodiscard]] bool has_ended(const State& state) const {
    return state.time >= problem_->config.time.end;
  }

 private:
  [[nodiscard]] std::vector<Event>::const_iterator first_after(double time) const;
  /// Takes one step, not past `stop`, nor past a time at which a control may stop.
  void step_towards(State& state, double stop);
  /// Brings the stopping rules and the yearly costs up to date with the catches.
  void take_stock(State& state) const;

  std::unique_ptr<const DiscreteProblem> problem_;
  std::unique_ptr<const Forcing> forcing_;
  StoppingRules stopping_rules_;
  std::unique_ptr<Removals> fractions_;  ///< for those that are not plain
  std::vector<Event> events_;
  mutable std::size_t last_found_ = 0;  ///< by first_after()

  std::unique_ptr<Integrator> integrator_;
};

}  // namespace skerry::solver
