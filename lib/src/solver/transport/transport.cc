#include "solver/transport/transport.h"

#include "solver/nodal.h"
#include "support/ensure.h"
#include "support/threads.h"

#include <numbers>
#include <numeric>

namespace skerry::solver {

namespace {

/// On a mesh with fewer nodes than this, either method takes next to no time.
constexpr std::size_t few_nodes = 2000;

/// A factorisation in two dimensions costs about as much as this many explicit substeps.
constexpr double substeps_worth_a_factorisation = 500;

/// The number of cached propagators: automatic steps use a whole and a half step, at two lengths.
constexpr std::size_t propagators_kept = 4;

/// The least work that is worth a task of its own, in nodes.
constexpr std::size_t stencil_grain = 8192;
constexpr std::size_t vector_grain = 32768;

/// Returns the number of explicit substeps above which two sparse solves are taken instead. They
/// cost about 16 substeps. More are allowed when the step keeps changing, so that factorisations
/// count too, and on a small mesh, since the substeps are more accurate.
double substeps_worth_two_solves(const TransportMethod& method, std::size_t nodes) {
  return nodes > few_nodes && method.has_fixed_steps ? 16 : 64;
}

}  // namespace

Transport::Transport(const DiscreteSpace& discrete_space, const TransportMethod& method,
                     bool is_signed)
    : discrete_space_(discrete_space),
      method_(method),
      generator_{.stencil = discrete_space.stencil, .is_signed = is_signed} {
  const std::size_t size = field_size(discrete_space.stencil.space);
  generator_.open.assign(size, 1);
  generator_.exit_rates.resize(size);
}

void Transport::set_edge_rates(EdgeRates edge_rates, bool fleeting) {
  const Stencil& stencil = discrete_space_.stencil;
  const fem::Discretisation& space = stencil.space;
  // With no negative rate, the elimination never subtracts, and so keeps densities non-negative.
  ensure(generator_.is_signed ||
             std::ranges::none_of(edge_rates.to_sea, [](double flow) { return flow < 0; }),
         "no animals come back from the sea");
  if (!space.communicator.any(edge_rates.values != generator_.edge_rates.values ||
                              edge_rates.to_sea != generator_.edge_rates.to_sea))
    return;
  recent_.clear();
  generator_.inflow_rates.clear();
  fleeting_ = fleeting;
  generator_.edge_rates = std::move(edge_rates);
  const std::vector<double>& to_sea = generator_.edge_rates.to_sea;
  for_ranges(space.owned, stencil_grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      double outflow = to_sea.empty() ? 0 : to_sea[node];
      stencil.for_neighbours(static_cast<int>(node), [&](int /*other*/, int arc) {
        outflow += generator_.edge_rates[reverse(arc)];
      });
      generator_.exit_rates[node] = outflow / space.mass[node];
    }
  });
  at_rest_ = !space.communicator.any(
      std::ranges::any_of(generator_.exit_rates, [](double rate) { return rate > 0; }));
  if (method_.corrects_mass) correction_.emplace(stencil, generator_.edge_rates);
}

void Transport::set_sinks(const std::function<void(Field&)>& fill) {
  fill(generator_.open);
  discrete_space_.stencil.space.update_ghosts(generator_.open);
  generator_.has_sinks = std::ranges::find(generator_.open, 0) != generator_.open.end();
}

/// Returns the exit rate that all but a few small nodes stay below. A histogram gives the same rate
/// on any number of ranks; its bins are offset so that no round number lies on a bin's boundary.
double Transport::usual_exit_rate() const {
  // Up to 3% of the nodes and 1% of the mass may be left to the implicit part of a substep. The
  // limits are slightly higher, so that no regular grid meets them exactly.
  constexpr double share_of_nodes = 0.0301;
  constexpr double share_of_mass = 0.01001;
  // If the highest rate is within this factor of the usual one, more substeps are cheaper than an
  // implicit part.
  constexpr double cheap_excess = 1.6;
  constexpr double bin_offset = 0.37;
  constexpr std::size_t bins = 1024;
  constexpr double bins_per_octave = 16;
  const fem::Discretisation& space = discrete_space_.stencil.space;
  // The two nodes of an open interface link act as one, so its edge rates do not limit the substep.
  Field rates = generator_.exit_rates;
  for (const fem::InterfaceCoupling& link : space.links)
    rates[space.edges[link.edge][0]] = rates[space.edges[link.edge][1]] = 0;
  double highest = std::ranges::max(rates);
  space.communicator.max({&highest, 1});
  if (highest == 0) return 0;

  std::vector<double> shares(2 * bins);  // of the nodes, then of the mass
  const double whole_mass = std::accumulate(space.zone_areas.begin(), space.zone_areas.end(), 0.0);
  for (std::size_t node = 0; node < space.owned; ++node) {
    const auto bin = static_cast<std::size_t>(
        std::min(bins - 1.0, bin_offset + bins_per_octave * std::log2(highest / rates[node])));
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
  const double usual =
      highest * std::exp2((bin_offset - static_cast<double>(bin)) / bins_per_octave);
  return highest < cheap_excess * usual ? highest : usual;
}

std::unique_ptr<Propagator> Transport::choose(double step) {
  if (method_.order == 1) return backward_euler(generator_, discrete_space_.all_nodes(), step);
  const fem::Discretisation& space = discrete_space_.stencil.space;
  // If a factorisation would serve only one step, far more explicit substeps are worth taking.
  const double most_substeps = fleeting_ && space.part.dimension == 2
                                   ? substeps_worth_a_factorisation
                                   : substeps_worth_two_solves(method_, space.global_nodes);
  const double reach = step * usual_exit_rate() / courant_limit;
  if (reach > most_substeps || method_.is_implicit)
    return two_stage_implicit(generator_, discrete_space_.all_nodes(), step);
  return explicit_substeps(generator_, step, SubstepRule::reaching(reach));
}

void Transport::advance(Field& u, double step, std::vector<Inflow> inflows) {
  const fem::Discretisation& space = discrete_space_.stencil.space;
  generator_.inflows = std::move(inflows);
  generator_.exposures.assign(generator_.watched.size(), 0);
  const bool is_fed = !generator_.inflows.empty();
  const auto owned = std::span(u).first(space.owned);
  if (!space.communicator.any(is_fed ||
                              std::ranges::any_of(owned, [](double value) { return value != 0; })))
    return;
  if (generator_.has_sinks) {
    for_ranges(space.owned, vector_grain, [&](std::size_t begin, std::size_t end) {
      for (std::size_t node = begin; node < end; ++node) u[node] *= generator_.open[node];
    });
  }
  if (at_rest_) return generator_.land(u, step, step / 2, step, step);
  auto known = std::ranges::find(recent_, step, &decltype(recent_)::value_type::first);
  if (known == recent_.end()) {
    if (recent_.size() == propagators_kept) recent_.pop_back();
    known = recent_.emplace(recent_.begin(), step, choose(step));
  }
  const bool is_corrected = correction_ && !generator_.is_signed;
  if (is_corrected) before_ = u;
  known->second->advance(u);
  if (is_corrected) correction_->apply(before_, u, generator_.open, generator_.scratch[0]);
}

}  // namespace skerry::solver
