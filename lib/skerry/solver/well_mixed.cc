#include <skerry/solver/well_mixed.h>

#include <skerry/support/limits.h>

#include <fmt/format.h>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>

namespace skerry::solver {
namespace {

namespace odeint = boost::numeric::odeint;

/// The logarithm of each density, then the animals that each control has removed in this step.
using Vector = std::vector<double>;
using Pair = odeint::runge_kutta_cash_karp54<Vector>;
using Controlled = odeint::controlled_runge_kutta<Pair>;

/// Not even a long double holds much less. A species that sinks this low without a singularity
/// has faded: it counts as 0 from then on, but has no time of extinction.
constexpr double faded = -10'000;

formula::Program compile(const Problem& problem, const Geography& geography) {
  const ZoneSystem& zone = problem.system.zones.front();
  std::vector<Expression> outputs;
  for (std::size_t s = 0; s < problem.system.species(); ++s) {
    const Expression x = problem.system.densities[s];
    outputs.push_back(zone.kinetics[s].source / x + zone.kinetics[s].growth -
                      zone.kinetics[s].crowding * x);
  }
  for (const model::Kinetics& kinetics : zone.kinetics) outputs.push_back(kinetics.source);
  outputs.insert(outputs.end(), zone.control_rates.begin(), zone.control_rates.end());
  for (Expression& output : outputs) output = at_point(output, {}, geography);
  return {outputs, problem.system.densities};
}

class WellMixed : public Integrator {
 public:
  WellMixed(const Problem& problem, const Geography& geography)
      : scenario_(problem.scenario),
        species_(problem.system.species()),
        program_(compile(problem, geography)),
        controlled_(Controlled::error_checker_type(scenario_.time.tolerance, 1e-14)),
        y_(species_ + scenario_.controls.size()),
        slope_(y_.size()),
        sources_(species_) {}

  void step_towards(State& state, double stop) override {
    if (state.steps > limits::steps) {
      throw std::runtime_error(
          fmt::format("the equations are too stiff for a point: {:g} steps reached only t = {:g}. "
                      "Use Shape = interval with one cell and a fixed Step.",
                      limits::steps, state.time));
    }
    const double start = state.time;
    begin(state, stop);
    if (state.wanted_step == 0) state.wanted_step = 1e-6 * (stop - start);
    // Steps shorter than the clock can show are taken in a row. They lengthen again after a sudden
    // change, and shrink without end before a singularity.
    double first_short_step = 0;
    for (double elapsed = 0; state.time < stop;) {
      const double h = controlled_step(start + elapsed, stop - start - elapsed, state.wanted_step);
      elapsed += h;
      state.time = elapsed >= (stop - start) * (1 - 1e-14) ? stop : start + elapsed;
      if (h > instant_ || elapsed > 1e3 * instant_) break;
      first_short_step = std::max(first_short_step, h);
      if (h < 1e-4 * first_short_step && pass_singularity(start + elapsed, h)) {
        state.wanted_step = 1e6 * instant_;
        break;
      }
      derivative(y_, slope_, start + elapsed);
    }
    state.last_step = state.time - start;
    finish(state);
  }

  void follow(State& state, const State& leader) override {
    const double h = leader.time - state.time;
    begin(state, leader.time);
    Pair().do_step(Equations{this}, y_, slope_, state.time, h);
    for (std::size_t s = 0; s < species_; ++s) {
      if (!(leader.memory[s] > faded) || !std::isfinite(y_[s])) y_[s] = leader.memory[s];
    }
    state.time = leader.time;
    finish(state);
  }

 private:
  /// The right-hand side, as Odeint calls it.
  struct Equations {
    WellMixed* owner;
    void operator()(const Vector& y, Vector& slope, double t) const {
      owner->derivative(y, slope, t);
    }
  };

  template <class Real>
  void evaluate(const Vector& y, Vector& slope, double t, std::vector<Real>& x,
                std::vector<Real>& results) {
    x.resize(species_);
    for (std::size_t s = 0; s < species_; ++s)
      x[s] = alive_[s] ? std::exp(static_cast<Real>(y[s])) : 0;
    program_.run_point<Real>(x, {}, results);
    for (std::size_t s = 0; s < species_; ++s) {
      slope[s] = alive_[s] ? static_cast<double>(results[s]) : 0;
      sources_[s] = static_cast<double>(results[species_ + s]);
    }
    for (std::size_t c = 0; c < scenario_.controls.size(); ++c) {
      const scenario::Control& control = scenario_.controls[c];
      const bool takes_quota =
          control.kind == scenario::Control::Kind::quota && control.period.contains(t);
      slope[species_ + c] = static_cast<double>(results[2 * species_ + c] * x[control.species]);
      if (!takes_quota) continue;
      if (alive_[control.species]) {
        slope[species_ + c] = control.amount;
        slope[control.species] -= static_cast<double>(control.amount / x[control.species]);
      } else {  // the quota takes what is born
        slope[species_ + c] = std::min(control.amount, sources_[control.species]);
        sources_[control.species] -= slope[species_ + c];
      }
    }
  }

  void derivative(const Vector& y, Vector& slope, double t) {
    t = std::clamp(t, window_.first, window_.second);
    program_.set_time(t);
    bool tiny = false;
    for (std::size_t s = 0; s < species_; ++s) tiny = tiny || (alive_[s] && y[s] < -200);
    if (tiny) return evaluate(y, slope, t, long_densities_, long_results_);
    evaluate(y, slope, t, densities_, results_);
  }

  /// Reads the state, and settles who is alive. Leaves the derivative in slope_.
  void begin(State& state, double stop) {
    // Coefficients may jump at either end, so they are read just inside.
    instant_ = 1e-12 * stop;
    const double margin = std::min(instant_, (stop - state.time) / 2);
    window_ = {state.time + margin, std::max(state.time + margin, stop - margin)};
    state.memory.resize(species_, -HUGE_VAL);
    std::ranges::fill(y_, 0);
    alive_.resize(species_);
    for (std::size_t s = 0; s < species_; ++s) {
      const double density = state.fields[s][0];  // an event may have changed it
      y_[s] = density == std::exp(state.memory[s]) ? state.memory[s] : std::log(density);
      alive_[s] = y_[s] > faded;
    }
    for (std::size_t round = 0; round <= species_; ++round) {
      derivative(y_, slope_, state.time);
      bool changed = false;
      for (std::size_t s = 0; s < species_ && round < species_; ++s) {
        const bool dies = slope_[s] == -HUGE_VAL;
        const bool is_born = !alive_[s] && sources_[s] > 0;
        if (dies || is_born) y_[s] = dies ? -HUGE_VAL : std::log(sources_[s]) + std::log(instant_);
        alive_[s] = y_[s] > faded;
        changed = changed || dies || is_born;
      }
      if (!changed) break;
    }
  }

  /// Advances y_ by a step that meets the tolerance, and returns its length.
  double controlled_step(double t, double longest, double& wanted) {
    // Odeint's error norm cannot take the infinite logarithms of the dead.
    start_ = y_;
    for (std::size_t s = 0; s < species_; ++s) start_[s] = alive_[s] ? y_[s] : 0;
    const bool any_dead = std::ranges::count(alive_, false) > 0;
    for (trial_.resize(y_.size()); wanted > 1e-300;) {
      const double h = std::min(wanted, longest);
      double clock = t;
      double next = h;
      const bool accepted = controlled_.try_step(Equations{this}, start_, slope_, clock, trial_,
                                                 next) == odeint::success;
      bool sound = std::ranges::all_of(trial_, [](double value) { return std::isfinite(value); });
      // The first birth of an absent species must fall between two steps.
      for (std::size_t s = 0; s < species_ && any_dead; ++s)
        sound = sound && (alive_[s] || sources_[s] <= 0 || h < 1e4 * instant_);
      wanted = !sound ? h / 4 : (accepted && h < wanted ? std::max(wanted, next) : next);
      if (!accepted || !sound) continue;
      for (std::size_t k = 0; k < y_.size(); ++k)
        y_[k] = k >= species_ || alive_[k] ? trial_[k] : y_[k];
      return h;
    }
    throw std::runtime_error(fmt::format(
        "at t = {:g} a rate is not a number. Look for a root or logarithm of a negative number.",
        t));
  }

  /// Ends the species that are falling without bound. Returns whether there were any.
  bool pass_singularity(double t, double h) {
    derivative(y_, slope_, t);
    bool ended = false;
    for (std::size_t s = 0; s < species_; ++s) {
      if (slope_[s] * h > -1e-6) continue;
      y_[s] = -HUGE_VAL;
      ended = true;
    }
    for (std::size_t s = 0; s < species_ && !ended; ++s) {
      if (slope_[s] * h < 1e-6) continue;
      throw std::overflow_error(
          fmt::format("{} grows without bound at t = {:g}. Give its rate a term that limits it.",
                      scenario_.model().species[s].name, t));
    }
    return ended;
  }

  void finish(State& state) const {
    for (std::size_t s = 0; s < species_; ++s) {
      state.memory[s] = y_[s];
      state.fields[s][0] = std::exp(y_[s]);
    }
    for (std::size_t c = 0; c < state.removed.size(); ++c) state.removed[c] += y_[species_ + c];
    ++state.steps;
  }

  const scenario::Scenario& scenario_;
  std::size_t species_;
  formula::Program program_;
  Controlled controlled_;
  Vector y_;
  Vector slope_;
  Vector sources_;  ///< as of the last evaluation
  Vector start_;
  Vector trial_;
  std::vector<bool> alive_;
  double instant_ = 0;
  std::pair<double, double> window_;
  std::vector<double> densities_;
  std::vector<double> results_;
  std::vector<long double> long_densities_;
  std::vector<long double> long_results_;
};

}  // namespace

std::unique_ptr<Integrator> well_mixed_integrator(const Problem& problem,
                                                  const Geography& geography) {
  return std::make_unique<WellMixed>(problem, geography);
}

}  // namespace skerry::solver
