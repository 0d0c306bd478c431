#include <skerry/solver/transport/transport.h>

#include <skerry/solver/nodal.h>
#include <skerry/support/threads.h>

#include <numbers>
#include <numeric>

namespace skerry::solver {

namespace {

/// On a mesh that outgrows the cache, two sparse solves cost about as much as 16 passes; on a small
/// one, or with steps that keep changing, the passes are worth more.
double passes_worth_two_solves(const scenario::Time& time, std::size_t nodes) {
  return nodes > 20'000 && time.step ? 16 : 64;
}

}  // namespace

double amplification(const scenario::Time& time, std::size_t nodes, double exits, double z) {
  if (time.scheme == scenario::Scheme::lie) return z < 1 ? 1 / (1 - z) : HUGE_VAL;
  const double reach = exits / courant_limit;
  if (reach > passes_worth_two_solves(time, nodes)) {
    const double stage = 1 / (1 - (1 - std::numbers::sqrt2 / 2) * z);
    return stage > 0 ? stage * (stage + std::numbers::sqrt2 * (stage - 1)) : HUGE_VAL;
  }
  const PassRule rule = PassRule::reaching(reach);
  double sum = 0;
  for (std::size_t k = 0; k < rule.powers.size(); ++k)
    sum += rule.weights[k] * std::pow(1 + z / rule.reach, rule.powers[k]);
  return sum;
}

std::shared_ptr<const ImplicitNodes> Network::all_nodes() {
  const std::scoped_lock lock(mutex_);
  if (!all_nodes_)
    all_nodes_ = std::make_shared<ImplicitNodes>(stencil, Field(stencil.space.nodes(), 1));
  return all_nodes_;
}

Transport::Transport(Network& network, const scenario::Time& time, bool is_signed)
    : network_(network),
      time_(time),
      generator_{.stencil = network.stencil, .is_signed = is_signed} {
  const std::size_t size = field_size(network.stencil.space);
  generator_.open.assign(size, 1);
  generator_.exit_rates.resize(size);
}

void Transport::set_flows(Flows flows, bool fleeting) {
  const Stencil& stencil = network_.stencil;
  const fem::Discretisation& space = stencil.space;
  if (!space.communicator.any(flows.values != generator_.flows.values)) return;
  recent_.clear();
  generator_.inflow_rates.clear();
  fleeting_ = fleeting;
  generator_.flows = std::move(flows);
  at_rest_ = !space.communicator.any(
      std::ranges::any_of(generator_.flows.values, [](double flow) { return flow > 0; }));
  for_ranges(space.owned, 8192, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      double outflow = 0;
      stencil.for_neighbours(static_cast<int>(node), [&](int /*other*/, int way) {
        outflow += generator_.flows[reverse(way)];
      });
      generator_.exit_rates[node] = outflow / space.mass[node];
    }
  });
}

void Transport::set_sinks(const std::function<void(Field&)>& fill) {
  fill(generator_.open);
  network_.stencil.space.update_ghosts(generator_.open);
  generator_.has_sinks = std::ranges::find(generator_.open, 0) != generator_.open.end();
}

/// The exit rate that all but a few small nodes stay below. A histogram finds the same rate on any
/// number of ranks; its bins are offset so that no round number lies on an edge.
double Transport::usual_exit_rate() const {
  constexpr double share_of_nodes = 0.0301;
  constexpr double share_of_mass = 0.01001;
  constexpr std::size_t bins = 1024;
  constexpr double bins_per_octave = 16;
  const fem::Discretisation& space = network_.stencil.space;
  // The nodes of an open fence are as good as one, and always implicit.
  Field rates = generator_.exit_rates;
  for (const fem::GateCoupling& gate : space.gates)
    rates[space.edges[gate.edge][0]] = rates[space.edges[gate.edge][1]] = 0;
  double highest = std::ranges::max(rates);
  space.communicator.max({&highest, 1});
  if (highest == 0) return 0;

  std::vector<double> shares(2 * bins);  // of the nodes, then of the mass
  const double whole_mass = std::accumulate(space.zone_areas.begin(), space.zone_areas.end(), 0.0);
  for (std::size_t node = 0; node < space.owned; ++node) {
    const auto bin = static_cast<std::size_t>(
        std::min(bins - 1.0, 0.37 + bins_per_octave * std::log2(highest / rates[node])));
    shares[bin] += 1.0 / static_cast<double>(space.global_nodes);
    shares[bins + bin] += space.mass[node] / whole_mass;
  }
  space.communicator.sum(shares);
  std::size_t bin = 0;
  for (double nodes = 0, mass = 0; bin + 1 < bins; ++bin) {
    nodes += shares[bin];
    mass += shares[bins + bin];
    if (nodes > share_of_nodes || mass > share_of_mass) break;
  }
  const double usual = highest * std::exp2((0.37 - static_cast<double>(bin)) / bins_per_octave);
  return highest < 1.6 * usual ? highest : usual;
}

std::unique_ptr<Propagator> Transport::choose(double step) {
  if (time_.scheme == scenario::Scheme::lie)
    return backward_euler(generator_, network_.all_nodes(), step);
  const fem::Discretisation& space = network_.stencil.space;
  // A factorisation that serves only one step moves the balance far towards the passes.
  const double most_passes = fleeting_ && space.part.dimension == 2
                                 ? 500
                                 : passes_worth_two_solves(time_, space.global_nodes);
  const double reach = step * usual_exit_rate() / courant_limit;
  if (reach > most_passes) return two_stage_implicit(generator_, network_.all_nodes(), step);
  return explicit_passes(generator_, step, PassRule::reaching(reach));
}

void Transport::advance(Field& u, double step) {
  const fem::Discretisation& space = network_.stencil.space;
  const auto owned = std::span(u).first(space.owned);
  if (!space.communicator.any(std::ranges::any_of(owned, [](double value) { return value != 0; })))
    return;
  if (generator_.has_sinks) {
    for_ranges(space.owned, 32768, [&](std::size_t begin, std::size_t end) {
      for (std::size_t node = begin; node < end; ++node) u[node] *= generator_.open[node];
    });
  }
  if (at_rest_) return;
  auto known = std::ranges::find(recent_, step, &decltype(recent_)::value_type::first);
  if (known == recent_.end()) {
    if (recent_.size() == 4) recent_.pop_back();
    known = recent_.emplace(recent_.begin(), step, choose(step));
  }
  known->second->advance(u);
}

}  // namespace skerry::solver
