#include "solver/transport/shore_terms.h"
#include "support/sorted.h"

#include <numbers>

namespace skerry::solver {
namespace {

using Stretch = ShoreCover::Stretch;

auto stretches_on(const fem::ShoreFace& face, const ShoreCover& cover) {
  return items_with(cover.stretches, &Stretch::facet, face.facet);
}

/// The checks before the run sample only some times, so the values are checked again here.
void require_finite(double sum, const Setting& typed, double time, const Communicator& ranks) {
  if (ranks.any(!std::isfinite(sum)))
    refuse(typed.place,
           "this is not a finite number at t = " + std::to_string(time) + ". Correct the formula.");
}

}  // namespace

ShoreTerms::ShoreTerms(const DiscreteProblem& problem, std::size_t species,
                       const MapVariables& map_variables)
    : problem_(problem) {
  for (std::size_t k = 0; k < problem.config.shores.size(); ++k) {
    const scenario::Shore& shore = problem.config.shores[k];
    if (shore.species != species) continue;
    shores_.push_back(k);
    is_lethal_anywhere_ = is_lethal_anywhere_ || shore.is_lethal;
    if (!shore.is_lethal) add_parts(k, map_variables);
  }
  if (is_lethal_anywhere_) find_lethal_nodes();
}

void ShoreTerms::add_parts(std::size_t shore, const MapVariables& map_variables) {
  const fem::Discretisation& space = *problem_.space;
  const std::size_t zones = problem_.system.zones.size();
  std::vector<std::vector<Point>> middles(zones);
  std::vector<std::vector<BoundaryPoint>> boundary_points(zones);
  for (const fem::ShoreFace& face : space.shore) {
    const Point start = space.part.nodes[face.nodes[0]];
    for (const auto& [facet, from, to] : stretches_on(face, problem_.supports.shores[shore])) {
      const double middle = (from + to) / 2;
      // The share of each end's hat function that lies in the stretch.
      const std::array shares = {2 * (to - from) * (1 - middle), 2 * (to - from) * middle};
      for (int end = 0; end < space.part.dimension; ++end) {
        if (space.owns(face.nodes[end]))
          boundary_points[face.zone].push_back(
              {face.nodes[end], shares[end] * face.widths[end], middles[face.zone].size()});
      }
      middles[face.zone].push_back(start + middle * (space.part.nodes[face.nodes[1]] - start));
    }
  }
  for (std::size_t z = 0; z < zones; ++z) {
    const ShoreFormulas& typed = problem_.system.zones[z].shores[shore];
    const auto program = [&](Expression e) {
      const Expression coefficient = positive_part(e);
      return SampledProgram({&coefficient, 1}, {}, middles[z], map_variables);
    };
    has_loss_ = has_loss_ || !typed.loss.is(0);
    loss_varies_in_time_ = loss_varies_in_time_ || typed.loss.depends(formula::on_time);
    if (!boundary_points[z].empty())
      parts_.push_back({shore, z, std::move(boundary_points[z]), program(typed.inflow),
                        program(typed.loss), !typed.inflow.is(0), middles[z]});
  }
}

/// A lethal shore ends at the node that is nearest to the end of its stretch.
void ShoreTerms::find_lethal_nodes() {
  const fem::Discretisation& space = *problem_.space;
  Field shore_at(field_size(space), -1);
  for (const std::size_t shore : shores_) {
    if (!problem_.config.shores[shore].is_lethal) continue;
    for (const fem::ShoreFace& face : space.shore) {
      for (const Stretch& stretch : stretches_on(face, problem_.supports.shores[shore])) {
        for (const double share : {stretch.from, stretch.to}) {
          const int node = face.nodes[share > 0.5 ? 1 : 0];
          if (space.owns(node))
            shore_at[node] = static_cast<double>(lethal_.try_emplace(node, shore).first->second);
        }
      }
    }
  }
  space.update_ghosts(shore_at);
  for (int arc = 0; arc < 2 * std::ssize(space.edges); ++arc) {
    const int from = space.edges[arc / 2][arc % 2];
    const double shore = shore_at[space.edges[arc / 2][1 - arc % 2]];
    if (shore >= 0 && space.owns(from) && shore_at[from] < 0)
      dirichlet_edges_.push_back({from, arc, static_cast<std::size_t>(shore)});
  }
}

void ShoreTerms::add_losses(EdgeRates& edge_rates, double time, double length) {
  if (!has_loss_) return;
  edge_rates.to_sea.assign(problem_.space->owned, 0);
  std::vector<double> sums(problem_.config.shores.size());
  for (Part& part : parts_) {
    const std::vector<double> loss = part.loss.values(time, length);
    for (BoundaryPoint& boundary_point : part.boundary_points) {
      boundary_point.loss = loss[boundary_point.point] * boundary_point.width;
      edge_rates.to_sea[boundary_point.node] += boundary_point.loss;
      sums[part.shore] += boundary_point.loss;
    }
  }
  for (const std::size_t k : shores_)
    require_finite(sums[k], problem_.config.shores[k].loss, time, problem_.space->communicator);
}

Field ShoreTerms::inflows_at(double time) {
  Field rates(problem_.space->owned);
  for (Part& part : parts_) {
    const std::vector<double> inflow = part.inflow.values(time);
    for (const BoundaryPoint& boundary_point : part.boundary_points)
      rates[boundary_point.node] += inflow[boundary_point.point] * boundary_point.width;
  }
  return rates;
}

void ShoreTerms::close_lethal_nodes(Field& open) const {
  for (const auto& entry : lethal_) open[entry.first] = 0;
}

std::vector<int> ShoreTerms::drained_nodes() const {
  std::vector<int> nodes;
  for (const Part& part : parts_) {
    for (const BoundaryPoint& boundary_point : part.boundary_points)
      nodes.push_back(boundary_point.node);
  }
  for (const DirichletEdge& dirichlet_edge : dirichlet_edges_) nodes.push_back(dirichlet_edge.node);
  return nodes;
}

std::vector<Inflow> ShoreTerms::inflows(const Span& span, std::span<const double> shares,
                                        std::span<double> arrived, std::span<double> lost) {
  // The linear function through the two Gauss points has the inflow's mean, to fourth order.
  const double offset = span.length * std::numbers::inv_sqrt3 / 2;
  std::vector<Inflow> lines;
  for (Part& part : parts_) {
    if (!part.has_inflow) continue;
    const std::vector<double> early = part.inflow.values(span.middle() - offset);
    const std::vector<double> late = part.inflow.values(span.middle() + offset);
    for (const BoundaryPoint& boundary_point : part.boundary_points) {
      const std::size_t k = boundary_point.point;
      const double width = shares[part.zone] * boundary_point.width;
      const double mean = width * (early[k] + late[k]) / 2;
      arrived[part.shore] += mean * span.length;
      if (const auto lethal = lethal_.find(boundary_point.node); lethal != lethal_.end()) {
        lost[lethal->second] += mean * span.length;
      } else if (mean > 0) {
        lines.push_back({boundary_point.node, mean, width * (late[k] - early[k]) / (2 * offset)});
      }
    }
  }
  return lines;
}

void ShoreTerms::move(Transport& transport, Field& u, std::span<const double> shares, State& state,
                      const Span& span) {
  const fem::Discretisation& space = *problem_.space;
  const std::size_t count = problem_.config.shores.size();
  std::vector<double> tally(2 * count);
  const std::span<double> arrived = std::span(tally).first(count);
  const std::span<double> lost = std::span(tally).last(count);

  for (const auto& [node, shore] : lethal_) lost[shore] += space.mass[node] * u[node];

  transport.advance(u, span.length, inflows(span, shares, arrived, lost));

  auto exposure = transport.exposures().begin();  // in the order of drained_nodes()
  for (const Part& part : parts_) {
    for (const BoundaryPoint& boundary_point : part.boundary_points)
      lost[part.shore] += boundary_point.loss * *exposure++;
  }
  for (const DirichletEdge& dirichlet_edge : dirichlet_edges_)
    lost[dirichlet_edge.shore] += transport.edge_rates()[dirichlet_edge.arc] * *exposure++;
  space.communicator.sum(tally);
  for (const std::size_t k : shores_) {
    require_finite(arrived[k], problem_.config.shores[k].inflow, span.start, space.communicator);
    state.arrived[k] += arrived[k];
    state.lost[k] += lost[k];
  }
}

}  // namespace skerry::solver
