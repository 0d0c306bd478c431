#include "solver/stepping/splitting.h"

#include "solver/stepping/populations.h"
#include "solver/stepping/stages.h"
#include "solver/totals.h"
#include "support/ensure.h"

#include <fmt/format.h>

namespace skerry::solver {
namespace {

class Splitting {
 public:
  Splitting(const DiscreteProblem& problem, const Forcing& forcing,
            const MapVariables& map_variables)
      : forcing_(forcing), stages_(stages_of(problem, map_variables)) {}

  [[nodiscard]] int order() const { return stages_.order; }

  void step(State& state, double start, double h, Recording* recording = nullptr) {
    ensure(h >= 0, "time runs forwards");
    if (!forcing_.resolved_by(start, start + h)) {
      step(state, start, h / 2, recording);
      return step(state, start + h / 2, h / 2, recording);
    }
    const auto apply = [&](std::size_t k, void (Stage::*part)(State&, const Span&),
                           const Span& span) {
      Stage& stage = *stages_.list[k];
      (stage.*part)(state, span);
      took_own_steps = took_own_steps || stage.took_own_steps();
      if (recording != nullptr) recording->add({stages_.kinds[k], span, span.start > start}, state);
    };
    const std::size_t last = stages_.list.size() - 1;
    for (std::size_t k = 0; k < last && order() == 2; ++k) apply(k, &Stage::open, {start, h / 2});
    apply(last, &Stage::advance, {start, h});
    const Span rest = order() == 2 ? Span{start + h / 2, h / 2} : Span{start, h};
    for (std::size_t k = last; k-- > 0;)
      apply(k, order() == 2 ? &Stage::close : &Stage::advance, rest);
  }

  void forget_steps() {
    for (const auto& stage : stages_.list) stage->forget_steps();
  }

  bool took_own_steps = false;  ///< whether any stage has done so since this was last cleared

 private:
  const Forcing& forcing_;
  Stages stages_;
};

/// The next of the equal steps, each at most `longest`, that lead to `stop`.
struct Stride {
  Stride(const State& state, double stop, double longest) {
    const double count = std::max(1.0, std::ceil((stop - state.time) / longest - 1e-7));
    length = (stop - state.time) / count;
    end = count == 1 ? stop : state.time + length;
    // Reuse a known length that differs only by round-off, since a new one needs new propagators.
    for (const double known : {longest, state.last_step}) {
      if (std::abs(length - known) > 1e-9 * length) continue;
      length = known;
      return;
    }
    int exponent = 0;
    const double mantissa = std::frexp(length, &exponent);
    length = std::ldexp(std::round(std::ldexp(mantissa, 42)), exponent - 42);
  }

  void complete(State& state) const {
    state.time = end;
    state.last_step = length;
    ++state.steps;
  }

  double length;
  double end;
};

class FixedSteps : public Integrator {
 public:
  FixedSteps(const DiscreteProblem& problem, const Forcing& forcing,
             const MapVariables& map_variables, double step)
      : splitting_(problem, forcing, map_variables), step_(step) {}

  void step_towards(State& state, double stop) override {
    const Stride stride(state, stop, step_);
    splitting_.step(state, state.time, stride.length, recording);
    stride.complete(state);
  }

  void follow(State& state, const State& leader) override {
    splitting_.step(state, state.time, leader.last_step);
    state.time = leader.time;
  }

  void forget_steps() override { splitting_.forget_steps(); }

 private:
  Splitting splitting_;
  double step_;
};

/// Error control by step doubling: one step is compared with two half steps, whose result is kept.
/// Each species' error is relative to its own norm, and each population's to its own size, so the
/// steps do not depend on the units of density.
class ControlledSteps : public Integrator {
 public:
  ControlledSteps(const DiscreteProblem& problem, const Forcing& forcing,
                  const MapVariables& map_variables)
      : problem_(problem),
        forcing_(forcing),
        splitting_(problem, forcing, map_variables),
        populations_(problem, map_variables) {}

  void step_towards(State& state, double stop) override {
    if (state.wanted_step == 0) state.wanted_step = quantised_step((stop - state.time) / 16);
    state.peak_norms.resize(populations_.peaks());
    const std::size_t traced = recording != nullptr ? recording->recorded_stages.size() : 0;
    while (true) {
      if (recording != nullptr)
        recording->recorded_stages.resize(traced);  // drops the stages of a rejected step
      const Stride stride(state, stop, state.wanted_step);
      // If both trials stepped over a pulse, they would agree and the pulse would be missed.
      if (!forcing_.resolved_by(state.time, state.time + stride.length)) {
        state.wanted_step = quantised_step(0.7 * stride.length);
        continue;
      }
      coarse_ = state;
      fine_ = state;
      splitting_.took_own_steps = false;
      splitting_.step(coarse_, state.time, stride.length);
      splitting_.step(fine_, state.time, stride.length / 2, recording);
      if (splitting_.took_own_steps) middle_ = fine_.fields;
      const bool needs_bend = splitting_.took_own_steps;
      splitting_.step(fine_, state.time + stride.length / 2, stride.length / 2, recording);
      double ratio = error(state, stride.length) / problem_.config.time.tolerance;
      if (needs_bend) ratio = std::max(ratio, bend(state));
      const double fitting =
          stride.length *
          std::clamp(0.85 * std::pow(ratio, -1.0 / (splitting_.order() + 1)), 0.2, 4.0);
      if (ratio <= 1) {
        // A step that was shortened to land on a stop is no reason to shorten the next one.
        fine_.wanted_step =
            std::max(quantised_step(fitting), fitting >= stride.length ? state.wanted_step : 0);
        std::swap(state, fine_);
        return stride.complete(state);
      }
      state.wanted_step = quantised_step(fitting);
      if (state.wanted_step < 1e-14 * stop) {
        throw std::runtime_error(fmt::format(
            "at t = {:g} no step is short enough to meet the Tolerance: a density "
            "blows up, or a rate is not a number. Check the rates, or give a fixed Step.",
            state.time));
      }
    }
  }

  void follow(State& state, const State& leader) override {
    const double half = leader.last_step / 2;
    splitting_.step(state, state.time, half);
    splitting_.step(state, state.time + half, half);
    state.time = leader.time;
  }

  void forget_steps() override { splitting_.forget_steps(); }

 private:
  /// Rounds down to a power of sqrt(2), so that the propagators of recent steps can be reused.
  static double quantised_step(double step) {
    return std::exp2(std::floor(2 * std::log2(step)) / 2);
  }

  /// Returns the second difference of the states at the start, middle and end of the step, divided
  /// by its limit, which corresponds to about half a radian of an oscillation. Step doubling cannot
  /// replace this test: nodes that take their own substeps are accurate after any step, but a step
  /// that spans their cycles would hide every peak and arrival.
  double bend(const State& start) {
    const fem::Discretisation& space = *problem_.space;
    double change = 0;
    double offset = 0;
    for (std::size_t s = 0; s < problem_.system.species(); ++s) {
      if (start.peak_norms[s] == 0 && rms_difference(space, start.fields[s]) == 0) continue;
      Field& middle = middle_[s];
      const double size = rms_difference(space, middle) + 1e-6 * fine_.peak_norms[s] + 1e-290;
      change = std::max(change, rms_difference(space, fine_.fields[s], &start.fields[s]) / size);
      for (std::size_t node = 0; node < space.owned; ++node)
        middle[node] = 2 * middle[node] - start.fields[s][node];
      offset = std::max(offset, rms_difference(space, fine_.fields[s], &middle) / size);
    }
    return offset / (0.12 * change + 10 * problem_.config.time.tolerance);
  }

  double error(const State& start, double step) {
    double worst = 0;
    for (std::size_t s = 0; s < problem_.system.species(); ++s) {
      const double norm = rms_difference(*problem_.space, fine_.fields[s]);
      const double difference =
          rms_difference(*problem_.space, fine_.fields[s], &coarse_.fields[s]);
      if (!std::isfinite(difference)) return HUGE_VAL;
      fine_.peak_norms[s] = std::max(fine_.peak_norms[s], norm);
      const bool is_newborn =
          start.peak_norms[s] == 0 && rms_difference(*problem_.space, start.fields[s]) == 0;
      if (difference > 0 && !is_newborn)
        worst = std::max(worst, difference / std::max(norm + 1e-6 * fine_.peak_norms[s], 1e-290));
    }
    const Populations::Difference separate = populations_.compare(start, coarse_, fine_);
    // A species that appears from zero has no relative error to control, so its first step must be
    // short.
    if (separate.has_newborn && step > 1e-6 * problem_.config.output.every) return HUGE_VAL;
    return std::max(worst, separate.worst) / (std::exp2(splitting_.order()) - 1);
  }

  const DiscreteProblem& problem_;
  const Forcing& forcing_;
  Splitting splitting_;
  Populations populations_;

  State coarse_;
  State fine_;
  std::vector<Field> middle_;
};

}  // namespace

std::unique_ptr<Integrator> splitting_integrator(const DiscreteProblem& problem,
                                                 const Forcing& forcing,
                                                 const MapVariables& map_variables) {
  if (const auto step = problem.config.time.step)
    return std::make_unique<FixedSteps>(problem, forcing, map_variables, *step);
  return std::make_unique<ControlledSteps>(problem, forcing, map_variables);
}

}  // namespace skerry::solver
