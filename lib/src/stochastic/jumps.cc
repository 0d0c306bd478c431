#include "stochastic/jumps.h"

#include "solver/jumps/jumper.h"
#include "stochastic/random_walk.h"

#include <boost/math/special_functions/gamma.hpp>

namespace skerry::stochastic {
namespace {

/// Returns P(N > made | N >= made), where the number of jumps N is Poisson with this mean.
double chance_of_more(int made, double mean) {
  if (made == 0 || !(mean > 0)) return -std::expm1(-mean);
  const double so_many = boost::math::gamma_p(made, mean);
  return so_many > 0 ? boost::math::gamma_p(made + 1, mean) / so_many : 0;
}

void make_jumps(const Environment& environment, solver::Jumper& jumper, Population& population,
                const Span& span, RandomStream& stream) {
  const std::size_t species = jumper.rule.species;
  const std::vector<double>& mass = environment.problem.space->mass;
  NodeCounts& node_counts = population.node_counts[species];
  NodeCounts grounded;
  for (int made = 0; !node_counts.empty(); ++made) {
    NodeCounts movers;
    for (const auto& [node, count, marks] : node_counts) {
      const double mean = span.length * jumper.rates()[node] * jumper.shares()[node];
      const double leaving = mean > 0 ? stream.binomial(count, chance_of_more(made, mean)) : 0;
      if (leaving > 0) movers.push_back({node, leaving, marks});
      grounded.push_back({node, count - leaving, marks});
    }
    if (movers.empty() && made == 0) return;
    node_counts.clear();
    for (const auto& [marks, alike] : by_marks(movers)) {
      Field tries(mass.size());
      Field landing;
      for (const NodeCount& entry : alike)
        tries[entry.node] += entry.count / (mass[entry.node] * jumper.shares()[entry.node]);
      jumper.carry(tries, landing);
      for (std::size_t node = 0; node < mass.size(); ++node) landing[node] *= jumper.open()[node];
      settle(
          environment, species, alike, landing,
          [](std::size_t /*patch*/) { return Spread::independent; }, span.middle(), population,
          stream);
    }
  }
  node_counts = std::move(grounded);
  regroup(node_counts);
}

}  // namespace

void jump(const Environment& environment, Population& population, const Span& span,
          RandomStream& stream) {
  for (const auto& jumper : environment.problem.jumpers) {
    if (jumper->is_idle() || population.node_counts[jumper->rule.species].empty()) continue;
    jumper->prepare(span);
    // The rate may differ where an animal lands, so subdivide until second jumps are rare.
    const auto parts =
        static_cast<int>(std::max(1.0, std::ceil(span.length * jumper->fastest()[1] / 0.25)));
    for (int k = 0; k < parts; ++k)
      make_jumps(environment, *jumper, population,
                 {span.start + k * span.length / parts, span.length / parts}, stream);
  }
}

}  // namespace skerry::stochastic
