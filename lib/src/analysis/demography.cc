#include "analysis/demography.h"

#include "analysis/invader.h"
#include "analysis/seasonal_growth.h"
#include "solver/ages/usual_rates.h"

#include <boost/math/tools/roots.hpp>

#include <numeric>

namespace skerry::analysis {
namespace {

using formula::Expression;
using solver::LifeTable;

/// Rates that vary smoothly with age are sampled in about this many age intervals.
constexpr std::size_t parts_of_a_life = 4000;

/// Tabulates `rates`, the fertility and the mortality as formulas of age and time, averaged over
/// the first year. `stand_in` is a variable that they do not use, and is substituted for the age.
LifeTable fine_table(const scenario::Ages& ages, std::array<Expression, 2> rates,
                     Expression stand_in) {
  LifeTable table{solver::turning_ages(rates, 0, ages.oldest), {}, {}};
  const std::size_t parts = ages.classes() * (parts_of_a_life / ages.classes() + 1);
  for (std::size_t k = 0; k <= parts; ++k)
    table.starts.push_back(ages.oldest * static_cast<double>(k) / static_cast<double>(parts));
  std::ranges::sort(table.starts);
  table.starts.erase(std::unique(table.starts.begin(), table.starts.end(),
                                 [&](double a, double b) { return b - a < 1e-9 * ages.oldest; }),
                     table.starts.end());
  table.fertility = table.mortality = std::vector<double>(table.starts.size());
  const std::vector<double> times =
      solver::first_year((rates[0] + rates[1]).depends(formula::on_time));
  for (Expression& rate : rates) rate = solver::with_age(rate, stand_in);
  formula::Program program(rates, {&stand_in, 1});
  std::vector<double> values;
  for (const double time : times) {
    program.set_time(time);
    for (std::size_t b = 0; b < table.starts.size(); ++b) {
      const double age = b + 1 < table.starts.size() ? (table.starts[b] + table.starts[b + 1]) / 2
                                                     : ages.oldest * (1 + 1e-12);
      program.run_point<double>({&age, 1}, {}, values);
      table.fertility[b] += values[0] / static_cast<double>(times.size());
      table.mortality[b] += values[1] / static_cast<double>(times.size());
    }
  }
  return table;
}

void euler_lotka_cohorts(const LifeTable& table, double own_rate, Demography& found) {
  const double r = table.growth();
  found.growth = r + own_rate;
  if (!table.is_renewed()) return;
  found.lifetime_young = table.births(std::max(-own_rate, 0.0));
  found.generation_time = table.generation_time();
  for (std::size_t k = 0; k < found.ages.size(); ++k)
    found.shares.push_back(
        table.living(r, found.ages[k], k + 1 < found.ages.size() ? found.ages[k + 1] : HUGE_VAL));
}

/// Solves the Euler–Lotka equation for stages. Each stage has the mean rates of its ages, and
/// animals move on to the next stage at the rate 1 / width.
void euler_lotka_stages(const LifeTable& table, const scenario::Ages& ages, double own_rate,
                        Demography& found) {
  std::vector<double> fertility(ages.classes());
  std::vector<double> exit(ages.classes(), 1 / ages.width);
  for (std::size_t b = 0; b + 1 < table.starts.size(); ++b) {
    const auto k =
        static_cast<std::size_t>((table.starts[b] + table.starts[b + 1]) / 2 / ages.width);
    const double share = (table.starts[b + 1] - table.starts[b]) / ages.width;
    fertility[k] += share * table.fertility[b];
    exit[k] += share * table.mortality[b];
  }
  fertility.push_back(table.fertility.back());
  exit.push_back(table.mortality.back());
  const double least = -std::ranges::min(exit);
  const auto living = [&](double r) {  // [stage] the animals alive, for a unit birth rate
    std::vector<double> animals;
    for (const double rate : exit)
      animals.push_back((animals.empty() ? 1 : animals.back() / ages.width) / (r + rate));
    return animals;
  };
  const auto births = [&](double r) {
    return r > least
               ? std::inner_product(fertility.begin(), fertility.end(), living(r).begin(), 0.0)
               : HUGE_VAL;
  };
  const double high = 2 * std::ranges::max(fertility) + 1 / ages.width;
  const double r = boost::math::tools::bisect(
                       [&](double x) { return births(x) >= 1 ? 1.0 : -1.0; }, least, high,
                       [&](double a, double b) { return b - a <= 1e-15 * (high - least); })
                       .second;
  found.growth = r + own_rate;
  if (std::abs(births(r) - 1) > 1e-3) return;
  found.lifetime_young = births(std::max(-own_rate, 0.0));
  found.generation_time = 0;
  found.shares.resize(found.ages.size());
  const std::vector<double> animals = living(r);
  double age = 0;
  for (std::size_t k = 0; k < animals.size(); ++k) {
    age += 1 / (r + exit[k]);
    found.generation_time += fertility[k] * animals[k] * age;
    found.shares[std::ranges::upper_bound(found.ages, (static_cast<double>(k) + 0.5) * ages.width) -
                 found.ages.begin() - 1] += animals[k];
  }
}

}  // namespace

Demography demography(const scenario::RunConfig& config, const solver::EquationSystem& system,
                      std::size_t aged, std::size_t zone, const Site& site,
                      const VectorXd& densities) {
  const scenario::Ages& ages = config.ages[aged];
  const solver::ZoneSystem& equations = system.zones[zone];
  std::vector<std::pair<Expression, Expression>> state;
  for (std::size_t s = 0; s < system.species(); ++s)
    state.emplace_back(system.densities[s],
                       system.graph->constant(config.species_of_group(s) == ages.species
                                                  ? 1e-100
                                                  : densities[static_cast<Eigen::Index>(s)]));
  const auto here = [&](Expression e) {
    return substitute(solver::at_point(e, site.point, site.map_variables), state);
  };
  const std::array rates = {here(equations.typed_vitals[aged].fertility),
                            here(equations.typed_vitals[aged].mortality)};
  const Expression own =
      here(rates_while_rare(system, equations, config, {{ages.species}, {0}}).front().front());

  Demography found{.ages = solver::reported_ages(ages),
                   .has_seasons = (rates[0] + rates[1] + own).depends(formula::on_time)};
  const std::vector<double> times = solver::first_year(own.depends(formula::on_time));
  double own_rate = 0;
  for (const double time : times)
    own_rate += solver::at_time(own, time).node().value / static_cast<double>(times.size());
  const LifeTable table = fine_table(ages, rates, system.densities.front());
  if (ages.has_cohorts) {
    euler_lotka_cohorts(table, own_rate, found);
  } else {
    euler_lotka_stages(table, ages, own_rate, found);
  }
  if (const auto growth = seasonal_growth(ages, rates, system.densities.front()))
    found.growth = *growth + own_rate;
  const double all = std::accumulate(found.shares.begin(), found.shares.end(), 0.0);
  for (double& share : found.shares) share /= all;
  return found;
}

}  // namespace skerry::analysis
