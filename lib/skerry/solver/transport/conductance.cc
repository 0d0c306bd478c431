#include <skerry/solver/transport/conductance.h>

#include <skerry/support/threads.h>

namespace skerry::solver {

Conductance::Conductance(const Problem& problem, std::size_t field,
                         const MapVariables& map_variables)
    : problem_(problem), field_(field) {
  const fem::Discretisation& space = *problem.space;
  for (std::size_t z = 0; z < space.couplings.size(); ++z) {
    std::vector<Point> middles;
    middles.reserve(space.couplings[z].size());
    for (const fem::Coupling& coupling : space.couplings[z]) {
      const auto [a, b] = space.edges[coupling.edge];
      middles.push_back(midpoint(space.part.nodes[a], space.part.nodes[b]));
    }
    by_zone_.emplace_back(std::span(&problem.system.zones[z].diffusivity[field], 1),
                          std::span<const Expression>(), middles, map_variables);
  }
  if (!problem.system.taxis || problem.system.taxis->follower != field) return;
  unit_weights_.resize(space.edges.size());
  for (const auto& couplings : space.couplings) {
    for (const auto& [edge, weight] : couplings) unit_weights_[edge] += weight;
  }
}

bool Conductance::varies_in_time() const {
  return std::ranges::any_of(by_zone_, &SampledProgram::varies_in_time);
}

Flows Conductance::at(double time, double length) {
  const fem::Discretisation& space = *problem_.space;
  Flows flows{std::vector<double>(space.edges.size())};
  bool finite = true;
  for (std::size_t z = 0; z < by_zone_.size(); ++z) {
    const std::vector<double> diffusivity = by_zone_[z].values(time, length);
    for (std::size_t k = 0; k < diffusivity.size(); ++k) {
      flows.values[space.couplings[z][k].edge] += diffusivity[k] * space.couplings[z][k].weight;
      finite = finite && std::isfinite(diffusivity[k]);
    }
  }
  if (space.communicator.any(!finite)) {
    throw InputError("a diffusivity is not a finite number between two nodes at t = " +
                     std::to_string(time) + ". Correct its formula.");
  }
  return flows;
}

void Conductance::add_gates(Flows& flows, double time) const {
  const scenario::Protocol& protocol = problem_.protocol;
  if (protocol.fences.empty()) return;
  // With no fence standing, a gate resists a ten-thousandth of what any edge does.
  double widest = flows.values.empty() ? 0 : std::ranges::max(flows.values);
  problem_.space->communicator.max({&widest, 1});
  for (const fem::GateCoupling& gate : problem_.space->gates) {
    double resistance = 1 / (1e4 * widest);
    for (const int f : gate.fences) {
      const scenario::Fence& fence = protocol.fences[f];
      if (field_ < protocol.species() && fence.stops[field_] && fence.period.contains(time))
        resistance += 1 / (fence.permeability * gate.width);
    }
    const std::size_t ways = flows.symmetric ? 1 : 2;
    for (std::size_t way = 0; way < ways; ++way)
      flows.values[ways * gate.edge + way] += 1 / resistance;
  }
}

/// The flux of Scharfetter and Gummel is exact for steady drift and diffusion along an edge: second
/// order while diffusion resolves the drift, upwind where it does not, and never negative.
Flows Conductance::with_taxis(const Field& potential, double time) {
  const Flows diffusive = at(time);
  Flows flows{std::vector<double>(2 * diffusive.values.size()), false};
  for_ranges(diffusive.values.size(), 8192, [&](std::size_t begin, std::size_t end) {
    for (std::size_t e = begin; e < end; ++e) {
      const auto [a, b] = problem_.space->edges[e];
      const double drift = unit_weights_[e] * (potential[b] - potential[a]);
      const double conductance = diffusive.values[e];
      const double against = std::abs(drift) <= 1e-14 * conductance
                                 ? conductance
                                 : std::abs(drift) / std::expm1(std::abs(drift) / conductance);
      flows.values[2 * e] = against + std::max(drift, 0.0);
      flows.values[2 * e + 1] = against + std::max(-drift, 0.0);
    }
  });
  add_gates(flows, time);
  return flows;
}

Flows Conductance::in_state(const State& state) {
  const auto& taxis = problem_.system.taxis;
  if (taxis && taxis->follower == field_) return with_taxis(state.fields.back(), state.time);
  Flows flows = at(state.time);
  add_gates(flows, state.time);
  return flows;
}

}  // namespace skerry::solver
