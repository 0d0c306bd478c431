// The time loop: steps, and the events between them.
#pragma once

#include "solver/stepping/forcing.h"
#include "solver/stepping/schedule.h"

namespace skerry::solver {

/// The animals of one species that all controls together have removed.
double removed_of(const State& state, const scenario::RunConfig& config, std::size_t species);

/// The sum over one species' shores of State::arrived, or of State::lost.
double over_shores(const std::vector<double>& by_shore, const scenario::RunConfig& config,
                   std::size_t species);

/// The animals of one species that have gone over its shores, or jumped into the sea.
double lost_of(const State& state, const scenario::RunConfig& config, std::size_t species);

/// Every method is collective.
class Evolution {
 public:
  /// `map_variables` is not used after this returns. Steps land on `switches` too.
  Evolution(ModelInstance instance, std::shared_ptr<const DiscreteSpace> discrete_space,
            const MapVariables& map_variables, std::vector<double> switches = {});

  [[nodiscard]] const DiscreteProblem& problem() const { return *problem_; }
  [[nodiscard]] const Forcing& forcing() const { return *forcing_; }

  /// The state at time 0, after that time's events.
  [[nodiscard]] State start() const;
  [[nodiscard]] State before_events() const;

  /// One step, not past `limit`, and the events at its end.
  /// Unless `exactly`, an event within round-off of the limit takes its place.
  void step(State& state, double limit = HUGE_VAL, bool exactly = false);

  /// The same step and events for a state close to `leader`, which has just taken them.
  void follow(State& state, const State& leader);

  /// For those who step other things alongside: the time of the next event, the way to a `stop`
  /// that is no later, and the events at a time.
  [[nodiscard]] double next_event(double time) const { return first_after(time)->time; }
  void integrate_to(State& state, double stop, const std::function<void()>& after_step = {});
  [[nodiscard]] std::span<const Event> events_at(double time) const;
  void apply_events(State& state) const;
  void apply(const Event& event, State& state) const;

  /// From now on, it is told of each stage and event. May be null.
  void set_recording(Recording* recording) { integrator_->recording = recording; }

  /// Frees the factorisations of the steps so far. No result changes.
  void forget_steps() { integrator_->forget_steps(); }

  /// Steps no longer land on the times of output, but for the End.
  void skip_outputs();

  /// The first time of output after this one; the End if there is none.
  [[nodiscard]] double next_output(double time) const;
  /// Whether the two have made the same releases and single culls by this time.
  [[nodiscard]] bool has_same_past(const Evolution& other, double time) const;
  [[nodiscard]] bool is_output_time(double time) const;
  /// Whether a density or a rate may jump at this time.
  [[nodiscard]] bool is_break(double time) const;
  [[nodiscard]] bool has_ended(const State& state) const {
    return state.time >= problem_->config.time.end;
  }

 private:
  [[nodiscard]] std::vector<Event>::const_iterator first_after(double time) const;

  std::unique_ptr<const DiscreteProblem> problem_;
  std::unique_ptr<const Forcing> forcing_;
  std::vector<Event> events_;
  mutable std::size_t last_found_ = 0;  ///< by first_after()

  std::unique_ptr<Integrator> integrator_;
};

}  // namespace skerry::solver
