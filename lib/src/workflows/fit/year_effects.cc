#include "workflows/fit/year_effects.h"

#include "numerics/chains.h"
#include "workflows/fit/catch_bounds.h"

#include <numbers>

namespace skerry::workflows {
namespace {

using numerics::Vector;

constexpr Eigen::Index first_pairs = 8;
/// A row's predictions are the three members of its Expectation.
constexpr Eigen::Index per_row = 3;

double value_for(const Distribution& distribution, double effect) {
  using Kind = Distribution::Kind;
  const double normal = distribution.first + distribution.second * effect;
  if (distribution.kind == Kind::normal) return normal;
  if (distribution.kind == Kind::lognormal) return std::exp(normal);
  return distribution.quantile(std::erfc(-effect / std::numbers::sqrt2) / 2);
}

Vector flattened(std::span<const Expectation> rows) {
  Vector flat(per_row * std::ssize(rows));
  for (Eigen::Index r = 0; r < std::ssize(rows); ++r)
    flat.segment<per_row>(per_row * r) << rows[r].value, rows[r].spread, rows[r].rate;
  return flat;
}

}  // namespace

YearEffects::YearEffects(const setup::CompiledScenario& compiled,
                         const ObservationOperator& observation_operator)
    : config_(compiled.config()),
      observation_operator_(observation_operator),
      years_(static_cast<Eigen::Index>(
          std::min(std::floor(observation_operator.last_time() / config_.year + 1e-9) + 1,
                   std::ceil(config_.time.end / config_.year)))) {
  for (const auto& [parameter, distribution] : config_.chance.years) {
    if (distribution.kind == Distribution::Kind::bernoulli)
      refuse(
          parameter.place,
          "a fit integrates only over years that vary continuously. Give a normal, lognormal or "
          "uniform distribution; or, if it is known which years were good, give them as a series.");
    for (const scenario::Unknown& unknown : compiled.scenario().fit_input.unknowns) {
      if (unknown.name.value == parameter.value)
        refuse(unknown.name.place,
               "Years draws this parameter anew, so it has no one value. Fit the numbers of its "
               "distribution instead, as in `normal(m, s)`.");
    }
  }
  draw_normals(first_pairs);
}

void YearEffects::draw_normals(Eigen::Index pairs) {
  RandomStream stream({config_.chance.seed, 0}, RandomUse::years, -1);
  normals_.resize(years_ * std::ssize(config_.chance.years), pairs);
  for (Eigen::Index k = 0; k < pairs; ++k)
    normals_.col(k) = numerics::normal_vector(normals_.rows(), stream);
}

ObservationOperator::Years YearEffects::years_for(const scenario::RunConfig& config,
                                                  const Vector& effects) const {
  ObservationOperator::Years years(config.chance.years.size());
  for (Eigen::Index k = 0; k < effects.size(); ++k)
    years[k / years_].push_back(
        value_for(config.chance.years[k / years_].distribution, effects[k]));
  return years;
}

solver::State YearEffects::run(const Runs& runs, const ObservationOperator::Years& years,
                               ObservationOperator::ObservationFunctional& functional) {
  formula::Courses courses;
  for (std::size_t p = 0; p < years.size(); ++p) {
    formula::Staircase stairs{{}, years[p]};
    for (std::size_t k = 0; k < years[p].size(); ++k)
      stairs.knots.push_back(static_cast<double>(k) * runs.config.year);
    courses[runs.config.chance.years[p].parameter.value] = formula::course_of(std::move(stairs));
  }
  functional.years = years;
  return runs.gradient.show(runs.values, functional, courses);
}

numerics::Conditional YearEffects::given(const Runs& runs, const Vector& effects) const {
  ObservationOperator::ObservationFunctional functional(observation_operator_, runs.timetable,
                                                        runs.values);
  const solver::State last = run(runs, years_for(runs.config, effects), functional);
  const double log_likelihood = functional.log_density_of_rows();
  return {log_likelihood, shortfall(config_, last.removed, last.time) == 0,
          flattened(functional.expected), flattened(functional.derivatives())};
}

Vector YearEffects::standardised_change(const Vector& from, const Vector& to) const {
  return Vector::NullaryExpr(from.size() / per_row, [&](Eigen::Index r) {
    const Error error = observation_operator_.rows()[r].set->error;
    const Expectation before{from[per_row * r], from[per_row * r + 1]};
    // Only a binomial's argument moves its mean.
    const double spread = error == Error::binomial ? to[per_row * r + 1] : before.spread;
    return stabilised(error, {to[per_row * r], spread}) - stabilised(error, before);
  });
}

numerics::Marginal YearEffects::marginal(const Runs& runs, const Vector& start) const {
  return numerics::marginal_of(
      {[&](const Vector& effects) { return given(runs, effects); },
       [&](const Vector& from, const Vector& to) { return standardised_change(from, to); }},
      start.size() > 0 ? start : Vector::Zero(normals_.rows()), normals_);
}

}  // namespace skerry::workflows
