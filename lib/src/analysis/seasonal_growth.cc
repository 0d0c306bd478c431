#include "analysis/seasonal_growth.h"

#include "formula/program.h"
#include "formula/timing.h"
#include "solver/ages/bands.h"

#include <numbers>
#include <numeric>
#include <utility>

namespace skerry::analysis {
namespace {

/// With this number, seasons of whole months or of tenths of a year begin and end between steps.
constexpr std::size_t steps_in_a_period = 240;

/// A budget for classes × steps, which sets how many periods are run.
constexpr double most_work = 3e8;

/// What one step does to a class.
struct Rates {
  double fertility = 0;
  double left = 0;  ///< the fraction of the class that remains at the end of the step
  double mean = 0;  ///< its mean over the step; also the fraction left of a constant inflow
};

/// Returns the rates by [step][class]. Cohorts are one step wide. The first class holds the
/// newborn, and the last holds all the oldest animals.
std::vector<std::vector<Rates>> tabulate(const scenario::Ages& ages,
                                         std::array<formula::Expression, 2> rates,
                                         formula::Expression stand_in, double step) {
  const double last_change = solver::bands_for(rates, ages.oldest, ages.width).starts.back();
  const std::size_t classes =
      ages.has_cohorts ? static_cast<std::size_t>(last_change / step) + 3 : ages.classes() + 1;
  const int samples = ages.has_cohorts ? 2 : 40;
  for (formula::Expression& rate : rates) rate = solver::with_age(rate, stand_in);
  formula::Program program(rates, {&stand_in, 1});
  std::vector<double> values;
  std::vector table(steps_in_a_period, std::vector<Rates>(classes));
  for (std::size_t n = 0; n < table.size(); ++n) {
    program.set_time((static_cast<double>(n) + 0.5) * step);
    for (std::size_t k = 0; k < classes; ++k) {
      Rates& own = table[n][k];
      double loss = ages.has_cohorts || k + 1 == classes ? 0 : 1 / ages.width;
      for (int sample = 0; sample < samples; ++sample) {
        const double place = static_cast<double>(k) + (sample + 0.5) / samples;
        // A cohort is one step wide and ages by one step, so it covers two steps' worth of ages.
        const double age =
            std::min(ages.has_cohorts ? std::abs(2 * place - static_cast<double>(k + 1)) * step
                                      : place * ages.width,
                     ages.oldest * (1 + 1e-12));
        program.run_point<double>({&age, 1}, {}, values);
        own.fertility += values[0] / samples;
        loss += values[1] / samples;
      }
      own.left = std::exp(-loss * step);
      own.mean = loss > 0 ? -std::expm1(-loss * step) / (loss * step) : 1;
    }
  }
  return table;
}

void advance(std::vector<double>& animals, std::span<const Rates> rates, const scenario::Ages& ages,
             double step) {
  double born = 0;
  double passed = 0;  // from the stage before
  for (std::size_t k = 0; k < animals.size(); ++k) {
    const double lived = step * (animals[k] * rates[k].mean + passed / 2);
    born += rates[k].fertility * lived;
    animals[k] = animals[k] * rates[k].left + passed * rates[k].mean;
    passed = ages.has_cohorts ? 0 : lived / ages.width;
  }
  born *= 1 + step * rates[0].fertility / 2;
  animals[0] += born * rates[0].mean;
  if (!ages.has_cohorts) {
    animals[1] += born * step / ages.width / 2;
    return;
  }
  animals.back() += std::exchange(animals[animals.size() - 2], 0);
  std::rotate(animals.begin(), animals.end() - 2, animals.end() - 1);
}

}  // namespace

std::optional<double> seasonal_growth(const scenario::Ages& ages,
                                      std::array<formula::Expression, 2> rates,
                                      formula::Expression stand_in) {
  const std::vector<double> waves = formula::wave_periods(rates);
  if (waves.empty()) return std::nullopt;
  const double period = std::ranges::max(waves);
  const double step = period / steps_in_a_period;
  if (ages.has_cohorts && ages.oldest / step > 1e5)
    return std::nullopt;  // too many cohorts, as for a daily cycle in a long life
  const std::vector<std::vector<Rates>> table = tabulate(ages, rates, stand_in, step);
  std::vector<double> animals(table.front().size(), 1);
  const int periods = static_cast<int>(std::clamp(
      most_work / static_cast<double>(steps_in_a_period * animals.size()), 100.0, 600.0));
  // Average the log-growth of each period under a smooth window, which suppresses both the initial
  // transient and the oscillations from one generation to the next.
  double sum = 0;
  double weights = 0;
  for (int turn = 0; turn < periods; ++turn) {
    for (const std::vector<Rates>& own : table) advance(animals, own, ages, step);
    const double total = std::reduce(animals.begin(), animals.end());
    if (total == 0) return -HUGE_VAL;
    for (double& count : animals) count /= total;
    const double weight = std::pow(std::sin(std::numbers::pi * turn / periods), 8);
    sum += weight * std::log(total);
    weights += weight;
  }
  return sum / weights / period;
}

}  // namespace skerry::analysis
