#include "stochastic/branching/transposed_transport.h"

#include "solver/jumps/jumper.h"

#include <Eigen/SparseLU>

#include <numbers>
#include <utility>

namespace skerry::stochastic {
namespace {

/// Of the L-stable method with two stages.
constexpr double stage_share = 1 - std::numbers::sqrt2 / 2;

}  // namespace

struct TransposedTransport::Factors {
  double length = 0;
  Field open;
  Eigen::SparseLU<Eigen::SparseMatrix<double>> solver;
};

TransposedTransport::TransposedTransport(const Environment& environment, std::size_t species)
    : environment_(environment),
      species_(species),
      habitat_operator_(environment.habitats[species]->habitat_operator),
      transport_(*environment.problem.discrete_space, {2, true}, false) {}

TransposedTransport::~TransposedTransport() = default;

void TransposedTransport::factorise(double length) {
  const solver::DiscreteSpace& discrete_space = *environment_.problem.discrete_space;
  const solver::EdgeRates& edge_rates = habitat_operator_.edge_rates;
  std::vector<Eigen::Triplet<double>> entries;
  for (int node = 0; discrete_space.space.owns(node); ++node) {
    const double scale =
        habitat_operator_.open[node] * stage_share * length / discrete_space.space.mass[node];
    double diagonal = 1 + (edge_rates.to_sea.empty() ? 0 : scale * edge_rates.to_sea[node]);
    discrete_space.stencil.for_neighbours(node, [&](int other, int arc) {
      entries.emplace_back(node, other, -scale * edge_rates[solver::reverse(arc)]);
      diagonal -= entries.back().value();
    });
    entries.emplace_back(node, node, diagonal);
  }
  const auto size = static_cast<Eigen::Index>(discrete_space.space.owned);
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (!factors_) {
    factors_ = std::make_unique<Factors>();
    factors_->solver.analyzePattern(matrix);
  }
  factors_->length = length;
  factors_->open = habitat_operator_.open;
  factors_->solver.factorize(matrix);
}

void TransposedTransport::hop(Field& w, double length, bool is_density) {
  const bool are_new =
      std::exchange(revision_, habitat_operator_.revision) != habitat_operator_.revision;
  if (habitat_operator_.edge_rates.symmetric || is_density) {
    if (are_new) transport_.set_edge_rates(habitat_operator_.edge_rates, false);
    transport_.set_sinks([&](Field& open) { open = habitat_operator_.open; });
    return transport_.advance(w, length);
  }
  if (are_new || factors_->length != length || factors_->open != habitat_operator_.open)
    factorise(length);
  Eigen::Map<Eigen::VectorXd> values(w.data(), factors_->solver.rows());
  const Eigen::VectorXd first = factors_->solver.solve(values);
  const Eigen::VectorXd ahead = values + (1 - stage_share) / stage_share * (first - values);
  const Eigen::VectorXd second = factors_->solver.solve(ahead);
  values = second.cwiseMax(0).cwiseMin(1);
}

/// Heun's method. The kernel is the same both ways.
void TransposedTransport::jump(solver::Jumper& jumper, Field& w, double length,
                               bool is_density) const {
  const std::size_t nodes = environment_.problem.space->owned;
  const auto parts = static_cast<int>(std::ceil(length * jumper.fastest()[1] / 0.25));
  Field targets(nodes);
  Field reached;
  for (int part = 0; part < parts; ++part) {
    const Field before = w;
    for (int stage = 0; stage < 2; ++stage) {
      const auto open = [&](std::size_t node) {
        return jumper.open()[node] * habitat_operator_.open[node];
      };
      const Field& rates = jumper.rates();
      for (std::size_t node = 0; node < nodes; ++node)
        targets[node] = w[node] * (is_density ? rates[node] : open(node));
      jumper.carry(targets, reached);
      for (std::size_t node = 0; node < nodes; ++node)
        w[node] += length / parts *
                   ((is_density ? open(node) : rates[node]) * reached[node] -
                    rates[node] * jumper.shares()[node] * w[node]);
    }
    for (std::size_t node = 0; node < nodes; ++node)
      w[node] = habitat_operator_.open[node] * (w[node] + before[node]) / 2;
  }
}

void TransposedTransport::advance(Field& w, const Span& span) { travel(w, span, false); }

void TransposedTransport::move(Field& v, const Span& span) { travel(v, span, true); }

void TransposedTransport::travel(Field& w, const Span& span, bool is_density) {
  for (std::size_t node = 0; node < w.size(); ++node) w[node] *= habitat_operator_.open[node];
  if (environment_.problem.space->part.dimension == 0) return;
  std::vector<solver::Jumper*> jumpers;
  for (const auto& jumper : environment_.problem.jumpers) {
    if (jumper->rule.species != species_ || jumper->is_idle()) continue;
    jumpers.push_back(jumper.get());
    jumper->prepare(span);
    jump(*jumper, w, span.length / 2, is_density);
  }
  // Lengths that differ by round-off would each need a propagator.
  hop(w, static_cast<float>(span.length), is_density);
  for (auto jumper = jumpers.rbegin(); jumper != jumpers.rend(); ++jumper)
    jump(**jumper, w, span.length / 2, is_density);
}

}  // namespace skerry::stochastic
