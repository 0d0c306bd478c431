#include "stochastic/years.h"

#include <boost/crc.hpp>

namespace skerry::stochastic {

formula::Courses draw_years(const scenario::RunConfig& config, RandomKey random_key) {
  formula::Courses courses;
  for (const auto& [parameter, distribution] : config.chance.years) {
    boost::crc_32_type name;
    name.process_bytes(parameter.value.data(), parameter.value.size());
    RandomStream stream(random_key, RandomUse::years, 0, name.checksum());
    formula::Staircase stairs;
    for (int k = 0; k * config.year < config.time.end; ++k) {
      stairs.knots.push_back(k * config.year);
      stairs.values.push_back(distribution.quantile(stream.uniform()));
    }
    courses[parameter.value] = formula::course_of(std::move(stairs));
  }
  return courses;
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
