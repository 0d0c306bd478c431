#include "solver/transport/mass_correction.h"

#include "solver/nodal.h"
#include "solver/transport/substep_kernel.h"
#include "support/threads.h"

namespace skerry::solver {
namespace {

/// Returns a_ij for each edge. In place of w_ij it takes the edge's rate divided by the mean
/// diffusivity of its two nodes, which is the same where the diffusivity is uniform.
std::vector<double> correction_weights(const Stencil& stencil, const EdgeRates& edge_rates) {
  const fem::Discretisation& space = stencil.space;
  std::vector<double> stiffness(space.edges.size());
  for (const auto& couplings : space.couplings) {
    for (const auto& [edge, weight] : couplings) stiffness[edge] += weight;
  }
  std::vector<double> rates(space.edges.size());
  for (int e = 0; e < std::ssize(rates); ++e) {
    const auto [low, high] = std::minmax({edge_rates[2 * e], edge_rates[2 * e + 1]});
    if (stiffness[e] > 0 && low > 0) rates[e] = low * (2 / (1 + low / high));  // the harmonic mean
  }
  Field diffusivity(space.nodes());
  for (int node = 0; space.owns(node); ++node) {
    double sum = 0;
    stencil.for_neighbours(node, [&](int /*other*/, int arc) {
      diffusivity[node] += rates[arc / 2];
      sum += stiffness[arc / 2];
    });
    if (sum > 0) diffusivity[node] /= sum;
  }
  space.update_ghosts(diffusivity);
  const double c = space.part.dimension == 1 ? 1.0 / 12 : 1.0 / 16;
  for (std::size_t e = 0; e < rates.size(); ++e) {
    const auto [a, b] = space.edges[e];
    const Point side = space.part.nodes[a] - space.part.nodes[b];
    const double mean = (diffusivity[a] + diffusivity[b]) / 2;
    rates[e] = mean > 0 ? c * dot(side, side) * (rates[e] / mean) : 0;
  }
  return rates;
}

}  // namespace

MassCorrection::MassCorrection(const Stencil& stencil, const EdgeRates& edge_rates)
    : stencil_(stencil),
      weights_(stencil.arcs.size()),
      limits_(field_size(stencil.space)),
      inverse_mass_(limits_.size()) {
  const fem::Discretisation& space = stencil.space;
  const std::vector<double> by_edge = correction_weights(stencil, edge_rates);
  for (std::size_t k = 0; k < weights_.size(); ++k) {
    if (stencil.arcs[k] >= 0) weights_[k] = static_cast<float>(by_edge[stencil.arcs[k] / 2]);
  }
  for (int node = 0; space.owns(node); ++node) {
    double sum = 0;
    stencil.for_neighbours(node, [&](int /*other*/, int arc) { sum += by_edge[arc / 2]; });
    limits_[node] = sum > 1e-30 * space.mass[node] ? space.mass[node] / (2 * sum) : 0;
    inverse_mass_[node] = 1 / space.mass[node];
  }
}

void MassCorrection::apply(Field& before, Field& after, const Field& open, Field& scratch) const {
  const fem::Discretisation& space = stencil_.space;
  scratch.resize(after.size());
  const kernels::CorrectionData data{stencil_.starts.data(), stencil_.columns.data(),
                                     weights_.data(),        inverse_mass_.data(),
                                     limits_.data(),         open.data()};
  for_ranges(stencil_.slices(), 4096, [&](std::size_t begin, std::size_t end) {
    kernels::find_changes(data, begin, end, after.data(), before.data(), scratch.data());
  });
  space.update_ghosts(before);
  space.update_ghosts(scratch);
  for_ranges(stencil_.slices(), 1024, [&](std::size_t begin, std::size_t end) {
    kernels::correct_mass(data, begin, end, before.data(), scratch.data(), after.data());
  });
}

Field MassCorrection::of(Field change, const Field& open) const {
  const fem::Discretisation& space = stencil_.space;
  Field correction(change.size());
  Field most(change.size());
  for (std::size_t node = 0; node < space.nodes(); ++node)
    most[node] = open[node] > 0 ? HUGE_VAL : -1;
  space.update_ghosts(change);
  kernels::correct_mass({stencil_.starts.data(), stencil_.columns.data(), weights_.data(),
                         inverse_mass_.data(), nullptr, nullptr},
                        0, stencil_.slices(), change.data(), most.data(), correction.data());
  return correction;
}

Field MassCorrection::uncorrected(const Field& before, const Field& after,
                                  const Field& open) const {
  const double negligible = 1e-5 * std::ranges::max(after);
  Field guess = after;
  Field scratch;
  double residual = HUGE_VAL;
  for (int round = 0; round < 12 && residual > negligible; ++round) {
    Field start = before;
    Field found = guess;
    apply(start, found, open, scratch);
    residual = 0;
    for (std::size_t node = 0; node < stencil_.space.owned; ++node) {
      residual = std::max(residual, std::abs(found[node] - after[node]));
      // The correction amplifies the shortest waves by up to a half, so the iteration is damped.
      guess[node] = std::max(guess[node] - 0.8 * (found[node] - after[node]), guess[node] / 2);
    }
  }
  return guess;
}

// With s = u / (u + before), the change is δ = 2 s (u - before). So ∂δ/∂u = 2 - 4 (1 - s)², and
// ∂δ/∂before = -4 s². A flux at its limit depends only on the density of the node that gives it.
Field MassCorrection::apply_adjoint(const Field& before, const Field& after, const Field& open,
                                    Field& p) const {
  Field by_before(p.size());
  const Field moved = uncorrected(before, after, open);
  Field change = before;
  Field most(p.size());
  kernels::find_changes({nullptr, nullptr, nullptr, nullptr, limits_.data(), open.data()}, 0,
                        stencil_.slices(), moved.data(), change.data(), most.data());
  const Field seeds = p;
  for_ranges(stencil_.space.owned, 4096, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      if (most[node] < 0) continue;
      double by_change = 0;
      double by_most = 0;
      const std::size_t slice = node / kernels::slice_size;
      for (std::size_t k = stencil_.starts[slice] + node % kernels::slice_size;
           k < stencil_.starts[slice + 1]; k += kernels::slice_size) {
        const int other = stencil_.columns[k];
        const double difference = change[node] - change[other];
        if (most[other] < 0 || difference > most[other]) continue;
        (difference < -most[node] ? by_most : by_change) +=
            weights_[k] * (seeds[node] - seeds[other]) * inverse_mass_[node];
      }
      const double sum = moved[node] + before[node];
      const double s = sum > 0 ? moved[node] / sum : 0.5;
      p[node] += (2 - 4 * (1 - s) * (1 - s)) * by_change - limits_[node] * by_most;
      by_before[node] = -4 * s * s * by_change;
    }
  });
  return by_before;
}

}  // namespace skerry::solver
