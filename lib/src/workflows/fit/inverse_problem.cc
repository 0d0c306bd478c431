#include "workflows/fit/inverse_problem.h"

#include <fmt/format.h>
#include <boost/container_hash/hash.hpp>
#include "support/diagnostics.h"
#include "workflows/gradient/driver.h"

namespace skerry::workflows {
namespace {

constexpr double first_steps = 50;
constexpr double allowed_tolerance_error = 0.05;  ///< in standard errors
constexpr Eigen::Index most_directions = 8;
/// On a point, the Tolerance of runs that are integrated over. The integral's own error is far
/// larger.
constexpr double tolerance_in_integrals = 1e-7;
constexpr double tolerance_of_particles = 1e-5;
/// At first. On a mesh they cost little beside the runs.
constexpr std::size_t particles_on_point = 128;
constexpr std::size_t particles_on_mesh = 1024;
/// Exact draws are quick on a point, and so many make the chance that none is left precise.
constexpr std::size_t draws_for_a_chance = 6000;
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

std::vector<numerics::Prior> stated_priors(const setup::CompiledScenario& compiled) {
  std::vector<numerics::Prior> priors;
  for (const scenario::Unknown& unknown : compiled.scenario().fit_input.unknowns)
    priors.push_back(blame(unknown.name.place, [&] {
      return numerics::Prior(unknown.prior, unknown.low, unknown.high, unknown.guess);
    }));
  return priors;
}

/// Returns -infinity for values that are refused, and NaN for those whose run fails.
double guarded(const std::function<double()>& log_likelihood) {
  try {
    return log_likelihood();
  } catch (const InputError&) {
    return -HUGE_VAL;
  } catch (const std::runtime_error&) {
    return NAN;
  }
}

}  // namespace

InverseProblem::Stepping::Stepping(const InverseProblem& inverse_problem,
                                   std::optional<double> its_step, std::optional<double> tolerance)
    : step(its_step),
      timetable(inverse_problem.observation_operator.timetable(step.value_or(
          inverse_problem.observation_operator.last_time() / parts_of_periods_on_point))),
      gradient(inverse_problem.compiled, inverse_problem.question(*this, tolerance),
               inverse_problem.guess_, inverse_problem.method_) {}

InverseProblem::InverseProblem(const setup::CompiledScenario& its_scenario, const Notify& notify,
                               Gradient::Method method)
    : compiled(with_something_to_fit(its_scenario)),
      observation_operator(compiled, notify),
      fates(observation_operator, stated_priors(compiled)),
      method_(method) {
  for (const numerics::Prior& prior : stated_priors(compiled)) {
    const scenario::Unknown& unknown = compiled.scenario().fit_input.unknowns[names.size()];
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
  if (fates.method != Fates::Method::exact ||
      std::ranges::any_of(fates.subjects, &Fates::OfSubject::is_multinomial))
    method_ = Gradient::Method::differences;
  current_ = std::make_unique<Stepping>(*this, step);
  require_valid_rows(guess_);
  set_priors();
  is_bounded_by_catches.resize(names.size());
  const bool has_particles = fates.method == Fates::Method::particles;
  if (has_particles && fates.are_random && config.domain != scenario::DomainKind::point) {
    RunLikelihood functional(runs_with(*current_, guess_));
    require_one_population(observation_operator, current_->gradient.named(guess_),
                           current_->gradient.show(guess_, functional));
  }
  if (!has_particles) allow_for_catches();
  find_whole_numbers();
  const bool is_point = config.domain == scenario::DomainKind::point;
  target.is_cheap = is_point && !has_particles;
  target.is_noisy = has_particles;
  target.suits_nuts = fates.method == Fates::Method::exact;
  if (is_point && fates.method == Fates::Method::exact && !config.chance.individuals.empty())
    target.least_draws = draws_for_a_chance;
  if (fates.method == Fates::Method::gaussian) year_effects.emplace();
  if (has_particles || fates.are_random)
    set_filter({is_point ? particles_on_point : particles_on_mesh});
  connect_target();
}

void InverseProblem::set_filter(ParticleFilter::Settings settings) {
  filter.emplace(observation_operator, fates, step(), settings);
}

void InverseProblem::require_valid_rows(std::span<const double> values) const {
  RunLikelihood functional(runs_with(*current_, values));
  current_->gradient.show(values, functional);
  functional.log_density_of_rows();
}

Probe InverseProblem::probe(std::function<double(const UsualRun&)> figure) const {
  return [this, figure = std::move(figure)](const Vector& values) -> double {
    const double found = guarded([&] { return figure(usual_run(values, *current_)); });
    return std::isfinite(found) ? found : NAN;
  };
}

Probe InverseProblem::probe_of_shortfall() const {
  return probe([](const UsualRun& run) { return run.shortfall; });
}

bool InverseProblem::has_edge_near(const numerics::Mode& mode) const {
  if (std::ranges::none_of(observation_operator.census().subjects, &Subject::is_hunted))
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
  if (std::ranges::none_of(observation_operator.census().subjects, &Subject::is_hunted)) return;
  const Place& place = compiled.scenario().fit_input.observations.front().place;
  const Probe shortfall_at = probe_of_shortfall();

  const auto set_prior = [&](std::size_t k, double low, double guess) {
    target.priors[k] = numerics::Prior(compiled.scenario().fit_input.unknowns[k].prior, low,
                                       target.priors[k].high, guess);
  };
  for (Eigen::Index k = 0; k < target.size(); ++k) {
    const std::optional<double> least = least_for_catches(target, k, shortfall_at);
    if (!least) continue;
    blame(place, [&] { set_prior(k, *least, guess_[k]); });
    is_bounded_by_catches[k] = true;
  }
  const std::optional<Vector> guess = possible_guess(target, shortfall_at);
  if (!guess)
    refuse(
        place,
        "no values were found under which there are as many animals as were caught. Raise the "
        "prior and the first guess of the initial number, or check the catches and their places.");
  guess_.assign(guess->begin(), guess->end());
  for (std::size_t k = 0; k < names.size(); ++k) set_prior(k, target.priors[k].low, guess_[k]);
}

void InverseProblem::find_whole_numbers() {
  const scenario::Chance& chance = compiled.config().chance;
  if (chance.has_poisson_start) return;
  for (const scenario::Chance::Individuals& entry : chance.individuals) {
    const Probe total = probe([&](const UsualRun& run) { return run.initial[entry.species]; });
    if (const std::optional<WholeNumber> found = whole_number_in(target, total))
      whole_numbers_.push_back(*found);
  }
}

Vector InverseProblem::rounded(Vector values) const {
  for (const WholeNumber& whole : whole_numbers_)
    values[whole.unknown] = whole.rounded(values[whole.unknown]);
  return values;
}

Integral InverseProblem::integral_of_draw(const Vector& draw, std::uint64_t seed,
                                          Inquiry inquiry) const {
  // Each proposal has random numbers of its own, which makes the sampler exact (Andrieu and Roberts
  // 2009).
  std::size_t key = seed;
  boost::hash_range(key, draw.begin(), draw.end());
  inquiry.key = key;
  return integral(rounded(draw), inquiry);
}

numerics::Target InverseProblem::target_for_draws(std::uint64_t seed, double until) const {
  numerics::Target own = target;
  own.is_cheap = target.is_cheap && fates.method == Fates::Method::exact;
  for (const auto& [k, unit] : whole_numbers_) {
    if (!is_bounded_by_catches[k]) continue;
    const scenario::Unknown& unknown = compiled.scenario().fit_input.unknowns[k];
    const numerics::Prior& prior = target.priors[k];
    const double least = (std::ceil(prior.low / unit - 1e-9) - 0.5) * unit;
    own.priors[k] =
        numerics::Prior(unknown.prior, std::max(least, unknown.low), prior.high, prior.guess);
  }
  own.log_likelihood = [this, seed, until](const Vector& values, Vector* derivatives) {
    if (derivatives != nullptr || (fates.method == Fates::Method::exact && until == HUGE_VAL))
      return target.log_likelihood(rounded(values), derivatives);
    return guarded([&] {
      const Integral found = integral_of_draw(values, seed, {until});
      return found.is_possible ? found.log_likelihood : -HUGE_VAL;
    });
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
      fates(other.fates),
      year_effects(other.year_effects),
      method_(other.method_),
      guess_(other.guess_),
      widths_(other.widths_),
      whole_numbers_(other.whole_numbers_),
      current_(std::make_unique<Stepping>(*this, other.step())) {
  if (other.filter) set_filter(other.filter->settings);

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

GradientRequest InverseProblem::question(const Stepping& stepping,
                                         std::optional<double> tolerance) const {
  const scenario::RunConfig& config = compiled.config();
  if (fates.method != Fates::Method::exact && config.is_well_mixed() &&
      config.accuracy.chooses_tolerance)
    tolerance =
        fates.method == Fates::Method::particles ? tolerance_of_particles : tolerance_in_integrals;
  return {names,
          widths_,
          stepping.timetable.observation_times,
          stepping.step,
          [this, &stepping](std::span<const double> values) {
            return std::make_unique<RunLikelihood>(runs_with(stepping, values));
          },
          observation_operator.switching,
          tolerance,
          std::ranges::any_of(observation_operator.rows(), [](const ObservationOperator::Row& row) {
            return row.tally != nullptr && row.tally->traps.empty();
          })};
}

formula::Values InverseProblem::named(const Vector& values) const {
  formula::Values map;
  for (std::size_t k = 0; k < names.size(); ++k) map[names[k]] = span_of(values)[k];
  return map;
}

Runs InverseProblem::runs_with(const Stepping& stepping, std::span<const double> values) const {
  return {observation_operator, fates, stepping.gradient, stepping.timetable, values};
}

Runs InverseProblem::runs_for(const Vector& values) const {
  // Runs with other years are not checked again, so the values are checked here.
  if (!fates.acting_years.empty()) std::ignore = compiled.instantiate_trial(named(values));
  return runs_with(loose_ ? *loose_ : *current_, span_of(values));
}

Integral InverseProblem::integral(const Vector& values, const Inquiry& inquiry) const {
  const Runs runs = runs_for(values);
  if (year_effects) return (*year_effects)(runs, inquiry);
  const bool has_particles =
      fates.method == Fates::Method::particles || (filter && inquiry.histories > 0);
  return has_particles ? filter.value()(runs, inquiry) : exact_likelihood(runs, inquiry);
}

void InverseProblem::differentiate(const Vector& values, double middle,
                                   const std::function<double(const Vector&)>& of,
                                   Vector& derivatives) const {
  derivatives.setZero(values.size());
  for (Eigen::Index k = 0; k < values.size() && std::isfinite(middle); ++k) {
    const auto at = [&](double value) {
      Vector others = values;
      others[k] = value;
      return std::vector{of(others)};
    };
    // The result is not exact, so a number that may pass through 0 needs a shift that does not.
    const double size =
        std::max(std::abs(values[k]), target.priors[k].low < 0 ? widths_[k] / 10 : 0);
    derivatives[k] =
        FiniteDifference(values[k], shift_for(size, widths_[k], false) * (target.is_noisy ? 10 : 1),
                         {target.priors[k].low, target.priors[k].high}, at,
                         [&] { return std::vector{middle}; })
            .derivative(0);
  }
}

double InverseProblem::log_likelihood(const Vector& values, Vector* derivatives) const {
  if (year_effects) {
    const numerics::Marginal here = year_effects->marginal(runs_for(values), year_effects->usual);
    const auto nearby = [&](const Vector& others) {
      return year_effects->marginal(runs_for(others), here.effects).log_likelihood;
    };
    if (derivatives != nullptr) differentiate(values, here.log_likelihood, nearby, *derivatives);
    return here.log_likelihood;
  }
  if (fates.method == Fates::Method::particles) {
    const auto at = [&](const Vector& own) { return integral(own, {}).log_likelihood; };
    const double here = at(values);
    if (derivatives != nullptr) differentiate(values, here, at, *derivatives);
    return here;
  }
  if (derivatives == nullptr) return (loose_ ? loose_ : current_)->gradient(span_of(values));
  derivatives->resize(values.size());
  return current_->gradient(span_of(values), {derivatives->data(), names.size()});
}

InverseProblem::UsualRun InverseProblem::usual_run(const Vector& values,
                                                   const Stepping& stepping) const {
  RunLikelihood functional(runs_with(stepping, span_of(values)));
  solver::State last = stepping.gradient.show(span_of(values), functional);
  return {std::move(functional.expected), std::move(last.initial), functional.shortfall()};
}

double InverseProblem::distance(const Vector& values, const Stepping& rough,
                                const Stepping& exact) const {
  const std::vector<Expectation> coarse = usual_run(values, rough).expected;
  const std::vector<Expectation> fine = usual_run(values, exact).expected;
  double squares = 0;
  for (std::size_t r = 0; r < fine.size(); ++r) {
    const ErrorModel& error = observation_operator.rows()[r].error;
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
  if (!config.is_well_mixed() || !config.accuracy.chooses_tolerance ||
      fates.method != Fates::Method::exact)
    return;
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

void InverseProblem::halve_step() {
  current_ = std::make_unique<Stepping>(*this, *step() / 2);
  if (filter) set_filter(filter->settings);
}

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
