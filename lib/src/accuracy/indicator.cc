#include "accuracy/indicator.h"

#include <algorithm>

namespace skerry::accuracy {

ErrorIndicator::ErrorIndicator(const solver::DiscreteProblem& problem)
    : discrete_space_(problem.discrete_space),
      zone_of_(problem.space->owned),
      peaks_(problem.system.species()),
      end_(problem.config.time.end),
      mean_(zone_of_.size()),
      largest_(zone_of_.size()) {
  for (const solver::NodeGroup& group : problem.groups) {
    for (const int node : group.nodes) zone_of_[node] = group.zones.front();
  }
  for (const fem::ShoreFace& face : problem.space->shore) {
    if (!problem.config.shores.empty()) zone_of_[face.nodes[0]] = zone_of_[face.nodes[1]] = -1;
  }
  for (const fem::InterfaceCoupling& link : problem.space->links) {
    for (const int node : problem.space->edges[link.edge]) zone_of_[node] = -1;
  }
  for (std::size_t s = 0; s < peaks_.size(); ++s)
    least_shares_.push_back(problem.config.chance.has_individuals(s) ? 1e-6 : 1e-3);
}

void ErrorIndicator::observe(const solver::State& state,
                             const std::vector<std::vector<solver::Total>>& totals) {
  const fem::Discretisation& space = discrete_space_->space;
  std::vector<double> flux;
  for (std::size_t s = 0; s < peaks_.size(); ++s) {
    const double whole = totals[s].back().sum;
    peaks_[s] = std::max(peaks_[s], whole);
    if (!(whole > 1e-290)) continue;
    const solver::Field& u = state.fields[s];
    flux.assign(space.owned, 0);
    for (const auto& couplings : space.couplings) {
      for (const auto& [edge, weight] : couplings) {
        const auto [a, b] = space.edges[edge];
        flux[a] += weight * (u[b] - u[a]);
        flux[b] -= weight * (u[b] - u[a]);
      }
    }
    const double least = std::max(0.1 * whole, least_shares_[s] * peaks_[s]);
    for (std::size_t node = 0; node < space.owned; ++node) {
      // The kink at a sink is on an edge of the mesh, and so is no error.
      if (zone_of_[node] < 0 || u[node] == 0) continue;
      const double curvature = std::abs(flux[node]) /
                               (space.mass[node] * std::max(totals[s][zone_of_[node]].sum, least));
      mean_[node] += curvature * state.last_step / end_;
      largest_[node] = std::max(largest_[node], curvature);
    }
  }
}

std::vector<mesh::SizeLimit> ErrorIndicator::grading(double cell, double own_cell) const {
  const fem::Discretisation& space = discrete_space_->space;
  const int dimension = space.part.dimension;
  const double power = dimension / (dimension + 2.0);
  // A passing front counts little, since the mass correction cancels its leading error. A brief
  // cull must still count.
  std::vector<double> curvature = mean_;
  for (std::size_t node = 0; node < space.owned; ++node) curvature[node] += 0.01 * largest_[node];
  double area = 0;
  double integral = 0;
  double error = 0;
  for (std::size_t node = 0; node < space.owned; ++node) {
    area += space.mass[node];
    integral += space.mass[node] * std::pow(curvature[node], power);
    error += space.mass[node] * curvature[node] * cell * cell;
  }
  std::vector<mesh::SizeLimit> limits;
  if (error < 1e-8) return limits;  // the curvature of a uniform density is round-off
  for (std::size_t node = 0; node < space.owned; ++node) {
    const double best =
        cell * std::pow(integral / area / std::pow(curvature[node], power), 1.0 / dimension);
    // A mesh shows nothing much smaller than its own cells.
    const double here = std::pow(space.mass[node], 1.0 / dimension);
    const double size = std::max(best, here * cell / own_cell / 3);
    if (size < 0.75 * cell) limits.push_back({space.part.nodes[node], 0.6 * here, size});
  }
  return limits;
}

}  // namespace skerry::accuracy
