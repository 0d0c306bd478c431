#include <skerry/chance/lines/retracing.h>

#include <skerry/solver/jumps/jumper.h>

#include <Eigen/SparseLU>

#include <numbers>
#include <utility>

namespace skerry::chance {
namespace {

/// Of the L-stable method with two stages.
constexpr double stage_share = 1 - std::numbers::sqrt2 / 2;

}  // namespace

struct Retracing::Factors {
  double length = 0;
  Field open;
  Eigen::SparseLU<Eigen::SparseMatrix<double>> solver;
};

Retracing::Retracing(const World& world, std::size_t species)
    : world_(world),
      species_(species),
      ground_(world.habitats[species]->ground),
      transport_(*world.problem.network, {2, true}, false) {}

Retracing::~Retracing() = default;

void Retracing::factorise(double length) {
  const solver::Network& network = *world_.problem.network;
  const solver::Flows& flows = ground_.flows;
  std::vector<Eigen::Triplet<double>> entries;
  for (int node = 0; network.space.owns(node); ++node) {
    const double scale = ground_.open[node] * stage_share * length / network.space.mass[node];
    double diagonal = 1 + (flows.to_sea.empty() ? 0 : scale * flows.to_sea[node]);
    network.stencil.for_neighbours(node, [&](int other, int way) {
      entries.emplace_back(node, other, -scale * flows[solver::reverse(way)]);
      diagonal -= entries.back().value();
    });
    entries.emplace_back(node, node, diagonal);
  }
  const auto size = static_cast<Eigen::Index>(network.space.owned);
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (!factors_) {
    factors_ = std::make_unique<Factors>();
    factors_->solver.analyzePattern(matrix);
  }
  factors_->length = length;
  factors_->open = ground_.open;
  factors_->solver.factorize(matrix);
}

void Retracing::hop(Field& w, double length, bool is_density) {
  const bool are_new = std::exchange(revision_, ground_.revision) != ground_.revision;
  if (ground_.flows.symmetric || is_density) {
    if (are_new) transport_.set_flows(ground_.flows, false);
    transport_.set_sinks([&](Field& open) { open = ground_.open; });
    return transport_.advance(w, length);
  }
  if (are_new || factors_->length != length || factors_->open != ground_.open) factorise(length);
  Eigen::Map<Eigen::VectorXd> values(w.data(), factors_->solver.rows());
  const Eigen::VectorXd first = factors_->solver.solve(values);
  const Eigen::VectorXd ahead = values + (1 - stage_share) / stage_share * (first - values);
  const Eigen::VectorXd second = factors_->solver.solve(ahead);
  values = second.cwiseMax(0).cwiseMin(1);
}

/// Heun's method. The kernel is the same both ways.
void Retracing::jump(solver::Jumper& jumper, Field& w, double length, bool is_density) const {
  const std::size_t nodes = world_.problem.space->owned;
  const auto parts = static_cast<int>(std::ceil(length * jumper.fastest()[1] / 0.25));
  Field targets(nodes);
  Field reached;
  for (int part = 0; part < parts; ++part) {
    const Field before = w;
    for (int stage = 0; stage < 2; ++stage) {
      const auto open = [&](std::size_t node) { return jumper.open()[node] * ground_.open[node]; };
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
      w[node] = ground_.open[node] * (w[node] + before[node]) / 2;
  }
}

void Retracing::advance(Field& w, const Span& span) { travel(w, span, false); }

void Retracing::move(Field& v, const Span& span) { travel(v, span, true); }

void Retracing::travel(Field& w, const Span& span, bool is_density) {
  for (std::size_t node = 0; node < w.size(); ++node) w[node] *= ground_.open[node];
  if (world_.problem.space->part.dimension == 0) return;
  std::vector<solver::Jumper*> jumpers;
  for (const auto& jumper : world_.problem.jumpers) {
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

}  // namespace skerry::chance
