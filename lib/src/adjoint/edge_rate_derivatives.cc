#include "adjoint/edge_rate_derivatives.h"

namespace skerry::adjoint {
namespace {

std::vector<Patch> patches_on_edges(const Context& context, std::size_t field, std::size_t band) {
  const fem::Discretisation& space = *context.problem.space;
  std::vector<Patch> patches;
  for (std::size_t z = 0; z < space.couplings.size(); ++z) {
    const solver::Mobility& mobility = context.symbolic.zones[z].mobilities[field][band];
    std::vector<Expression> formulas = {mobility.diffusivity, mobility.drift[0], mobility.drift[1]};
    if (formula::parameters_in(formulas).empty()) continue;
    std::vector<int> edges;
    std::vector<double> weights;
    for (const auto& [edge, weight] : space.couplings[z]) {
      edges.push_back(edge);
      weights.push_back(weight);
    }
    patches.push_back(weighted_patch(std::move(formulas), std::move(edges),
                                     solver::edge_middles(space, z), std::move(weights)));
  }
  return patches;
}

/// The edge rate against a drift v is c B(v / c), with B(x) = x / (exp(x) - 1). Returns its
/// derivatives with respect to c and v. The rate in the direction of the drift is greater by v.
std::array<double, 2> upwind_derivatives(double drift, double conductance) {
  if (drift == 0) return {1, -0.5};
  const double x = drift / conductance;
  if (std::abs(x) < 1e-4) return {1, x / 6 - 0.5};
  if (std::abs(x) > 500) return {0, x > 0 ? 0.0 : -1.0};
  const double b = x / std::expm1(x);
  return {b * (b + x), b * (1 - b - x) / x};
}

}  // namespace

EdgeRateDerivatives::EdgeRateDerivatives(const Context& context, std::size_t field,
                                         std::size_t band)
    : context_(context),
      space_(*context.problem.space),
      attractants_(context.symbolic.attractants(context.problem.config, field)),
      on_edges_(patches_on_edges(context, field, band), {}, 0, context.map_variables),
      on_nodes_(context.at_nodes([&](const solver::ZoneSystem& zone) {
        std::vector<Expression> list = {zone.mobilities[field][band].preference};
        std::ranges::copy(zone.mobilities[field][band].jump_rates, std::back_inserter(list));
        return list;
      }),
                {}, 0, context.map_variables) {
  if (std::ranges::any_of(context.symbolic.zones, [&](const solver::ZoneSystem& zone) {
        return !formula::parameters_in(zone.mobilities[field][band].drift).empty();
      }))
    bearings_ = solver::edge_bearings(space_, context.map_variables);
  if (!reads_fields()) return;
  weights_.resize(space_.edges.size());
  for (const auto& couplings : space_.couplings) {
    for (const auto& [edge, weight] : couplings) weights_[edge] += weight;
  }

  const std::vector<Patch> patches = context.at_nodes([&](const solver::ZoneSystem& zone) {
    std::vector<Expression> list = {zone.mobilities[field][band].diffusivity};
    std::ranges::copy(zone.mobilities[field][band].sensitivities, std::back_inserter(list));
    return list;
  });
  sensitivities_.emplace(patches, context.symbolic.densities, context.map_variables);
  by_sensitivities_.emplace(patches, context.symbolic.densities, context.symbolic.species(),
                            context.map_variables);
}

bool EdgeRateDerivatives::is_needed() const {
  return reads_fields() || on_edges_.has_unknowns() || on_nodes_.has_unknowns();
}

EdgeRateDerivatives::Parts EdgeRateDerivatives::parts_of(
    std::span<const double> by_arc, const solver::EdgeRateTerms& edge_rate_terms) const {
  const Field by_edge(space_.edges.size());
  Parts parts{by_edge, by_edge, by_edge, context_.zeros()};
  for (std::size_t e = 0; e < by_edge.size(); ++e) {
    const auto [a, b] = space_.edges[e];
    const double first = edge_rate_terms.preferences.empty() ? 1 : edge_rate_terms.preferences[a];
    const double second = edge_rate_terms.preferences.empty() ? 1 : edge_rate_terms.preferences[b];
    const double onward = first == second ? 0.5 : second / (first + second);
    const auto pull = edge_rate_terms.log_density_ratios.find(static_cast<int>(e));
    const double pulled =
        pull == edge_rate_terms.log_density_ratios.end() ? 0.5 : 1 / (1 + std::exp(-pull->second));
    const double there = by_arc[2 * e] * 4 * onward * pulled;
    const double back = by_arc[2 * e + 1] * 4 * (1 - onward) * (1 - pulled);
    const auto [by_conductance, by_drift] =
        upwind_derivatives(edge_rate_terms.drifts.empty() ? 0 : edge_rate_terms.drifts[e],
                           edge_rate_terms.conductances[e]);
    parts.conductances[e] = (there + back) * by_conductance;
    parts.drifts[e] = (there + back) * by_drift + there;
    // The derivatives with respect to the logarithms of the two edge rates.
    const double forth = by_arc[2 * e] * edge_rate_terms.walking[static_cast<int>(2 * e)];
    const double hither = by_arc[2 * e + 1] * edge_rate_terms.walking[static_cast<int>(2 * e + 1)];
    if (pull != edge_rate_terms.log_density_ratios.end())
      parts.log_density_ratios[e] = forth * (1 - pulled) - hither * pulled;
    if (first == 0 || second == 0) continue;
    const double by_log_ratio = forth * (1 - onward) - hither * onward;
    parts.preferences[a] -= by_log_ratio / first;
    parts.preferences[b] += by_log_ratio / second;
  }
  for (const int edge : edge_rate_terms.closed_edges) parts.conductances[edge] = 0;
  const Field by_drift = edge_rate_terms.crossings.empty() ? Field() : parts.drifts;
  for (const auto& [link_edge, edge, share] : edge_rate_terms.crossings)
    parts.drifts[edge] += share * by_drift[link_edge];
  return parts;
}

void EdgeRateDerivatives::apply_taxis(const Parts& parts, double time,
                                      const std::vector<Field>& fields,
                                      std::vector<Field>& by_field, bool counts) {
  std::vector<Input> rows = inputs_from(std::span(fields).first(context_.symbolic.species()));
  std::vector<Field> values(1 + attractants_.size(), context_.zeros());
  std::vector<Field> seeds = values;
  sensitivities_->apply(time, rows, values);
  std::vector<bool> is_link(space_.edges.size());
  for (const fem::InterfaceCoupling& link : space_.links) is_link[link.edge] = true;
  for (std::size_t k = 0; k < attractants_.size(); ++k) {
    const Field& attractant = fields[attractants_[k]];
    for (std::size_t e = 0; e < space_.edges.size(); ++e) {
      const auto [a, b] = space_.edges[e];
      const double sensitivity = (values[k + 1][a] + values[k + 1][b]) / 2;
      if (!std::isfinite(sensitivity)) continue;
      const double difference = attractant[b] - attractant[a];
      double by_rise = parts.drifts[e] * weights_[e];
      if (const double d = (values[0][a] + values[0][b]) / 2; is_link[e] && d > 0) {
        by_rise += parts.log_density_ratios[e] / d;
        for (const int node : {a, b})
          seeds[0][node] -= parts.log_density_ratios[e] * sensitivity * difference / (2 * d * d);
      }
      for (const int node : {a, b}) seeds[k + 1][node] += by_rise * difference / 2;
      by_field[attractants_[k]][a] -= by_rise * sensitivity;
      by_field[attractants_[k]][b] += by_rise * sensitivity;
    }
  }
  std::vector<Field> by_density(rows.size(), context_.zeros());
  std::ranges::copy(inputs_from(seeds), std::back_inserter(rows));
  by_sensitivities_->apply(time, rows, by_density, counts);
  for (std::size_t s = 0; s < by_density.size(); ++s)
    std::ranges::transform(by_field[s], by_density[s], by_field[s].begin(), std::plus());
}

void EdgeRateDerivatives::apply(std::span<const double> by_arc,
                                const solver::EdgeRateTerms& edge_rate_terms, double time,
                                const std::vector<Field>& fields, std::vector<Field>& by_field,
                                bool counts) {
  Parts parts = parts_of(by_arc, edge_rate_terms);
  if (sensitivities_) apply_taxis(parts, time, fields, by_field, counts);
  if (!counts) return;
  std::vector<Field> seeds(3, Field(space_.edges.size()));
  seeds[0] = std::move(parts.conductances);
  for (std::size_t e = 0; e < bearings_.size(); ++e) {
    seeds[1][e] = parts.drifts[e] * bearings_[e].x;
    seeds[2][e] = parts.drifts[e] * bearings_[e].y;
  }
  on_edges_.apply(time, inputs_from(seeds), {});
  seeds.assign(1 + context_.problem.config.jumps.size(), context_.zeros());
  seeds[0] = std::move(parts.preferences);
  for (const auto& [jump, conductances] : edge_rate_terms.hops) {
    for (std::size_t arc = 0; arc < conductances.size(); ++arc)
      seeds[1 + jump][space_.edges[arc / 2][arc % 2]] += by_arc[arc] * conductances[arc];
  }
  on_nodes_.apply(time, inputs_from(seeds), {});
}

void EdgeRateDerivatives::finish(Derivatives& derivatives) {
  on_edges_.finish(derivatives);
  on_nodes_.finish(derivatives);
  if (by_sensitivities_) by_sensitivities_->finish(derivatives);
}

}  // namespace skerry::adjoint
