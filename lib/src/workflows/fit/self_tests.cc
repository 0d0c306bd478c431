// Given a draw from the posterior, the randomised quantile residuals of a true model are
// independent and normal (Johnson 2007). So each statistic has a known distribution, and its tail
// probability is averaged over the draws.
#include "workflows/fit/self_tests.h"

#include "numerics/sampler.h"
#include "support/text.h"

#include <fmt/format.h>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>

#include <numbers>
#include <numeric>

namespace skerry::workflows {
namespace {

using TestKind = SelfTest::Kind;
using RowOfFit = ObservationOperator::Row;

/// A test fails below these. Missing yearly noise does the most harm, so its test is the least
/// lenient.
constexpr double least_p = 0.005;
constexpr double least_p_of_sequence = 0.02;
constexpr std::size_t most_tested_histories = 100;
constexpr std::size_t fewest_in_sequence = 8;
constexpr std::size_t most_neighbours = 3000;
constexpr std::size_t forecast_draws = 100;
constexpr std::size_t simulated_sums = 1000;

double upper_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

double squares_of(std::span<const double> values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

/// A division of a set's rows into groups, and the pairs of groups that are next to each other.
struct Grouping {
  std::vector<std::size_t> of_row;
  std::vector<double> sizes = {};
  std::set<std::pair<std::size_t, std::size_t>> pairs = {};

  /// The groups are numbered in the order of their keys.
  explicit Grouping(std::span<const double> keys) {
    const std::set<double> distinct(keys.begin(), keys.end());
    const std::vector<double> sorted(distinct.begin(), distinct.end());
    sizes.resize(sorted.size());
    for (const double key : keys)
      ++sizes[of_row.emplace_back(std::ranges::lower_bound(sorted, key) - sorted.begin())];
  }

  /// [group] The sum of its residuals, scaled to be standard normal.
  [[nodiscard]] std::vector<double> scores(std::span<const double> residuals) const {
    std::vector<double> sums(sizes.size());
    for (std::size_t r = 0; r < residuals.size(); ++r)
      sums[of_row[r]] += residuals[r] / std::sqrt(sizes[of_row[r]]);
    return sums;
  }

  /// The F test of the variance between the groups against that within them.
  [[nodiscard]] double p_of_groups(std::span<const double> residuals) const {
    const auto groups = static_cast<double>(sizes.size());
    const double within = static_cast<double>(residuals.size()) - groups;
    if (groups < 3 || within < groups / 2) return NAN;
    const double between = squares_of(scores(residuals));
    // Rows that agree more than their Error allows are no sign of a difference between the groups.
    const double ratio =
        between / groups / std::max((squares_of(residuals) - between) / within, 1.0);
    return cdf(complement(boost::math::fisher_f(groups, within), ratio));
  }

  /// The test of the correlation within the pairs, which in space is Moran's.
  [[nodiscard]] double p_of_pairs(std::span<const double> residuals) const {
    if (sizes.size() < fewest_in_sequence || pairs.empty()) return NAN;
    const std::vector<double> own = scores(residuals);
    double sum = 0;
    for (const auto& [a, b] : pairs) sum += own[a] * own[b];
    const double variance = std::max(squares_of(own) / static_cast<double>(own.size()), 0.7);
    return upper_tail(sum / variance / std::sqrt(pairs.size()));
  }
};

/// The periods are years, or in a short study the times themselves.
Grouping periods_of(std::span<const RowOfFit> rows, double year) {
  std::vector<double> keys;
  for (const RowOfFit& row : rows) keys.push_back(row.datum->time);
  if (const auto [first, last] = std::ranges::minmax(keys); last - first > 3.5 * year) {
    for (double& key : keys) key = std::floor(key / year + 1e-9);
  }
  Grouping periods(keys);
  for (std::size_t k = 1; k < periods.sizes.size(); ++k) periods.pairs.emplace(k - 1, k);
  return periods;
}

Grouping places_of(std::span<const RowOfFit> rows) {
  std::vector<double> keys;
  for (const RowOfFit& row : rows) keys.push_back(static_cast<double>(row.datum->region));
  Grouping sites(keys);
  std::map<std::size_t, Point> places;
  for (std::size_t r = 0; r < rows.size() && places.size() < most_neighbours; ++r) {
    if (rows[r].region->at) places[sites.of_row[r]] = *rows[r].region->at;
  }
  for (const auto& own : places) {
    const auto nearest = std::ranges::min_element(places, {}, [&](const auto& other) {
      return other.first == own.first ? HUGE_VAL : distance(own.second, other.second);
    });
    if (nearest->first != own.first) sites.pairs.insert(std::minmax(own.first, nearest->first));
  }
  return sites;
}

/// Calls visit(first, rows) for the rows of each set.
void for_each_set(const ObservationOperator& observation_operator,
                  const std::function<void(std::size_t, std::span<const RowOfFit>)>& visit) {
  const std::span<const RowOfFit> rows = observation_operator.rows();
  for (std::size_t first = 0, last = 0; first < rows.size(); first = last) {
    while (last < rows.size() && rows[last].set == rows[first].set) ++last;
    visit(first, rows.subspan(first, last - first));
  }
}

std::optional<double> usual_since(const ObservationOperator& observation_operator) {
  std::set<double> distinct;
  for (const RowOfFit& row : observation_operator.rows()) distinct.insert(row.datum->time);
  const std::vector<double> times(distinct.begin(), distinct.end());
  if (times.size() < 4) return std::nullopt;
  const double year = observation_operator.compiled().config().year;
  const auto kept = times.back() - times.front() > 2.5 * year
                        ? std::ranges::upper_bound(times, times.back() - 0.9 * year) - times.begin()
                        : std::ssize(times) - std::max<std::ptrdiff_t>(std::ssize(times) / 5, 1);
  return kept < 3 ? std::nullopt : std::optional(times[kept - 1]);
}

SelfTest compare_with_forecast(std::size_t first, std::span<const RowOfFit> rows,
                               std::span<const History* const> histories, double since,
                               RandomStream& stream) {
  SelfTest test{rows.front().set, TestKind::forecast, 1, false, 1, since};
  std::vector<double> sums(simulated_sums);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    if (rows[r].datum->time <= since) continue;
    ++test.rows;
    test.observed += rows[r].datum->value;
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const Expectation& expected = histories[k % histories.size()]->expected[first + r];
      sums[k] += fault_in(rows[r].error, expected) == nullptr
                     ? simulate(rows[r].error, expected, stream)
                     : 0;
    }
  }
  std::ranges::sort(sums);
  test.predicted = {sums[sums.size() / 20], sums[sums.size() / 2],
                    sums[sums.size() - 1 - sums.size() / 20]};
  const auto [below, above] = std::equal_range(sums.begin(), sums.end(), test.observed);
  test.p = std::min(
      2 * static_cast<double>(std::min(above - sums.begin(), sums.end() - below)) / simulated_sums,
      1.0);
  // The sample has few distinct draws, so its far tails are too short to judge by.
  const auto [low, middle, high] = test.predicted;
  test.has_failed =
      test.p < least_p && (test.observed > middle + 2 * (high - middle) ||
                           test.observed < middle - 2 * (middle - low) ||
                           (low > 0 && test.observed >= 0 && test.observed < low * low / middle));
  return test;
}

std::string failure_of(const SelfTest& test, const scenario::Scenario& scenario) {
  const std::string rows = "the rows of " + quote(trim("Observations " + test.set->name));
  const bool is_catch = test.set->catches.has_value();
  const std::string years = scenario.config.chance.years.empty()
                                ? "The model lacks yearly noise that the data show, so its "
                                  "intervals are too narrow. Give a rate or the "
                                  "catchability a parameter in Chance/Years."
                                : "The Years do not explain that, so the intervals are too narrow. "
                                  "Let them vary another rate or the catchability.";
  switch (test.kind) {
    case TestKind::scatter:
      return fmt::format(
          "{} scatter {:.2g} times as widely as {}, so all intervals are too narrow. {}", rows,
          test.scatter, is_catch ? "chance allows" : "their Error allows",
          is_catch ? "Add a Variation between the traps, or yearly noise in Chance/Years."
                   : fmt::format(
                         "Improve the model, add yearly noise in Chance/Years, or let the error be "
                         "wider{}.",
                         test.set->error == Error::poisson ? ", with negative-binomial(K)" : ""));
    case TestKind::periods:
      return fmt::format("{} are high or low together at some times. {}", rows, years);
    case TestKind::sequence:
      return fmt::format("{} stay above or below the fit for long stretches. {}", rows, years);
    case TestKind::sites:
      return rows +
             " are high or low together at some sites, so the intervals are too narrow. Add a "
             "Variation between the sites.";
    case TestKind::neighbours:
      return rows +
             " are high or low together at neighbouring sites, so the model lacks something of the "
             "map. Add zones or a habitat map.";
    case TestKind::forecast:
      break;
  }
  return fmt::format(
      "the data up to {} foretold {:.4g} to {:.4g} for the sum of the later {}, and it was {:.4g}. "
      "So this model's forecasts are too sure.",
      scenario.statement.calendar.text_of(test.since), test.predicted[0], test.predicted[2],
      rows.substr(4), test.observed);
}

}  // namespace

std::vector<SelfTest> test_residuals(const ObservationOperator& observation_operator,
                                     std::span<const History> histories, std::uint64_t seed) {
  const std::vector<const History*> tested = with_expectations(histories);
  const std::size_t count =
      std::min(most_tested_histories, 10 + 200'000 / observation_operator.rows().size());
  std::vector<SelfTest> tests;
  for_each_set(observation_operator, [&](std::size_t first, std::span<const RowOfFit> rows) {
    const Grouping periods = periods_of(rows, observation_operator.compiled().config().year);
    const Grouping sites = places_of(rows);
    RandomStream stream({seed, first}, RandomUse::predicting, -1);
    std::array<double, 5> means = {};
    double scatter = 0;
    std::vector<double> residuals(rows.size());
    for (std::size_t k = 0; k < count; ++k) {
      const History& history = *tested[k * tested.size() / count];
      for (std::size_t r = 0; r < rows.size(); ++r)
        residuals[r] = std::clamp(residual(rows[r].error, history.expected[first + r],
                                           rows[r].datum->value, stream.uniform()),
                                  -1e3, 1e3);
      scatter += std::sqrt(squares_of(residuals) / static_cast<double>(rows.size())) /
                 static_cast<double>(count);
      const std::array own = {
          cdf(complement(boost::math::chi_squared(static_cast<double>(rows.size())),
                         squares_of(residuals) / 1.1)),
          periods.p_of_groups(residuals), periods.p_of_pairs(residuals),
          sites.p_of_groups(residuals), sites.p_of_pairs(residuals)};
      for (std::size_t i = 0; i < own.size(); ++i)
        means.at(i) += own.at(i) / static_cast<double>(count);
    }
    for (std::size_t i = 0; i < means.size(); ++i) {
      const auto kind = static_cast<TestKind>(i);
      if (!std::isnan(means.at(i)))
        tests.push_back({rows.front().set, kind, means.at(i),
                         means.at(i) < (kind == TestKind::sequence ? least_p_of_sequence : least_p),
                         scatter});
    }
  });
  return tests;
}

std::vector<SelfTest> test_forecast(const InverseProblem& inverse_problem,
                                    const numerics::Matrix& draws, std::optional<double> since,
                                    std::uint64_t seed, tasks::TaskRunner& runner) {
  const ObservationOperator& observation_operator = inverse_problem.observation_operator;
  if (!since) since = usual_since(observation_operator);
  if (!since) return {};
  const double until = *since * (1 + 1e-9);
  runner.depend_on(std::array{until});
  const std::vector<Vector> earlier = sample_near(inverse_problem.target_for_draws(seed, until),
                                                  draws, forecast_draws, seed, runner);
  if (earlier.empty()) return {};
  runner.begin("forecasting the last rows", "", 0);
  const Histories found = histories_of(inverse_problem, earlier, seed, until, runner);
  const std::vector<const History*> histories = with_expectations(found.all);
  std::vector<SelfTest> tests;
  for_each_set(observation_operator, [&](std::size_t first, std::span<const RowOfFit> rows) {
    RandomStream stream({seed, first}, RandomUse::predicting, -2);
    SelfTest test = compare_with_forecast(first, rows, histories, until, stream);
    test.since = *since;
    if (test.rows > 0) tests.push_back(test);
  });
  return tests;
}

std::vector<std::string> failures_of(std::span<const SelfTest> tests,
                                     const scenario::Scenario& scenario) {
  std::vector<std::string> failures;
  for (const SelfTest& test : tests) {
    if (test.has_failed) failures.push_back(failure_of(test, scenario));
  }
  return failures;
}

}  // namespace skerry::workflows
