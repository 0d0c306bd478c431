#include "solver/transport/advection.h"

namespace skerry::solver {

namespace {

/// Returns, at each node, the unit vector in the direction of increasing latitude.
std::vector<Point> true_north(const fem::Discretisation& space, const MapVariables& map_variables) {
  const double offset = 1e-4 * std::max(space.bounds.width(), space.bounds.height());
  const auto latitudes = [&](Point shift) {
    std::vector<Point> points = space.part.nodes;
    for (Point& p : points) p = p + shift;
    return map_variables("lat", points);
  };
  const std::vector<double> here = latitudes({});
  const std::vector<double> along_x = latitudes({offset, 0});
  const std::vector<double> along_y = latitudes({0, offset});
  std::vector<Point> north;
  for (std::size_t node = 0; node < here.size(); ++node) {
    const Point derivative = {along_x[node] - here[node], along_y[node] - here[node]};
    north.push_back((1 / norm(derivative)) * derivative);
  }
  return north;
}

}  // namespace

std::vector<Point> edge_middles(const fem::Discretisation& space, std::size_t zone) {
  std::vector<Point> middles;
  middles.reserve(space.couplings[zone].size());
  for (const fem::Coupling& coupling : space.couplings[zone]) {
    const auto [a, b] = space.edges[coupling.edge];
    middles.push_back(midpoint(space.part.nodes[a], space.part.nodes[b]));
  }
  return middles;
}

std::vector<Point> edge_bearings(const fem::Discretisation& space,
                                 const MapVariables& map_variables) {
  const std::vector<Point> norths =
      space.part.crs ? true_north(space, map_variables) : std::vector<Point>();
  std::vector<Point> bearings;
  bearings.reserve(space.edges.size());
  for (const auto& [a, b] : space.edges) {
    const Point edge = space.part.nodes[b] - space.part.nodes[a];
    const Point north = norths.empty() ? Point{0, 1} : midpoint(norths[a], norths[b]);
    bearings.push_back({cross(edge, north), dot(edge, north)});
  }
  return bearings;
}

EdgeProgram::EdgeProgram(const DiscreteProblem& problem,
                         const std::function<Expression(const ZoneSystem&)>& pick,
                         const MapVariables& map_variables)
    : space_(*problem.space) {
  for (std::size_t z = 0; z < space_.couplings.size(); ++z) {
    const Expression formula = pick(problem.system.zones[z]);
    by_zone_.emplace_back(std::span(&formula, 1), std::span<const Expression>(),
                          edge_middles(space_, z), map_variables);
  }
}

bool EdgeProgram::varies_in_time() const {
  return std::ranges::any_of(by_zone_, &SampledProgram::varies_in_time);
}

std::vector<double> EdgeProgram::weighted(double time, double length) {
  std::vector<double> sums(space_.edges.size());
  for (std::size_t z = 0; z < by_zone_.size(); ++z) {
    const std::vector<double> values = by_zone_[z].values(time, length);
    for (std::size_t k = 0; k < values.size(); ++k)
      sums[space_.couplings[z][k].edge] += values[k] * space_.couplings[z][k].weight;
  }
  return sums;
}

Advection::Advection(const DiscreteProblem& problem, std::size_t field, std::size_t band,
                     const MapVariables& map_variables)
    : space_(*problem.space),

      pulls_(space_.links.size()) {
  const EquationSystem& system = problem.system;
  const auto mobility = [&](const ZoneSystem& zone) -> const Mobility& {
    return zone.mobilities[field][band];
  };
  const auto anywhere = [&](auto holds) {
    return std::ranges::any_of(system.zones,
                               [&](const ZoneSystem& zone) { return holds(mobility(zone)); });
  };
  if (anywhere([](const Mobility& own) { return !own.preference.is(1); }))
    preference_ = problem.at_nodes(
        [&](const ZoneSystem& zone) { return mobility(zone).preference; }, map_variables);
  if (anywhere([](const Mobility& own) { return !own.drift[0].is(0) || !own.drift[1].is(0); })) {
    for (std::size_t axis = 0; axis < 2; ++axis)
      velocity_.emplace_back(
          problem, [&](const ZoneSystem& zone) { return mobility(zone).drift[axis]; },
          map_variables);
    bearings_ = edge_bearings(space_, map_variables);
  }
  const std::vector<std::size_t> attractants = system.attractants(problem.config, field);
  for (std::size_t k = 0; k < attractants.size(); ++k) {
    if (!anywhere([&](const Mobility& own) { return !own.sensitivities[k].is(0); })) continue;
    attractants_.push_back(
        {attractants[k],
         problem.at_nodes([&](const ZoneSystem& zone) { return mobility(zone).sensitivities[k]; },
                          map_variables)});
    fields_read_.push_back(attractants_.back().attractant);
    for (const ZoneSystem& zone : system.zones) {
      for (const Expression density :
           formula::variables_in({&mobility(zone).sensitivities[k], 1}, formula::on_state))
        fields_read_.push_back(std::ranges::find(system.densities, density) -
                               system.densities.begin());
    }
  }
  if (!attractants_.empty() && space_.communicator.any(!space_.links.empty()))
    diffusivity_ = problem.at_nodes(
        [&](const ZoneSystem& zone) { return mobility(zone).diffusivity; }, map_variables);
}

bool Advection::varies_in_time() const {
  return !fields_read_.empty() || (preference_ && preference_->depends(formula::on_time)) ||
         std::ranges::any_of(velocity_, &EdgeProgram::varies_in_time);
}

const std::vector<double>& Advection::weights() {
  if (!weights_.empty()) return weights_;
  weights_.resize(space_.edges.size());
  for (const auto& couplings : space_.couplings) {
    for (const auto& [edge, weight] : couplings) weights_[edge] += weight;
  }
  return weights_;
}

Field Advection::at_all_nodes(NodalProgram& program, const std::vector<Field>& fields,
                              double time) const {
  Field values(field_size(space_));
  program.evaluate(fields, time, values);
  space_.update_ghosts(values);
  return values;
}

Field Advection::preferences(double time) {
  return preference_ ? at_all_nodes(*preference_, {}, time) : Field();
}

void Advection::add_velocity(std::vector<double>& drifts, double time, double length) {
  const std::vector<double> eastward = velocity_[0].weighted(time, length);
  const std::vector<double> northward = velocity_[1].weighted(time, length);
  for (std::size_t e = 0; e < drifts.size(); ++e)
    drifts[e] += eastward[e] * bearings_[e].x + northward[e] * bearings_[e].y;
}

void Advection::add_taxis(std::vector<double>& drifts, const std::vector<Field>& fields,
                          double time) {
  const std::vector<double>& w = weights();
  const Field diffusivity = diffusivity_ ? at_all_nodes(*diffusivity_, {}, time) : Field();
  std::ranges::fill(pulls_, 0);
  for (Attractant& followed : attractants_) {
    const Field sensitivity = at_all_nodes(followed.sensitivity, fields, time);
    const Field& attractant = fields[followed.attractant];
    const auto rise = [&](std::size_t e) {
      const auto [a, b] = space_.edges[e];
      return attractant[a] == attractant[b]
                 ? 0
                 : (sensitivity[a] + sensitivity[b]) / 2 * (attractant[b] - attractant[a]);
    };
    for (std::size_t e = 0; e < drifts.size(); ++e) drifts[e] += w[e] * rise(e);
    for (std::size_t k = 0; k < pulls_.size(); ++k) {
      const auto [a, b] = space_.edges[space_.links[k].edge];
      pulls_[k] +=
          rise(space_.links[k].edge) / std::max((diffusivity[a] + diffusivity[b]) / 2, 1e-100);
    }
  }
}

std::vector<double> Advection::drifts(const std::vector<Field>& fields, double time,
                                      double length) {
  std::vector<double> sums(space_.edges.size());
  if (!velocity_.empty()) add_velocity(sums, time, length);
  if (!attractants_.empty()) add_taxis(sums, fields, time);
  return sums;
}

}  // namespace skerry::solver
