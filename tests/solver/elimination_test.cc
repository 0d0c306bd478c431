// Sparse elimination, on random systems of flows.
#include "solver/elimination/factors.h"

#include <numeric>

#include "tools/fixtures.h"

namespace skerry::test {
namespace {

using solver::EliminationTree;
using solver::Factors;

/// A grid with some of its links, so that it falls into parts of every size.
struct EdgeRates {
  EdgeRates(int side, double share, bool is_symmetric, double strength, std::mt19937& random)
      : excess(static_cast<std::size_t>(side) * side), neighbours(excess.size()) {
    for (int k = 0; k < std::ssize(excess); ++k) {
      excess[k] = uniform(random, 0.5, 2);
      for (const int other : {k + 1, k + side, k + side + 1}) {
        if (other >= std::ssize(excess) || (other % side == 0 && other != k + side) ||
            uniform(random, 0, 1) > share)
          continue;
        const double to = strength * uniform(random, 0, 1);
        const double from = is_symmetric ? to : strength * uniform(random, 0, 1);
        links.push_back({k, other});
        neighbours[k].push_back({other, to, from});
        neighbours[other].push_back({k, from, to});
      }
    }
  }

  [[nodiscard]] Factors::Column columns() const {
    return [this](int k, const Factors::EdgeRates& edge_rates) {
      for (const auto& [other, to, from] : neighbours[k]) edge_rates.add(other, to, from);
      return excess[k];
    };
  }

  struct Neighbour {
    int other;
    double to;
    double from;
  };
  std::vector<double> excess;
  std::vector<std::vector<Neighbour>> neighbours;
  std::vector<solver::Link> links;
};

std::vector<double> solved(const EliminationTree& tree, const Factors& factors,
                           std::vector<double> values) {
  std::vector<double> work(tree.work_size());
  for (std::size_t k = 0; k < values.size(); ++k) work[tree.slot_of[k]] = values[k];
  factors.forward(work);
  factors.backward(work);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = work[tree.slot_of[k]];
  return values;
}

TEST(Elimination, SolvesEachEquationAndKeepsTheTotalHoweverStiff) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 24; ++trial) {
    const bool is_symmetric = trial % 2 == 0;
    const EdgeRates edge_rates(trial < 20 ? 1 + trial : 95, trial % 4 < 2 ? 0.9 : 0.35,
                               is_symmetric, trial % 3 == 0 ? 1e30 : 3, random);
    const EliminationTree tree(std::vector<int>(edge_rates.excess.size()), edge_rates.links);
    Factors factors(tree, is_symmetric);
    factors.factorise(edge_rates.columns());
    std::vector<double> b(edge_rates.excess.size());
    for (std::size_t k = 0; k < b.size(); k += 7) b[k] = uniform(random, 0, 1);
    const std::vector<double> x = solved(tree, factors, b);
    for (std::size_t k = 0; k < b.size(); ++k) {
      double in = b[k];
      double out = edge_rates.excess[k] * x[k];
      for (const auto& [other, to, from] : edge_rates.neighbours[k]) {
        in += from * x[other];
        out += to * x[k];
      }
      ASSERT_GE(x[k], 0);
      ASSERT_NEAR(in, out, 1e-13 * in) << trial;
    }
    const double total = std::accumulate(b.begin(), b.end(), 0.0);
    EXPECT_NEAR(std::inner_product(x.begin(), x.end(), edge_rates.excess.begin(), 0.0), total,
                1e-13 * total);
  }
}

TEST(Elimination, OfChangedColumnsAloneGivesTheSameBits) {
  std::mt19937 random(2);
  EdgeRates edge_rates(95, 0.9, false, 10, random);
  const EliminationTree tree(std::vector<int>(edge_rates.excess.size()), edge_rates.links);
  Factors again(tree, false);
  again.factorise(edge_rates.columns());
  const std::vector<double> b(edge_rates.excess.size(), 1);
  const std::vector<double> before = solved(tree, again, b);
  const std::vector<int> changed = {3, 4000, 9000};
  for (const int k : changed) edge_rates.excess[k] = 50;
  again.factorise_again(edge_rates.columns(), changed);
  Factors afresh(tree, false);
  afresh.factorise(edge_rates.columns());
  EXPECT_EQ(solved(tree, again, b), solved(tree, afresh, b));
  EXPECT_NE(solved(tree, again, b), before);
}

}  // namespace
}  // namespace skerry::test
