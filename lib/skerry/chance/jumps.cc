#include <skerry/chance/jumps.h>

#include <skerry/chance/walking.h>
#include <skerry/solver/jumps/jumper.h>

#include <boost/math/special_functions/gamma.hpp>

namespace skerry::chance {
namespace {

/// The chance of one more jump, for an animal that has made some of a Poisson number.
double chance_of_more(int made, double mean) {
  if (made == 0 || !(mean > 0)) return -std::expm1(-mean);
  const double so_many = boost::math::gamma_p(made, mean);
  return so_many > 0 ? boost::math::gamma_p(made + 1, mean) / so_many : 0;
}

void make_jumps(const World& world, solver::Jumper& jumper, Herd& herd, const Span& span,
                Stream& stream) {
  const std::size_t species = jumper.rule.species;
  const std::vector<double>& mass = world.problem.space->mass;
  Parties& parties = herd.parties[species];
  Parties grounded;
  for (int made = 0; !parties.empty(); ++made) {
    Parties movers;
    for (const auto& [node, count] : parties) {
      const double leaving = stream.binomial(
          count, chance_of_more(made, span.length * jumper.rates()[node] * jumper.shares()[node]));
      if (leaving > 0) movers.push_back({node, leaving});
      grounded.push_back({node, count - leaving});
    }
    parties.clear();
    if (movers.empty()) break;
    Field tries(mass.size());
    Field landing;
    for (const auto& [node, count] : movers)
      tries[node] = count / (mass[node] * jumper.shares()[node]);
    jumper.carry(tries, landing);
    for (std::size_t node = 0; node < mass.size(); ++node) landing[node] *= jumper.open()[node];
    settle(
        world, species, movers, landing, [](std::size_t /*patch*/) { return Spread::independent; },
        span.middle(), herd, stream);
  }
  parties = std::move(grounded);
  regroup(parties);
}

}  // namespace

void jump(const World& world, Herd& herd, const Span& span, Stream& stream) {
  for (const auto& jumper : world.problem.jumpers) {
    if (jumper->is_idle() || herd.parties[jumper->rule.species].empty()) continue;
    jumper->prepare(span);
    // The rate may differ where an animal lands, so few must jump twice in one part.
    const auto parts =
        static_cast<int>(std::max(1.0, std::ceil(span.length * jumper->fastest()[1] / 0.25)));
    for (int k = 0; k < parts; ++k)
      make_jumps(world, *jumper, herd, {span.start + k * span.length / parts, span.length / parts},
                 stream);
  }
}

}  // namespace skerry::chance
