#include "stochastic/branching/transposed_transport.h"

#include "solver/jumps/jumper.h"

#include <utility>

namespace skerry::stochastic {

TransposedTransport::TransposedTransport(const Environment& environment, std::size_t species)
    : environment_(environment),
      species_(species),
      habitat_operator_(environment.habitats[species]->habitat_operator) {}

void TransposedTransport::hop(Field& w, double length, bool is_density) {
  const solver::DiscreteSpace& discrete_space = *environment_.problem.discrete_space;
  const solver::EdgeRates& edge_rates = habitat_operator_.edge_rates;
  // Symmetric rates are their own transpose.
  const bool transposes = !is_density && !edge_rates.symmetric;
  const bool is_new = !transport_ || transposes != is_transposed_;
  if (is_new)
    transport_.emplace(discrete_space, solver::TransportMethod{2, true, transposes}, transposes);
  is_transposed_ = transposes;
  if (std::exchange(revision_, habitat_operator_.revision) != habitat_operator_.revision || is_new)
    transport_->set_edge_rates(
        transposes ? transposed(edge_rates, discrete_space.space) : edge_rates, false);
  transport_->set_sinks([&](Field& open) { open = habitat_operator_.open; });
  transport_->advance(w, length);
  if (!transposes) return;
  for (double& chance : w) chance = std::clamp(chance, 0.0, 1.0);
}

/// Integrates the jumps by Heun's method. The kernel is symmetric, so it is its own transpose.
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
  // Round to float, so that steps which differ only by round-off share one propagator.
  hop(w, static_cast<float>(span.length), is_density);
  for (auto jumper = jumpers.rbegin(); jumper != jumpers.rend(); ++jumper)
    jump(**jumper, w, span.length / 2, is_density);
}

}  // namespace skerry::stochastic
