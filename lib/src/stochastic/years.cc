#include "stochastic/years.h"
#include "scenario/fit_input.h"

#include <boost/crc.hpp>

namespace skerry::stochastic {

formula::Values draw_years(const scenario::RunConfig& config, RandomKey random_key) {
  formula::Values values;
  for (const auto& [parameter, distribution] : config.chance.years) {
    boost::crc_32_type name;
    name.process_bytes(parameter.value.data(), parameter.value.size());
    RandomStream stream(random_key, RandomUse::years, 0, name.checksum());
    for (int k = 0; k * config.year < config.time.end; ++k)
      values[scenario::key_of_year(parameter.value, k)] = distribution.quantile(stream.uniform());
  }
  return values;
}

formula::Courses extreme_years(const scenario::RunConfig& config) {
  formula::Courses courses;
  for (const auto& [parameter, distribution] : config.chance.years) {
    const bool is_switch = distribution.kind == Distribution::Kind::bernoulli;
    courses[parameter.value] =
        formula::course_of(formula::Staircase{{0, config.time.end / 2},
                                              {is_switch ? 0 : distribution.quantile(0.001),
                                               is_switch ? 1 : distribution.quantile(0.999)}});
  }
  return courses;
}

scenario::RunConfig without_thresholds(scenario::RunConfig config) {
  for (const scenario::Chance::Individuals& whole : config.chance.individuals)
    config.thresholds[whole.species] = 0;
  return config;
}

}  // namespace skerry::stochastic
