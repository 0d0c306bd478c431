#include "workflows/fit/sample_sizes.h"

#include "numerics/packing.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

using tasks::Numbers;
using tasks::TaskRunner;

/// The standard deviation of one filter's log-likelihood. The draws are exact whatever it is, but a
/// larger one makes the chains stick and the search wander.
constexpr double wanted_noise = 0.45;
constexpr std::size_t most_particles = 32'768;
constexpr std::size_t repeats = 16;
constexpr int most_detail = 2;

struct Repeated {
  double log_mean;  ///< the logarithm of the mean likelihood
  double noise;

  [[nodiscard]] double error() const { return noise / std::sqrt(repeats); }
};

Repeated repeat_filter(const InverseProblem& inverse_problem, const Vector& values,
                       TaskRunner& runner) {
  const ParticleFilter::Settings& settings = inverse_problem.filter.value().settings;
  runner.begin("settling",
               fmt::format("on {} particles, {} {}", settings.particles, settings.detail,
                           settings.birth_rate),
               0);
  runner.depend_on(numerics::packed(values));
  Eigen::ArrayXd logs(repeats);
  Eigen::Index next = 0;
  for (const Numbers& found : runner.map(repeats, [&](std::size_t k) {
         return Numbers{inverse_problem.integral(values, {.key = k + 1}).log_likelihood};
       }))
    logs[next++] = found.front();
  return {logs.maxCoeff() + std::log((logs - logs.maxCoeff()).exp().mean()),
          std::sqrt((logs - logs.mean()).square().sum() / (repeats - 1))};
}

void settle_years(InverseProblem& inverse_problem, TaskRunner& runner, Estimate& estimate) {
  YearEffects& year_effects = inverse_problem.year_effects.value();
  runner.begin("settling", "on a sample of years", 0);
  const Numbers found = runner
                            .map(1,
                                 [&](std::size_t /*task*/) {
                                   const Runs runs = inverse_problem.runs_for(estimate.mode.values);
                                   return numerics::packed(year_effects.marginal(runs, {}).effects,
                                                           {year_effects.error_of_a_pair(runs)});
                                 })
                            .front();
  year_effects.usual = numerics::vector_in(found, std::ssize(found) - 1);
  const std::size_t before = year_effects.samples();
  year_effects.set_error_of_a_pair(found.back());
  estimate.sampling_error = year_effects.error();
  if (year_effects.samples() != before)
    estimate.mode = refine_mode(inverse_problem.target, Vector(estimate.mode.values), runner);
}

/// Returns whether the particles were increased.
bool add_particles(InverseProblem& inverse_problem, const Repeated& found) {
  ParticleFilter::Settings settings = inverse_problem.filter.value().settings;
  if (found.noise <= wanted_noise || settings.particles >= most_particles) return false;
  const double factor = std::fmin(std::pow(found.noise / wanted_noise, 1.5), 8);
  settings.particles = std::min(
      static_cast<std::size_t>(std::max(factor, 1.5) * static_cast<double>(settings.particles)),
      most_particles);
  inverse_problem.set_filter(settings);
  return true;
}

void settle_filter(InverseProblem& inverse_problem, TaskRunner& runner, Estimate& estimate) {
  const auto find_mode_again = [&](bool is_far) {
    runner.begin(
        "searching",
        fmt::format("with {} particles", inverse_problem.filter.value().settings.particles), 0);
    Vector start = estimate.mode.values;
    if (is_far)
      start = numerics::vector_in(
          runner
              .map(1,
                   [&](std::size_t /*task*/) {
                     return numerics::packed(climb_from(inverse_problem.target, start).values);
                   })
              .front(),
          start.size());
    estimate.mode = refine_mode(inverse_problem.target, start, runner);
  };
  pace_filter(inverse_problem, estimate.mode.values, runner);
  Repeated found = repeat_filter(inverse_problem, estimate.mode.values, runner);
  while (add_particles(inverse_problem, found)) {
    const double noise = found.noise;
    if (!(noise < 2 * wanted_noise)) find_mode_again(!(noise < 3));
    found = repeat_filter(inverse_problem, estimate.mode.values, runner);
  }
  const bool interpolates =
      !inverse_problem.fates.acting_years.empty() ||
      std::ranges::any_of(inverse_problem.fates.subjects,
                          [](const Fates::OfSubject& own) { return own.breeds || own.is_crowded; });
  for (ParticleFilter::Settings settings = inverse_problem.filter.value().settings;
       interpolates && settings.detail < most_detail; ++settings.detail) {
    inverse_problem.set_filter({settings.particles, settings.detail + 1, settings.birth_rate});
    const Repeated finer = repeat_filter(inverse_problem, estimate.mode.values, runner);
    estimate.interpolation_error = std::max(
        std::abs(finer.log_mean - found.log_mean) - 2 * std::hypot(finer.error(), found.error()),
        0.0);
    if (estimate.interpolation_error <= allowed_interpolation_error) {
      inverse_problem.set_filter(settings);
      break;
    }
    find_mode_again(false);
    found = repeat_filter(inverse_problem, estimate.mode.values, runner);
  }
  estimate.log_likelihood = found.log_mean;
  estimate.sampling_error = found.error();
}

}  // namespace

void pace_filter(InverseProblem& inverse_problem, const Vector& values, TaskRunner& runner) {
  if (std::ranges::none_of(inverse_problem.fates.subjects, &Fates::OfSubject::breeds) ||
      !inverse_problem.filter)
    return;
  ParticleFilter::Settings settings = inverse_problem.filter->settings;
  runner.begin("settling", fmt::format("on stops, from {}", settings.birth_rate), 0);
  runner.depend_on(numerics::packed(values));
  settings.birth_rate =
      runner
          .map(1,
               [&](std::size_t /*task*/) {
                 return Numbers{inverse_problem.integral(values, {.histories = 1}).birth_rate};
               })
          .front()
          .front();
  inverse_problem.set_filter(settings);
}

void settle_samples(InverseProblem& inverse_problem, TaskRunner& runner, Estimate& estimate) {
  if (inverse_problem.fates.method == Fates::Method::particles)
    return settle_filter(inverse_problem, runner, estimate);
  if (inverse_problem.year_effects) settle_years(inverse_problem, runner, estimate);
  pace_filter(inverse_problem, estimate.mode.values, runner);
  runner.begin("settling", "on the log-likelihood", 0);
  runner.depend_on(numerics::packed(estimate.mode.values));
  estimate.log_likelihood =
      runner
          .map(1,
               [&](std::size_t /*task*/) {
                 return Numbers{inverse_problem.log_likelihood(estimate.mode.values, nullptr)};
               })
          .front()
          .front();
}

}  // namespace skerry::workflows
