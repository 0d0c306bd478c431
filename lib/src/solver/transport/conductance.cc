#include "solver/transport/conductance.h"

#include "support/sorted.h"
#include "support/threads.h"

namespace skerry::solver {

namespace {

/// Returns the Scharfetter-Gummel edge rate against the drift v: |v| / (exp(|v| / c) - 1), for the
/// conductance c. The scheme is exact for steady drift and diffusion along an edge. It is second
/// order at small Péclet numbers, upwind at large ones, and never gives a negative rate.
double against(double drift, double conductance) {
  return std::abs(drift) <= 1e-14 * conductance
             ? conductance
             : std::abs(drift) / std::expm1(std::abs(drift) / conductance);
}

/// Applies the preferences g at an edge's two nodes. With their harmonic mean on the edge, the flux
/// -d g ∇(u / g) multiplies the rate towards node i by 2 g_i / (g_1 + g_2).
void bias(EdgeRates& edge_rates, std::size_t edge, double first, double second) {
  if (first == second) return;
  edge_rates.values[2 * edge] *= 2 * (second / (first + second));
  edge_rates.values[2 * edge + 1] *= 2 * (first / (first + second));
}

EdgeRates directed(const EdgeRates& edge_rates) {
  EdgeRates both{std::vector<double>(2 * edge_rates.values.size()), false};
  for (int arc = 0; arc < std::ssize(both.values); ++arc) both.values[arc] = edge_rates[arc];
  return both;
}

}  // namespace

Conductance::Conductance(const DiscreteProblem& problem, std::size_t field,
                         const MapVariables& map_variables, std::optional<std::size_t> band)
    : problem_(problem),
      space_(*problem.space),
      field_(field),
      band_(band.value_or(problem.system.mobility_bands[field].size() - 1)),
      diffusivity_(
          problem,
          [&](const ZoneSystem& zone) { return zone.mobilities[field][band_].diffusivity; },
          map_variables),
      walls_(problem, field, band_, map_variables),
      advection_(problem, field, band_, map_variables) {
  if (const auto found = problem.supports.operators.find(field);
      found != problem.supports.operators.end()) {
    assembled_.emplace();
    for (const auto& [a, b] : space_.edges) {
      const auto entry = items_with(*found->second, &fem::EdgeConductance::nodes,
                                    mesh::Facet(space_.global_node[a], space_.global_node[b]));
      assembled_->push_back(entry.empty() ? 0 : entry.front().value);
    }
  }
  for (std::size_t k = 0; k < problem.config.jumps.size(); ++k) {
    const scenario::Jump& jump = problem.config.jumps[k];
    const JumpMap& map = problem.supports.jumps[k];
    if (jump.species != field || map.hop_diffusivity == 0) continue;
    hops_.push_back(
        {problem.at_nodes(
             [&](const ZoneSystem& zone) { return zone.mobilities[field][band_].jump_rates[k]; },
             map_variables),
         map.hop_diffusivity, map.hop_speed, jump.flies, k});
  }
}

bool Conductance::varies_in_time() const {
  return diffusivity_.varies_in_time() || advection_.varies_in_time() ||
         std::ranges::any_of(hops_,
                             [](const Hops& hops) { return hops.rate.depends(formula::on_time); });
}

double Conductance::resistance(const fem::InterfaceCoupling& link, double time,
                               double least) const {
  for (const int f : link.fences) {
    const scenario::Fence& fence = problem_.config.fences[f];
    if (field_ < problem_.config.species() && fence.stops[field_] && fence.period.contains(time))
      least += 1 / (fence.permeability * link.width);
  }
  return least;
}

void Conductance::add_links(EdgeRates& edge_rates, double time) const {
  if (!space_.communicator.any(!space_.links.empty())) return;
  // Without a fence, an interface link conducts 10,000 times as well as the best edge.
  double widest = edge_rates.values.empty() ? 0 : std::ranges::max(edge_rates.values);
  space_.communicator.max({&widest, 1});
  const std::size_t arcs = edge_rates.symmetric ? 1 : 2;
  for (const fem::InterfaceCoupling& link : space_.links) {
    for (std::size_t arc = 0; arc < arcs && !walls_.blocks(link); ++arc)
      edge_rates.values[arcs * link.edge + arc] += 1 / resistance(link, time, 1 / (1e4 * widest));
  }
}

std::vector<Walls::Crossing> Conductance::add_drift(EdgeRates& edge_rates,
                                                    std::vector<double>& drifts,
                                                    double time) const {
  std::vector<const fem::InterfaceCoupling*> unfenced;
  for (const fem::InterfaceCoupling& link : space_.links) {
    if (resistance(link, time, 0) == 0) unfenced.push_back(&link);
  }
  std::vector<Walls::Crossing> crossings = walls_.add_drift(drifts, unfenced);
  for_ranges(space_.edges.size(), 8192, [&](std::size_t begin, std::size_t end) {
    for (std::size_t e = begin; e < end; ++e) {
      const double least = against(drifts[e], edge_rates.values[2 * e]);
      edge_rates.values[2 * e] = least + std::max(drifts[e], 0.0);
      edge_rates.values[2 * e + 1] = least + std::max(-drifts[e], 0.0);
    }
  });
  return crossings;
}

/// Short jumps at the rate γ and of variance σ² have the flux -∇(γ σ² u / 2). They ignore the
/// Preference unless it is 0. Across an interface link, their flux is that across any line.
void Conductance::add_hops(EdgeRates& edge_rates, const Field& preferences, double time,
                           EdgeRateTerms* edge_rate_terms) {
  const std::vector<double>& weights = advection_.weights();
  for (Hops& hops : hops_) {
    Field rates(field_size(space_));
    hops.rate.evaluate({}, time, rates);
    space_.update_ghosts(rates);
    if (edge_rate_terms != nullptr)
      edge_rate_terms->hops[hops.jump].resize(edge_rates.values.size());
    const auto add = [&](int edge, double conductance) {
      for (int side = 0; side < 2; ++side) {
        if (!preferences.empty() && !(preferences[space_.edges[edge][1 - side]] > 0)) continue;
        edge_rates.values[2 * edge + side] += conductance * rates[space_.edges[edge][side]];
        if (edge_rate_terms != nullptr)
          edge_rate_terms->hops[hops.jump][2 * edge + side] += conductance;
      }
    };
    for (int edge = 0; edge < std::ssize(weights); ++edge)
      add(edge, hops.diffusivity * weights[edge]);
    for (const fem::InterfaceCoupling& link : space_.links) {
      if (hops.flies || resistance(link, time, 0) == 0) add(link.edge, hops.speed * link.width);
    }
  }
}

void Conductance::require_finite(const EdgeRates& edge_rates, double time) const {
  if (!space_.communicator.any(
          !std::ranges::all_of(edge_rates.values, [](double flow) { return std::isfinite(flow); })))
    return;
  throw InputError(std::string(advection_.is_empty()
                                   ? "a diffusivity"
                                   : "a diffusivity, Preference, Drift or Taxis") +
                   " is not a finite number between two nodes at t = " + std::to_string(time) +
                   ". Correct its formula.");
}

EdgeRates Conductance::at(const std::vector<Field>& fields, double time, double length,
                          EdgeRateTerms* edge_rate_terms) {
  const double averaged_over = fields_read().empty() ? length : 0;
  EdgeRates edge_rates{assembled_ ? *assembled_ : diffusivity_.weighted(time, averaged_over)};
  require_finite(edge_rates, time);
  std::vector<int> closed_edges = walls_.close_edges(edge_rates.values, time, averaged_over);
  if (edge_rate_terms != nullptr)
    *edge_rate_terms = {.conductances = edge_rates.values, .closed_edges = std::move(closed_edges)};
  if (advection_.is_empty() && hops_.empty()) {
    add_links(edge_rates, time);
    if (edge_rate_terms != nullptr) edge_rate_terms->walking = edge_rates;
    return edge_rates;
  }
  edge_rates = directed(edge_rates);
  std::vector<double> drifts;
  std::vector<Walls::Crossing> crossings;
  if (advection_.has_drift()) {
    drifts = advection_.drifts(fields, time, length);
    crossings = add_drift(edge_rates, drifts, time);
  }
  add_links(edge_rates, time);
  const Field preferences = advection_.preferences(time);
  const auto preference = [&](std::size_t edge, int end) {
    return preferences.empty() ? 1 : preferences[space_.edges[edge][end]];
  };
  for (std::size_t e = 0; e < space_.edges.size() && !preferences.empty(); ++e)
    bias(edge_rates, e, preference(e, 0), preference(e, 1));
  std::map<int, double> log_density_ratios;  // by edge; several interface links may share one
  for (std::size_t k = 0; k < space_.links.size(); ++k) {
    if (!walls_.blocks(space_.links[k]))
      log_density_ratios[space_.links[k].edge] = advection_.log_density_ratios()[k];
  }
  for (const auto& [edge, pull] : log_density_ratios)
    bias(edge_rates, edge, std::exp(std::min(-pull, 0.0)), std::exp(std::min(pull, 0.0)));
  if (edge_rate_terms != nullptr)
    *edge_rate_terms = {
        edge_rate_terms->conductances, drifts,   preferences, log_density_ratios, edge_rates, {},
        edge_rate_terms->closed_edges, crossings};
  if (!hops_.empty()) add_hops(edge_rates, preferences, time, edge_rate_terms);
  require_finite(edge_rates, time);
  if (!advection_.is_empty()) return edge_rates;

  // Return symmetric rates if possible, since their factorisation is half the size.
  EdgeRates undirected;
  for (std::size_t e = 0;
       e < space_.edges.size() && edge_rates.values[2 * e] == edge_rates.values[2 * e + 1]; ++e)
    undirected.values.push_back(edge_rates.values[2 * e]);
  return space_.communicator.any(undirected.values.size() < space_.edges.size()) ? edge_rates
                                                                                 : undirected;
}

}  // namespace skerry::solver
