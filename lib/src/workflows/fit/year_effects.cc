#include "workflows/fit/year_effects.h"

#include "numerics/chains.h"
#include "workflows/fit/year_sensitivity.h"

#include <numbers>
#include <numeric>

namespace skerry::workflows {
namespace {

using numerics::Vector;

/// The errors of the log-likelihood that the samples aim at. The draws are exact whatever the
/// second is, but a larger one makes the chains stick.
constexpr double error_in_search = 0.07;
constexpr double error_in_draws = 0.5;
constexpr double most_pairs = 512;
constexpr Eigen::Index measuring_pairs = 32;
/// The precision of the likeliest years: for a result that must be smooth, and for a proposal.
constexpr double smooth_rise = 1e-7;
constexpr double rough_rise = 0.03;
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
  double* next = flat.data();
  for (const auto& [value, spread, rate] : rows)
    next = std::ranges::copy(std::array{value, spread, rate}, next).out;
  return flat;
}

/// The likelihood as a function of the effects, for one set of values of the unknowns.
class GivenYears {
 public:
  GivenYears(const Runs& runs, double until)
      : runs_(runs),
        until_(until),
        drawn_(runs.observation_operator.compiled()
                   .config_for(runs.gradient.named(runs.values))
                   .chance.years),
        functional_(runs, until) {}

  numerics::Marginal marginal(const Vector& start, Eigen::Index pairs, std::uint64_t key,
                              double least_rise) {
    const auto size = static_cast<Eigen::Index>(drawn_.size() * runs_.fates.years);
    RandomStream stream({runs_.observation_operator.compiled().config().chance.seed, key},
                        RandomUse::years, -1);
    numerics::Matrix normals(size, pairs);
    for (Eigen::Index k = 0; k < pairs; ++k) normals.col(k) = numerics::normal_vector(size, stream);
    return numerics::marginal_of(
        {[&](const Vector& effects) { return given(effects); },
         [&](const Vector& effects, double shift) { return shifted(effects, shift); },
         [&](const Vector& from, const Vector& to) { return standardised_change(from, to); }},
        start.size() > 0 ? start : Vector::Zero(size), normals, least_rise);
  }

  /// Adds a history with these effects. Without a stream, it is a typical one.
  void add_history(const Vector& effects, RandomStream* stream, Integral& integral) const {
    RunLikelihood functional(runs_, until_, true);
    functional.years = years_for(effects, 0);
    integral.last =
        runs_.gradient.show(runs_.values, functional, values_of_years(runs_, functional.years));
    functional.log_density_of_rows();
    integral.histories.push_back(functional.history(stream));
  }

 private:
  [[nodiscard]] Years years_for(const Vector& effects, double shift) const {
    Years years(drawn_.size());
    for (std::size_t k = 0; k < drawn_.size() * runs_.fates.years; ++k)
      years[k / runs_.fates.years].push_back(
          value_for(drawn_[k / runs_.fates.years].distribution, effects.data()[k] + shift));
    return years;
  }

  numerics::Conditional given(const Vector& effects) {
    functional_.years = years_for(effects, 0);
    // Years that occur only in Expected need no new run.
    if (runs_.fates.acting_years.empty() && has_run_) {
      functional_.evaluate();
    } else {
      runs_.gradient.show(runs_.values, functional_, values_of_years(runs_, functional_.years));
      has_run_ = true;
    }
    const double log_likelihood = functional_.log_density_of_rows();
    return {log_likelihood, functional_.shortfall() == 0, flattened(functional_.expected),
            flattened(functional_.derivatives())};
  }

  std::vector<Vector> shifted(const Vector& effects, double shift) {
    const Years years = functional_.years;
    const Years raised = years_for(effects, shift);
    const std::vector<double> readings = functional_.readings;
    std::vector<Vector> predictions;
    for (std::vector<double>& own :
         readings_with_each_year_raised(runs_, readings, years, raised)) {
      const std::size_t p = predictions.size() / runs_.fates.years;
      const std::size_t year = predictions.size() % runs_.fates.years;
      functional_.readings = std::move(own);
      functional_.years[p][year] = raised[p][year];
      functional_.evaluate();
      functional_.years[p][year] = years[p][year];
      predictions.push_back(flattened(functional_.expected));
    }
    functional_.readings = readings;
    return predictions;
  }

  [[nodiscard]] Vector standardised_change(const Vector& from, const Vector& to) const {
    Vector change = Vector::Zero(from.size() / per_row);
    for (Eigen::Index r = 0; r < change.size(); ++r) {
      const ObservationOperator::Row& row = runs_.observation_operator.rows()[r];
      const Expectation before{from[per_row * r], from[per_row * r + 1]};
      // Only a binomial's argument moves its mean.
      const Expectation after{
          to[per_row * r], row.error.kind == Error::binomial ? to[per_row * r + 1] : before.spread};
      if (row.datum->time <= until_ &&
          (after.value != before.value || after.spread != before.spread))
        change[r] = stabilised(row.error, after) - stabilised(row.error, before);
    }
    return change;
  }

  const Runs& runs_;
  double until_;
  std::vector<scenario::Chance::Yearly> drawn_;
  RunLikelihood functional_;
  bool has_run_ = false;
};

}  // namespace

numerics::Marginal YearEffects::marginal(const Runs& runs, const Vector& start) const {
  return GivenYears(runs, HUGE_VAL).marginal(start, pairs_, 0, smooth_rise);
}

double YearEffects::error_of_a_pair(const Runs& runs) const {
  return GivenYears(runs, HUGE_VAL).marginal(usual, measuring_pairs, 0, smooth_rise).error *
         std::sqrt(measuring_pairs);
}

void YearEffects::set_error_of_a_pair(double error) {
  const auto pairs_for = [&](double wanted) {
    return static_cast<Eigen::Index>(
        std::fmin(std::floor(std::pow(error / wanted, 2)) + 1, most_pairs));
  };
  error_of_a_pair_ = error;
  pairs_ = pairs_for(error_in_search);
  pairs_for_draws_ = pairs_for(error_in_draws);
}

Integral YearEffects::operator()(const Runs& runs, const Inquiry& inquiry) const {
  GivenYears given(runs, inquiry.until);
  const numerics::Marginal found =
      inquiry.key ? given.marginal(usual, pairs_for_draws_, *inquiry.key, rough_rise)
                  : given.marginal(usual, pairs_, 0, smooth_rise);
  Integral integral{found.log_likelihood, found.log_likelihood > -HUGE_VAL};
  if (inquiry.wants_typical) given.add_history(found.effects, nullptr, integral);
  RandomStream stream = inquiry.stream_for_histories();
  const double sum = std::reduce(found.weights.begin(), found.weights.end());
  for (std::size_t k = 0; k < inquiry.histories; ++k)
    given.add_history(found.samples[pick(found.weights.size(), sum * stream.uniform(),
                                         [&](std::size_t i) { return found.weights[i]; })],
                      &stream, integral);
  return integral;
}

}  // namespace skerry::workflows
