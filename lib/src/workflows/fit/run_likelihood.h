// The log-likelihood of the rows under one run of densities.
#pragma once

#include "workflows/fit/fates.h"
#include "workflows/fit/site_effects.h"
#include "workflows/gradient/gradient.h"

namespace skerry::workflows {

/// What all the runs for one set of values of the unknowns share.
struct Runs {
  const ObservationOperator& observation_operator;
  const Fates& fates;
  const Gradient& gradient;
  const ObservationOperator::Timetable& timetable;
  std::span<const double> values;
};

/// What is asked of a likelihood that is integrated over the years and the animals' fates.
struct Inquiry {
  double until = HUGE_VAL;  ///< later rows do not count, and are only predicted
  /// Without a key, the random numbers are always the same, as a search needs. With one, the result
  /// is an independent and unbiased estimate of the likelihood, as a sampler needs.
  std::optional<std::uint64_t> key = {};
  std::size_t histories = 0;   ///< the number to draw from their posterior
  std::uint64_t repeat = 0;    ///< another value gives other histories from the same estimate
  bool wants_typical = false;  ///< in place of that, one that is the likeliest or the mean

  [[nodiscard]] RandomStream stream_for_histories() const {
    return {{key.value_or(0), repeat}, RandomUse::predicting, 0};
  }
};

struct Integral {
  double log_likelihood = 0;
  bool is_possible = true;  ///< false if there are fewer animals than were caught
  std::vector<History> histories = {};
  solver::State last = {};  ///< only with histories
  double birth_rate = 0;    ///< the highest of the individuals, for each animal and unit of time
};

class RunLikelihood : public Functional {
 public:
  /// `takes_census` is needed for history().
  explicit RunLikelihood(const Runs& runs, double until = HUGE_VAL, bool takes_census = false);

  void observe(std::size_t index, const solver::State& state) override;
  void conclude(double time, std::span<const double> removed) override;
  /// Returns the log-likelihood. Throws InputError if a row has no valid distribution, or if the
  /// run has fewer animals than were caught.
  double value() override;
  void seed(std::size_t index, const solver::State& state, adjoint::Costate& costate,
            std::span<double> derivatives) override;

  /// Sets `expected` from `readings` and `years`. conclude() calls it.
  void evaluate();
  /// As value(), whatever was caught.
  double log_density_of_rows();
  /// [row] Those of the last log-density.
  [[nodiscard]] std::span<const Expectation> derivatives() const { return derivatives_; }
  /// The number of animals that were caught, and that the run does not have.
  [[nodiscard]] double shortfall() const { return shortfall_; }
  /// With a stream, the sites' effects and the whole animals are drawn; otherwise they are means.
  /// Call it after log_density_of_rows().
  [[nodiscard]] History history(RandomStream* stream) const;

  std::vector<double> readings;
  Years years;                        ///< by default, the median of each in all years
  std::vector<Expectation> expected;  ///< [row]

 private:
  void set_years(const ObservationOperator::Timetable::Term& term);
  void take_census(std::size_t census, const solver::State& state);
  /// The animals that a subject's controls are recorded and expected to have caught.
  [[nodiscard]] std::array<double, 2> catches_of(std::size_t subject) const;
  double log_multinomial_factor(std::size_t subject);

  Runs runs_;
  const std::vector<ObservationOperator::Row>& rows_;
  double until_;
  ObservationOperator::Evaluator evaluator_;
  std::vector<Expectation> derivatives_;
  std::vector<SiteEffect> sites_;
  std::vector<double> initial_;  ///< [subject]
  std::vector<double> totals_;   ///< as in History, like the next; empty with no census
  std::vector<double> were_;
  double shortfall_ = 0;
  bool has_passed_until_ = false;
};

/// The likelihood of a model in which nothing is random, or which has a closed form.
Integral exact_likelihood(const Runs& runs, const Inquiry& inquiry);

/// Throws InputError if the expectation of a row defines no distribution.
void require_valid(const ObservationOperator::Row& row, const Expectation& expected);

}  // namespace skerry::workflows
