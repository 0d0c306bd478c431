#include <skerry/chance/years.h>

#include <boost/crc.hpp>

namespace skerry::chance {

formula::Courses draw_years(const scenario::Protocol& protocol, Ticket ticket) {
  formula::Courses courses;
  for (const auto& [parameter, distribution] : protocol.chance.years) {
    boost::crc_32_type name;
    name.process_bytes(parameter.value.data(), parameter.value.size());
    Stream stream(ticket, Purpose::years, 0, name.checksum());
    formula::Staircase stairs;
    for (int k = 0; k * protocol.chance.year < protocol.time.end; ++k) {
      stairs.knots.push_back(k * protocol.chance.year);
      stairs.values.push_back(distribution.quantile(stream.uniform()));
    }
    courses[parameter.value] = formula::course_of(std::move(stairs));
  }
  return courses;
}

formula::Courses extreme_years(const scenario::Protocol& protocol) {
  formula::Courses courses;
  for (const auto& [parameter, distribution] : protocol.chance.years) {
    const bool is_switch = distribution.kind == scenario::Distribution::Kind::bernoulli;
    courses[parameter.value] =
        formula::course_of(formula::Staircase{{0, protocol.time.end / 2},
                                              {is_switch ? 0 : distribution.quantile(0.001),
                                               is_switch ? 1 : distribution.quantile(0.999)}});
  }
  return courses;
}

scenario::Protocol without_thresholds(scenario::Protocol protocol) {
  for (const scenario::Chance::Whole& whole : protocol.chance.whole)
    protocol.thresholds[whole.species] = 0;
  return protocol;
}

}  // namespace skerry::chance
