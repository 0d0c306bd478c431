#include "solver/point/well_mixed.h"

#include "solver/point/odeint_rosenbrock.h"
#include "solver/point/point_equations.h"
#include "solver/recording.h"
#include "support/limits.h"

#include <fmt/format.h>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

namespace skerry::solver {
namespace {

namespace odeint = boost::numeric::odeint;

using Vector = PointEquations::Vector;
using Pair = odeint::runge_kutta_cash_karp54<Vector>;
using Controlled = odeint::controlled_runge_kutta<Pair>;

/// The lowest log density that is followed; a long double holds little less. A species that decays
/// to it without a singularity counts as 0 from then on, but has no time of extinction.
constexpr double faded = -10'000;

/// The number of steps between tests for stiffness.
constexpr std::uint64_t review_every = 32;

/// The number of steps between checks that the run can reach its End within limits::steps.
constexpr std::uint64_t pace_every = 1'000'000;

/// An "instant" is this share of the time: a few thousand units in the last place of a double.
constexpr double instant_share = 1e-12;

/// The first step is this share of the time to the first stop. The error control soon lengthens it.
constexpr double first_step_share = 1e-6;

/// Steps shorter than an instant are taken in one burst, until they add up to this many instants.
constexpr double instants_in_row = 1e3;
/// A burst of over long_row steps counts in full towards limits::steps. Over longest_row, it fails.
constexpr int long_row = 1000;
constexpr int longest_row = 1'000'000;

/// Steps that have shrunk by this factor within a burst are converging on a singularity.
constexpr double singular_shrinkage = 1e-4;
/// A species whose logarithm then changes by more than this in one step causes the singularity.
constexpr double singular_change = 1e-6;
/// After a singularity, the step restarts at this many instants.
constexpr double instants_after_singularity = 1e6;

/// A step in which an absent species gains a source must be shorter than this many instants.
constexpr double instants_at_birth = 1e4;

/// The logarithm above which products of two densities, and of rates, overflow.
constexpr double overflowing = 300;

/// The relative round-off in a logarithm, which is a floor on the tolerance.
constexpr double round_off = 1e-14;

/// Returns the sets of compartments that no animal enters or leaves.
std::vector<model::SpeciesList> closed_sets(const DiscreteProblem& problem) {
  const EquationSystem& system = problem.system;
  std::vector<model::SpeciesList> sets = system.compartments;
  std::erase_if(sets, [&](const model::SpeciesList& set) {
    return std::ranges::any_of(problem.config.controls,
                               [&](const scenario::Control& control) {
                                 return control.kind != scenario::Control::Kind::fraction &&
                                        std::ranges::count(set, control.species) > 0;
                               }) ||
           !model::is_closed(set, system.zones.front().rates, system.densities, system.extent);
  });
  return sets;
}

class WellMixed : public Integrator {
 public:
  WellMixed(const DiscreteProblem& problem, const Forcing& forcing,
            const MapVariables& map_variables)
      : config_(problem.config),
        forcing_(forcing),
        species_(problem.system.species()),
        equations_(problem, map_variables),
        closed_(closed_sets(problem)),
        controlled_(Controlled::error_checker_type(config_.time.tolerance, round_off)),
        y_(species_ + config_.controls.size()),
        slope_(y_.size()) {}

  void step_towards(State& state, double stop) override {
    if (state.steps > limits::steps || is_stalled(state)) {
      throw std::runtime_error(
          fmt::format("{} steps reached only t = {:g}. Look for a rate that switches on and off "
                      "at some density, and make it smooth; or give a larger Tolerance.",
                      state.steps, state.time));
    }
    const double start = state.time;
    begin(state, stop);
    if (state.wanted_step == 0) state.wanted_step = first_step_share * (stop - start);
    while (!forcing_.resolved_by(start, std::min(start + state.wanted_step, stop)))
      state.wanted_step = 0.7 * std::min(state.wanted_step, stop - start);
    if (state.steps % review_every == review_every - 1)
      state.stiff = state.last_step * fastest_rate(start) > 1;
    // Steps too short to advance the time in floating point are taken in one burst. They lengthen
    // again after a sudden change, and shrink without end before a singularity.
    double first_short_step = 0;
    int in_a_row = 0;
    for (double elapsed = 0; state.time < stop;) {
      if (++in_a_row > longest_row) give_up(start);
      const double h =
          controlled_step(start + elapsed, stop - start - elapsed, state.stiff, state.wanted_step);
      elapsed += h;
      state.time = elapsed >= (stop - start) * (1 - round_off) ? stop : start + elapsed;
      if (h > instant_ || elapsed > instants_in_row * instant_) break;
      first_short_step = std::max(first_short_step, h);
      if (h < singular_shrinkage * first_short_step && pass_singularity(start + elapsed, h)) {
        state.wanted_step = instants_after_singularity * instant_;
        break;
      }
      equations_.derivative(y_, slope_, start + elapsed);
    }

    if (in_a_row > long_row) state.steps += in_a_row - 1;
    state.last_step = state.time - start;
    finish(state);
    if (recording != nullptr)
      recording->add({StageKind::reaction, {start, state.last_step}}, state);
  }

  void follow(State& state, const State& leader) override {
    const double h = leader.time - state.time;
    begin(state, leader.time);
    if (leader.stiff) {
      set_start();
      implicit_step(state.time, h);
      accept_trial();
    } else {
      Pair().do_step(Equations{&equations_}, y_, slope_, state.time, h);
    }
    for (std::size_t s = 0; s < species_; ++s) {
      if (leader.log_densities[s] == -HUGE_VAL || !std::isfinite(y_[s]))
        y_[s] = leader.log_densities[s];
    }
    state.time = leader.time;
    finish(state);
  }

 private:
  /// The right-hand side, as Odeint calls it.
  struct Equations {
    PointEquations* owner;
    void operator()(const Vector& y, Vector& slope, double t) const {
      owner->derivative(y, slope, t);
    }
  };

  /// Returns whether reaching the End would take over limits::steps steps at the recent pace.
  bool is_stalled(const State& state) {
    if (state.steps < paced_steps_ + pace_every) return false;
    const double pace =
        (state.time - paced_time_) / static_cast<double>(state.steps - paced_steps_);
    paced_steps_ = state.steps;
    paced_time_ = state.time;
    return pace * limits::steps < config_.time.end - state.time;
  }

  /// Estimates the Jacobian's spectral radius as sqrt(Σ |J_ij J_ji|), which no change of units
  /// alters. An explicit step as long as its reciprocal is limited by stability, and not by
  /// accuracy.
  double fastest_rate(double t) {
    const std::vector<Vector> partials = equations_.partials(y_, t);
    double squares = 0;
    for (std::size_t i = 0; i < species_; ++i) {
      for (std::size_t j = 0; j < species_; ++j)
        squares += std::abs(partials[i][j] * partials[j][i]);
    }
    return std::sqrt(squares);
  }

  /// Takes a Rosenbrock step from start_ to trial_. Returns the error divided by the tolerance.
  double implicit_step(double t, double h) {
    const auto [after, errors] =
        odeint_rosenbrock([&](const Vector& y, Vector& slope,
                              double since) { equations_.derivative(y, slope, t + since); },
                          equations_.partials(start_, t), start_, h);
    trial_ = after;
    double worst = 0;
    for (std::size_t k = 0; k < after.size(); ++k)
      worst = std::max(
          worst, std::abs(errors[k]) / (config_.time.tolerance + round_off * std::abs(after[k])));
    return worst;
  }

  /// Copies y_ to start_, with 0 for absent species: the steppers cannot take a logarithm of -∞.
  void set_start() {
    start_ = y_;
    for (std::size_t s = 0; s < species_; ++s) start_[s] = equations_.alive[s] ? y_[s] : 0;
  }

  void accept_trial() {
    for (std::size_t k = 0; k < y_.size(); ++k)
      y_[k] = k >= species_ || equations_.alive[k] ? trial_[k] : y_[k];
  }

  /// Loads y_ from the state, and decides which species are alive. Leaves the derivative in slope_.
  void begin(State& state, double stop) {
    instant_ = instant_share * stop;
    const double margin = std::min(instant_, (stop - state.time) / 2);
    equations_.window = {state.time + margin, std::max(state.time + margin, stop - margin)};
    state.log_densities.resize(species_, -HUGE_VAL);
    std::ranges::fill(y_, 0);
    for (std::size_t s = 0; s < species_; ++s) {
      const double density = state.fields[s][0];  // an event may have changed it
      y_[s] =
          density == std::exp(state.log_densities[s]) ? state.log_densities[s] : std::log(density);
      equations_.alive[s] = y_[s] > faded;
    }
    for (std::size_t round = 0; round <= species_; ++round) {
      equations_.derivative(y_, slope_, state.time);
      bool changed = false;
      bool any_born = false;
      for (std::size_t s = 0; s < species_ && round < species_; ++s) {
        const bool dies = slope_[s] == -HUGE_VAL;
        // A seasonal source may refill a species that has decayed below one instant's births.
        const bool is_born =
            equations_.sources[s] > 0 &&
            (!equations_.alive[s] || y_[s] < std::log(equations_.sources[s] * instant_) - 1);
        if (dies || is_born)
          y_[s] = dies ? -HUGE_VAL : std::log(equations_.sources[s]) + std::log(instant_);
        equations_.alive[s] = y_[s] > faded;
        changed = changed || dies || is_born;
        any_born = any_born || is_born;
      }
      if (!changed) break;
      // A compartment's first animals are taken from the other compartments, provided that those
      // hold at least ten times as many.
      if (any_born) restore_totals(state, 0.1);
    }
  }

  /// Advances y_ by a step that meets the tolerance, and returns its length.
  double controlled_step(double t, double longest, bool stiff, double& wanted) {
    set_start();
    const bool any_dead = std::ranges::count(equations_.alive, false) > 0;
    for (trial_.resize(y_.size()); wanted > 1e-300;) {
      const double h = std::min(wanted, longest);
      double clock = t;
      double next = h;
      bool accepted = false;
      if (stiff) {
        const double error = implicit_step(t, h);
        accepted = error <= 1;
        // The usual step-size controller for an error of fourth order, with a safety factor of 0.9.
        next = h * std::clamp(0.9 * std::pow(error + 1e-9, -0.25), 0.2, 5.0);
      } else {
        accepted = controlled_.try_step(Equations{&equations_}, start_, slope_, clock, trial_,
                                        next) == odeint::success;
      }
      bool sound = std::ranges::all_of(trial_, [](double value) { return std::isfinite(value); });
      // The first birth of an absent species must fall between two steps.
      for (std::size_t s = 0; s < species_ && any_dead; ++s)
        sound = sound && (equations_.alive[s] || equations_.sources[s] <= 0 ||
                          h < instants_at_birth * instant_);
      wanted = !sound ? h / 4 : (accepted && h < wanted ? std::max(wanted, next) : next);
      if (!accepted || !sound) continue;
      accept_trial();
      return h;
    }
    give_up(t);
  }

  [[noreturn]] void report_overflow(std::size_t s, double t) const {
    throw std::overflow_error(
        fmt::format("{} grows without bound at t = {:g}. Give its rate a term that limits it.",
                    config_.model().species[s].name, t));
  }

  /// Throws the error for a state from which no step is short enough.
  [[noreturn]] void give_up(double t) const {
    for (std::size_t s = 0; s < species_; ++s) {
      if (y_[s] > overflowing) report_overflow(s, t);
    }
    throw std::runtime_error(fmt::format(
        "at t = {:g} a rate is not a number. Look for a root or logarithm of a negative number.",
        t));
  }

  /// Sets to 0 each species whose logarithm falls without bound. Returns whether there was one.
  bool pass_singularity(double t, double h) {
    equations_.derivative(y_, slope_, t);
    bool ended = false;
    for (std::size_t s = 0; s < species_; ++s) {
      if (slope_[s] * h > -singular_change) continue;
      y_[s] = -HUGE_VAL;
      ended = true;
    }
    for (std::size_t s = 0; s < species_ && !ended; ++s) {
      if (!(slope_[s] * h < singular_change)) report_overflow(s, t);
    }
    return ended;
  }

  /// Rescales each closed set to its total in `start`, unless that differs by a share over `most`.
  void restore_totals(const State& start, double most) {
    for (const model::SpeciesList& set : closed_) {
      double before = 0;
      double after = 0;
      for (const std::size_t s : set) {
        before += start.fields[s][0];
        after += std::exp(y_[s]);
      }
      const double shift = std::log(before / after);
      if (!(std::abs(shift) < most)) continue;
      for (const std::size_t s : set) y_[s] += shift;
    }
  }

  void finish(State& state) {
    // A step in logarithms conserves a total only to the tolerance. A larger difference is left,
    // since it comes from a season of births too short for is_closed() to have sampled.
    restore_totals(state, 10 * config_.time.tolerance + 1e-10);
    for (std::size_t s = 0; s < species_; ++s) {
      state.log_densities[s] = y_[s];
      state.fields[s][0] = std::exp(y_[s]);
    }
    for (std::size_t c = 0; c < state.removed.size(); ++c) state.removed[c] += y_[species_ + c];
    ++state.steps;
  }

  const scenario::RunConfig& config_;
  const Forcing& forcing_;
  std::size_t species_;
  PointEquations equations_;
  std::vector<model::SpeciesList> closed_;
  Controlled controlled_;
  Vector y_;
  Vector slope_;
  Vector start_;
  Vector trial_;
  double instant_ = 0;
  std::uint64_t paced_steps_ = 0;
  double paced_time_ = 0;
};

}  // namespace

std::unique_ptr<Integrator> well_mixed_integrator(const DiscreteProblem& problem,
                                                  const Forcing& forcing,
                                                  const MapVariables& map_variables) {
  return std::make_unique<WellMixed>(problem, forcing, map_variables);
}

}  // namespace skerry::solver
