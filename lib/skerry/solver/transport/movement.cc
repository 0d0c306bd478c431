#include <skerry/solver/transport/movement.h>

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
  const scenario::Scenario& scenario = problem_.scenario;
  if (scenario.fences.empty()) return;
  // With no fence standing, a gate resists a ten-thousandth of what any edge does.
  double widest = flows.values.empty() ? 0 : std::ranges::max(flows.values);
  problem_.space->communicator.max({&widest, 1});
  for (const fem::GateCoupling& gate : problem_.space->gates) {
    double resistance = 1 / (1e4 * widest);
    for (const int f : gate.fences) {
      const scenario::Fence& fence = scenario.fences[f];
      if (field_ < scenario.species() && fence.stops[field_] && fence.period.contains(time))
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

Movement::Movement(const Problem& problem, const MapVariables& map_variables)
    : problem_(problem), network_(*problem.space) {
  const System& system = problem.system;
  const scenario::Scheme scheme = problem.scenario.time.scheme;
  for (std::size_t f = 0; f < system.fields(); ++f) {
    Mover& mover = movers_.emplace_back(
        Mover{Conductance(problem, f, map_variables),
              std::make_unique<Transport>(network_, problem.scenario.time, f >= system.species()),
              {},
              {}});
    if (f < system.species() && scheme == scenario::Scheme::strang) {
      mover.lethal =
          problem.at_nodes([&](const ZoneSystem& zone) { return zone.lethal[f]; }, map_variables);
    }
    const bool waits = (mover.lethal && mover.lethal->depends(formula::on_state)) ||
                       (system.taxis && system.taxis->follower == f);
    turns_[waits ? 1 : 0].push_back(f);
  }
  if (!system.taxis) return;
  kappa_ = problem.at_nodes([](const ZoneSystem& zone) { return zone.kappa; }, map_variables);
}

void Movement::update_flows(Mover& mover, double time, double step) {
  std::vector<bool> standing;
  for (const scenario::Fence& fence : problem_.scenario.fences)
    standing.push_back(fence.period.contains(time));
  const bool varies = mover.conductance.varies_in_time();
  if (mover.has_flows && !varies && standing == mover.standing) return;
  Flows flows = mover.conductance.at(
      time, problem_.scenario.time.scheme == scenario::Scheme::strang ? step : 0);
  mover.conductance.add_gates(flows, time);
  mover.transport->set_flows(std::move(flows), varies);
  mover.standing = standing;
  mover.has_flows = true;
}

void Movement::move_together(const std::vector<std::size_t>& fields, State& state, double time,
                             double step) {
  // Sinks may depend on any field, so all are found before any field moves.
  for (const std::size_t f : fields) {
    Mover& mover = movers_[f];
    if (!problem_.system.taxis || problem_.system.taxis->follower != f)
      update_flows(mover, time, step);
    if (!mover.lethal) continue;
    mover.transport->set_sinks([&](Field& open) {
      mover.lethal->for_blocks(state.fields, time, [&](const NodalProgram::Block& block) {
        block.evaluate(block.densities);
        for (std::size_t i = 0; i < block.nodes.size(); ++i)
          open[block.nodes[i]] = block.outputs[i] > 0 ? 0 : 1;
      });
    });
    if (!mover.lethal->depends(formula::on_state | formula::on_time)) mover.lethal.reset();
  }
  const auto move = [&](std::size_t k) {
    movers_[fields[k]].transport->advance(state.fields[fields[k]], step);
  };
  if (problem_.space->communicator.size() == 1 && problem_.space->owned > 2000)
    return for_each_index(fields.size(), move);
  // Ranks must talk about the same field at the same time, and from their main threads.
  without_subnormals([&] {
    for (std::size_t k = 0; k < fields.size(); ++k) move(k);
  });
}

void Movement::accelerate(State& state, double time, double step) {
  Field& potential = state.fields.back();
  const Field& attractant = state.fields[problem_.system.taxis->attractant];
  kappa_->for_blocks(state.fields, time, [&](const NodalProgram::Block& block) {
    block.evaluate(block.densities);
    for (std::size_t i = 0; i < block.nodes.size(); ++i)
      potential[block.nodes[i]] += step * block.outputs[i] * attractant[block.nodes[i]];
  });
}

void Movement::advance(State& state, double start, double step) {
  const double middle = start + step / 2;
  const auto& taxis = problem_.system.taxis;
  Field potential;
  if (taxis) {
    potential = state.fields.back();
    accelerate(state, middle, step / 2);
  }
  move_together(turns_[0], state, middle, step);
  if (taxis) {
    accelerate(state, middle, step / 2);
    for (std::size_t node = 0; node < potential.size(); ++node)
      potential[node] = (potential[node] + state.fields.back()[node]) / 2;
    problem_.space->update_ghosts(potential);
    Mover& follower = movers_[taxis->follower];
    follower.transport->set_flows(follower.conductance.with_taxis(potential, middle), true);
  }
  if (problem_.scenario.time.scheme == scenario::Scheme::strang)
    problem_.seams.lend_prey(state.fields, middle);
  move_together(turns_[1], state, middle, step);
}

}  // namespace skerry::solver
