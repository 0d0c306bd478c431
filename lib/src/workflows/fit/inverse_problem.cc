#include "workflows/fit/inverse_problem.h"

#include <fmt/format.h>
#include "support/diagnostics.h"
#include "workflows/gradient/driver.h"

namespace skerry::workflows {
namespace {

constexpr double first_steps = 50;
constexpr double allowed_tolerance_error = 0.05;  ///< in standard errors
constexpr Eigen::Index most_directions = 8;
constexpr double parts_of_periods_on_point = 1000;

std::span<const double> span_of(const Vector& values) {
  return {values.data(), static_cast<std::size_t>(values.size())};
}

const setup::CompiledScenario& with_something_to_fit(const setup::CompiledScenario& compiled) {
  const scenario::FitInput& fit_input = compiled.scenario().fit_input;
  const Place& place = compiled.config().place;
  if (fit_input.unknowns.empty())
    refuse(place,
           "nothing is to be fitted. For each such parameter, add `subsection Unknown NAME` with a "
           "Prior.");
  if (fit_input.observations.empty())
    refuse(place,
           "there are no data to fit. Add `subsection Observations NAME`, with File, Expected and "
           "Error.");
  if (fit_input.posterior)
    refuse(fit_input.posterior->place,
           "a fit starts from priors, and not from another fit. Remove this, and give both fits' "
           "Observations.");
  for (const scenario::Unknown& unknown : fit_input.unknowns) {
    if (compiled.parsed().shaping.contains(unknown.name.value))
      refuse(unknown.name.place,
             "a zone's Where uses this, so it shapes the mesh and cannot be fitted. Use a smooth "
             "formula of the place instead.");
    if (compiled.parsed().hidden.contains(unknown.name.value))
      refuse(unknown.name.place, fmt::format("every zone has its own value of this. Fit those, as "
                                             "in `subsection Unknown Zone NAME/{}`.",
                                             unknown.name.value));
  }
  return compiled;
}

}  // namespace

InverseProblem::Stepping::Stepping(const InverseProblem& inverse_problem,
                                   std::optional<double> its_step, std::optional<double> tolerance)
    : step(its_step),
      timetable(inverse_problem.observation_operator.timetable(step.value_or(
          inverse_problem.observation_operator.last_time() / parts_of_periods_on_point))),
      gradient(inverse_problem.compiled, inverse_problem.question(timetable, step, tolerance),
               inverse_problem.guess_, inverse_problem.method_) {}

InverseProblem::InverseProblem(const setup::CompiledScenario& its_scenario, const Notify& notify,
                               Gradient::Method method)
    : compiled(with_something_to_fit(its_scenario)),
      observation_operator(compiled, notify),
      method_(method) {
  for (const scenario::Unknown& unknown : compiled.scenario().fit_input.unknowns) {
    const numerics::Prior prior = blame(unknown.name.place, [&] {
      return numerics::Prior(unknown.prior, unknown.low, unknown.high, unknown.guess);
    });
    if (prior.guess != unknown.guess)
      notify(
          note_at(unknown.name.place,
                  "the first guess, {:g}, lies outside the prior, so the search starts from {:g}.",
                  unknown.guess, prior.guess));
    names.push_back(unknown.name.value);
    guess_.push_back(prior.guess);
    widths_.push_back(prior.width());
  }
  const scenario::RunConfig& config = compiled.config();
  std::optional<double> step = config.is_well_mixed() ? std::nullopt : config.time.step;
  if (!step && !config.is_well_mixed())
    step = (observation_operator.last_time() > 0 ? observation_operator.last_time()
                                                 : config.time.end) /
           first_steps;
  if (!config.chance.years.empty()) {
    year_effects.emplace(compiled, observation_operator);
    method_ = Gradient::Method::differences;
  }
  current_ = std::make_unique<Stepping>(*this, step);
  require_valid_rows(guess_);
  set_priors();
  is_bounded_by_catches.resize(names.size());
  if (!year_effects) allow_for_catches();
  find_whole_numbers();
  target.is_cheap = config.domain == scenario::DomainKind::point;
  connect_target();
}

void InverseProblem::require_valid_rows(std::span<const double> values) const {
  ObservationOperator::ObservationFunctional reading(observation_operator, current_->timetable,
                                                     values);
  current_->gradient.show(values, reading);
  reading.log_density_of_rows();
}

Probe InverseProblem::probe(std::function<double(const solver::State&)> figure) const {
  return [this, figure = std::move(figure)](const Vector& values) -> double {
    try {
      return figure(outcome(values, *current_).last);
    } catch (const InputError&) {
      return NAN;
    } catch (const std::runtime_error&) {
      return NAN;
    }
  };
}

Probe InverseProblem::probe_of_shortfall() const {
  return probe([this](const solver::State& last) {
    return shortfall(compiled.config(), last.removed, last.time);
  });
}

bool InverseProblem::has_edge_near(const numerics::Mode& mode) const {
  if (std::ranges::count(compiled.config().controls, scenario::Control::Kind::catches,
                         &scenario::Control::kind) == 0)
    return false;
  for (Eigen::Index k = 0; k < target.size(); ++k) {
    for (const double errors : {-3.0, 3.0}) {
      Vector values = mode.values;
      values[k] = std::clamp(values[k] + errors * mode.scales[k], target.priors[k].low,
                             target.priors[k].high);
      if (probe_of_shortfall()(values) > 0) return true;
    }
  }
  return false;
}

void InverseProblem::allow_for_catches() {
  const scenario::RunConfig& config = compiled.config();
  const auto catches = std::ranges::find_if(
      config.controls, [](const scenario::Control& control) { return !control.catches.empty(); });
  if (catches == config.controls.end()) return;
  const Probe shortfall_at = probe_of_shortfall();

  const auto set_prior = [&](std::size_t k, double low, double guess) {
    target.priors[k] = numerics::Prior(compiled.scenario().fit_input.unknowns[k].prior, low,
                                       target.priors[k].high, guess);
  };
  for (Eigen::Index k = 0; k < target.size(); ++k) {
    const std::optional<double> least = least_for_catches(target, k, shortfall_at);
    if (!least) continue;
    blame(catches->place, [&] { set_prior(k, *least, guess_[k]); });
    is_bounded_by_catches[k] = true;
  }
  const std::optional<Vector> guess = possible_guess(target, shortfall_at);
  if (!guess)
    refuse(
        catches->place,
        "no values were found under which there are as many animals as were caught. Raise the "
        "prior and the first guess of the initial number, or check the catches and their places.");
  guess_.assign(guess->begin(), guess->end());
  for (std::size_t k = 0; k < names.size(); ++k) set_prior(k, target.priors[k].low, guess_[k]);
}

void InverseProblem::find_whole_numbers() {
  const scenario::Chance& chance = compiled.config().chance;
  if (chance.has_poisson_start) return;
  for (const scenario::Chance::Individuals& entry : chance.individuals) {
    const Probe total =
        probe([&](const solver::State& last) { return last.initial[entry.species]; });
    if (const std::optional<WholeNumber> found = whole_number_in(target, total))
      whole_numbers_.push_back(*found);
  }
}

Vector InverseProblem::rounded(Vector values) const {
  for (const WholeNumber& whole : whole_numbers_)
    values[whole.unknown] = whole.rounded(values[whole.unknown]);
  return values;
}

numerics::Target InverseProblem::target_for_draws() const {
  numerics::Target own = target;
  for (const auto& [k, unit] : whole_numbers_) {
    if (!is_bounded_by_catches[k]) continue;
    const scenario::Unknown& unknown = compiled.scenario().fit_input.unknowns[k];
    const numerics::Prior& prior = target.priors[k];
    const double least = (std::ceil(prior.low / unit - 1e-9) - 0.5) * unit;
    own.priors[k] =
        numerics::Prior(unknown.prior, std::max(least, unknown.low), prior.high, prior.guess);
  }
  own.log_likelihood = [this](const Vector& values, Vector* derivatives) {
    return target.log_likelihood(rounded(values), derivatives);
  };
  return own;
}

void InverseProblem::connect_target() {
  target.log_likelihood = [this](const Vector& values, Vector* derivatives) {
    // If only the gradient fails, the log-likelihood is still returned, with a gradient of NaN.
    for (Vector* wanted = derivatives;; wanted = nullptr) {
      try {
        const double value = log_likelihood(values, wanted);
        if (wanted != derivatives) derivatives->setConstant(values.size(), NAN);
        return value;
      } catch (const InputError&) {
        if (wanted == nullptr) return -HUGE_VAL;
      } catch (const std::runtime_error&) {
        if (wanted == nullptr) return double{NAN};
      }
    }
  };
}

InverseProblem::InverseProblem(const SharedScenario& its_scenario, const InverseProblem& other)
    : shared(its_scenario),
      compiled(*its_scenario),
      observation_operator(compiled, ignore_diagnostic),
      names(other.names),
      target(other.target),
      is_bounded_by_catches(other.is_bounded_by_catches),
      method_(other.method_),
      guess_(other.guess_),
      widths_(other.widths_),
      whole_numbers_(other.whole_numbers_),
      current_(std::make_unique<Stepping>(*this, other.step())) {
  if (other.year_effects) year_effects.emplace(compiled, observation_operator);

  connect_target();
}

/// Sets the priors. A prior is truncated at 0 if the scenario refuses values just below 0, and at 1
/// if it refuses values just above 1.
void InverseProblem::set_priors() {
  for (std::size_t k = 0; k < names.size(); ++k) {
    const scenario::Unknown& unknown = compiled.scenario().fit_input.unknowns[k];
    numerics::Prior prior(unknown.prior, unknown.low, unknown.high, guess_[k]);
    const auto is_refused = [&](double value) {
      std::vector<double> values = guess_;
      values[k] = value;
      try {
        std::ignore = compiled.instantiate_trial(
            named(Eigen::Map<Vector>(values.data(), std::ssize(values))));
        if (value < 0 && prior.quantile(1e-6) < 0) require_valid_rows(values);
      } catch (const InputError&) {
        return true;
      } catch (const std::runtime_error&) {
        return false;
      }
      return false;
    };
    const double near = 1e-4 * std::min(prior.width(), guess_[k] > 0 ? guess_[k] : HUGE_VAL);
    const bool ends_at_0 =
        prior.low < 0 && guess_[k] >= 0 && is_refused(-near) && !is_refused(near);
    const bool ends_at_1 =
        prior.high > 1 && guess_[k] <= 1 && is_refused(1.0001) && !is_refused(0.9999);
    target.priors.push_back(blame(unknown.name.place, [&] {
      return numerics::Prior(unknown.prior, ends_at_0 ? 0 : unknown.low,
                             ends_at_1 ? 1 : unknown.high, guess_[k]);
    }));
  }
}

GradientRequest InverseProblem::question(const ObservationOperator::Timetable& timetable,
                                         std::optional<double> step,
                                         std::optional<double> tolerance) const {
  return {names,
          widths_,
          timetable.observation_times,
          step,
          [this, &timetable](std::span<const double> values) {
            return std::make_unique<ObservationOperator::ObservationFunctional>(
                observation_operator, timetable, values);
          },
          observation_operator.switching,
          tolerance};
}

formula::Values InverseProblem::named(const Vector& values) const {
  formula::Values map;
  for (std::size_t k = 0; k < names.size(); ++k) map[names[k]] = span_of(values)[k];
  return map;
}

YearEffects::Runs InverseProblem::runs_for(const Vector& values) const {
  return {current_->gradient, current_->timetable, span_of(values),
          compiled.instantiate_trial(named(values)).config};
}

numerics::Marginal InverseProblem::marginal(const Vector& values, const Vector& start) const {
  return year_effects.value().marginal(runs_for(values), start);
}

double InverseProblem::log_likelihood_over_years(const Vector& values, Vector* derivatives) const {
  const numerics::Marginal here = marginal(values);
  if (derivatives == nullptr) return here.log_likelihood;
  derivatives->setZero(values.size());
  for (Eigen::Index k = 0; k < values.size() && std::isfinite(here.log_likelihood); ++k) {
    const auto at = [&](double value) {
      Vector others = values;
      others[k] = value;
      return std::vector{marginal(others, here.effects).log_likelihood};
    };
    // The result is not exact, so a number that may pass through 0 needs a shift that does not.
    const double size =
        std::max(std::abs(values[k]), target.priors[k].low < 0 ? widths_[k] / 10 : 0);
    (*derivatives)[k] = FiniteDifference(values[k], shift_for(size, widths_[k], false),
                                         {target.priors[k].low, target.priors[k].high}, at,
                                         [&] { return std::vector{here.log_likelihood}; })
                            .derivative(0);
  }
  return here.log_likelihood;
}

InverseProblem::Outcome InverseProblem::outcome(const Vector& values) const {
  if (!year_effects) return outcome(values, *current_);
  const YearEffects::Runs runs = runs_for(values);
  ObservationOperator::ObservationFunctional reading(observation_operator, runs.timetable,
                                                     runs.values);
  solver::State last = YearEffects::run(
      runs, year_effects->years_for(runs.config, year_effects->marginal(runs).effects), reading);
  return {std::move(reading.expected), std::move(last)};
}

double InverseProblem::log_likelihood(const Vector& values, Vector* derivatives) const {
  if (year_effects) return log_likelihood_over_years(values, derivatives);

  if (derivatives == nullptr) return (loose_ ? loose_ : current_)->gradient(span_of(values));
  derivatives->resize(values.size());
  return current_->gradient(span_of(values), {derivatives->data(), names.size()});
}

InverseProblem::Outcome InverseProblem::outcome(const Vector& values,
                                                const Stepping& stepping) const {
  ObservationOperator::ObservationFunctional reading(observation_operator, stepping.timetable,
                                                     span_of(values));
  solver::State last = stepping.gradient.show(span_of(values), reading);
  return {std::move(reading.expected), std::move(last)};
}

double InverseProblem::distance(const Vector& values, const Stepping& rough,
                                const Stepping& exact) const {
  const std::vector<Expectation> coarse = outcome(values, rough).expected;
  const std::vector<Expectation> fine = outcome(values, exact).expected;
  double squares = 0;
  for (std::size_t r = 0; r < fine.size(); ++r) {
    const Error error = observation_operator.rows()[r].set->error;
    squares += std::pow(
        stabilised(error, {coarse[r].value, fine[r].spread}) - stabilised(error, fine[r]), 2);
  }
  return std::sqrt(squares);
}

double InverseProblem::step_error(const Vector& values) const {
  return step() ? distance(values, *current_, Stepping(*this, *step() / 2)) : 0;
}

void InverseProblem::loosen_tolerance(std::span<const Vector> checked) {
  const scenario::RunConfig& config = compiled.config();
  if (!config.is_well_mixed() || !config.accuracy.chooses_tolerance || year_effects) return;
  for (const double tolerance : {1e-5, 1e-6, 1e-7, 1e-8}) {
    if (tolerance <= config.time.tolerance) return;
    try {
      auto tried = std::make_unique<Stepping>(*this, std::nullopt, tolerance);
      if (std::ranges::all_of(checked, [&](const Vector& values) {
            return distance(values, *tried, *current_) <= allowed_tolerance_error;
          })) {
        loose_ = std::move(tried);
        return;
      }
    } catch (const std::runtime_error&) {
      continue;  // the run fails with such long steps
    }
  }
}

void InverseProblem::halve_step() { current_ = std::make_unique<Stepping>(*this, *step() / 2); }

void InverseProblem::use_differences() {
  method_ = Gradient::Method::differences;
  current_ = std::make_unique<Stepping>(*this, step());
}

double InverseProblem::gradient_error(const Vector& values, const Vector& shifts) const {
  if (by_differences().size() == names.size()) return 0;
  // The gradient vanishes at the mode, so it is checked a little way off. Both sides are tried
  // until one can be run, first at the full displacement and then at a tenth of it.
  for (const double way : {1.0, -1.0, 0.1, -0.1}) {
    Vector derivatives;
    const Vector there = values + way * shifts;
    if (!std::isfinite(target.log_likelihood(there, &derivatives)) || !derivatives.allFinite())
      continue;
    // Several directions are tested, since errors of opposite signs could cancel along just one.
    const Eigen::Index directions = std::min<Eigen::Index>(values.size(), most_directions);
    double worst = 0;
    for (Eigen::Index k = 0; k < directions && std::isfinite(worst); ++k) {
      const Vector own = Vector::NullaryExpr(
          values.size(), [&](Eigen::Index i) { return i % directions == k ? way * shifts[i] : 0; });
      const double change = target.log_likelihood(there + 0.05 * own, nullptr) -
                            target.log_likelihood(there - 0.05 * own, nullptr);
      const double error = std::abs(change / 0.1 - derivatives.dot(own)) /
                           (derivatives.cwiseProduct(own).cwiseAbs().sum() + std::abs(way));
      worst = error <= worst ? worst : error;
    }
    if (std::isfinite(worst)) return worst;
  }
  return NAN;
}

}  // namespace skerry::workflows
