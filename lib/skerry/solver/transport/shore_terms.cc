#include <skerry/solver/transport/shore_terms.h>
#include <skerry/support/sorted.h>

#include <numbers>

namespace skerry::solver {
namespace {

using Stretch = ShoreCover::Stretch;

auto stretches_on(const fem::ShoreFace& face, const ShoreCover& cover) {
  return items_with(cover.stretches, &Stretch::facet, face.facet);
}

/// The values were checked at some times before the run, and these are others.
void require_finite(double sum, const Setting& typed, double time, const fem::Communicator& ranks) {
  if (ranks.any(!std::isfinite(sum)))
    refuse(typed.place,
           "this is not a finite number at t = " + std::to_string(time) + ". Correct the formula.");
}

}  // namespace

ShoreTerms::ShoreTerms(const Problem& problem, std::size_t species,
                       const MapVariables& map_variables)
    : problem_(problem) {
  for (std::size_t k = 0; k < problem.protocol.shores.size(); ++k) {
    const scenario::Shore& shore = problem.protocol.shores[k];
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
  std::vector<std::vector<Foothold>> footholds(zones);
  for (const fem::ShoreFace& face : space.shore) {
    const Point start = space.part.nodes[face.nodes[0]];
    for (const auto& [facet, from, to] : stretches_on(face, problem_.footprints.shores[shore])) {
      const double middle = (from + to) / 2;
      // The share of each end's hat function that lies in the stretch.
      const std::array shares = {2 * (to - from) * (1 - middle), 2 * (to - from) * middle};
      for (int end = 0; end < space.part.dimension; ++end) {
        if (space.owns(face.nodes[end]))
          footholds[face.zone].push_back(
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
    if (!footholds[z].empty())
      parts_.push_back({shore, z, std::move(footholds[z]), program(typed.inflow),
                        program(typed.loss), !typed.inflow.is(0), middles[z]});
  }
}

/// A lethal shore ends at the node that is nearest to the end of its stretch.
void ShoreTerms::find_lethal_nodes() {
  const fem::Discretisation& space = *problem_.space;
  Field shore_at(field_size(space), -1);
  for (const std::size_t shore : shores_) {
    if (!problem_.protocol.shores[shore].is_lethal) continue;
    for (const fem::ShoreFace& face : space.shore) {
      for (const Stretch& stretch : stretches_on(face, problem_.footprints.shores[shore])) {
        for (const double share : {stretch.from, stretch.to}) {
          const int node = face.nodes[share > 0.5 ? 1 : 0];
          if (space.owns(node))
            shore_at[node] = static_cast<double>(lethal_.try_emplace(node, shore).first->second);
        }
      }
    }
  }
  space.update_ghosts(shore_at);
  for (int way = 0; way < 2 * std::ssize(space.edges); ++way) {
    const int from = space.edges[way / 2][way % 2];
    const double shore = shore_at[space.edges[way / 2][1 - way % 2]];
    if (shore >= 0 && space.owns(from) && shore_at[from] < 0)
      brinks_.push_back({from, way, static_cast<std::size_t>(shore)});
  }
}

void ShoreTerms::add_losses(Flows& flows, double time, double length) {
  if (!has_loss_) return;
  flows.to_sea.assign(problem_.space->owned, 0);
  std::vector<double> sums(problem_.protocol.shores.size());
  for (Part& part : parts_) {
    const std::vector<double> loss = part.loss.values(time, length);
    for (Foothold& foothold : part.footholds) {
      foothold.loss = loss[foothold.point] * foothold.width;
      flows.to_sea[foothold.node] += foothold.loss;
      sums[part.shore] += foothold.loss;
    }
  }
  for (const std::size_t k : shores_)
    require_finite(sums[k], problem_.protocol.shores[k].loss, time, problem_.space->communicator);
}

Field ShoreTerms::inflows_at(double time) {
  Field rates(problem_.space->owned);
  for (Part& part : parts_) {
    const std::vector<double> inflow = part.inflow.values(time);
    for (const Foothold& foothold : part.footholds)
      rates[foothold.node] += inflow[foothold.point] * foothold.width;
  }
  return rates;
}

void ShoreTerms::close_lethal_nodes(Field& open) const {
  for (const auto& entry : lethal_) open[entry.first] = 0;
}

std::vector<int> ShoreTerms::drained_nodes() const {
  std::vector<int> nodes;
  for (const Part& part : parts_) {
    for (const Foothold& foothold : part.footholds) nodes.push_back(foothold.node);
  }
  for (const Brink& brink : brinks_) nodes.push_back(brink.node);
  return nodes;
}

std::vector<Inflow> ShoreTerms::inflows(const Span& span, std::span<const double> shares,
                                        std::span<double> arrived, std::span<double> lost) {
  // The line through the two Gauss points has the inflow's mean, to fourth order.
  const double offset = span.length * std::numbers::inv_sqrt3 / 2;
  std::vector<Inflow> lines;
  for (Part& part : parts_) {
    if (!part.has_inflow) continue;
    const std::vector<double> early = part.inflow.values(span.middle() - offset);
    const std::vector<double> late = part.inflow.values(span.middle() + offset);
    for (const Foothold& foothold : part.footholds) {
      const std::size_t k = foothold.point;
      const double width = shares[part.zone] * foothold.width;
      const double mean = width * (early[k] + late[k]) / 2;
      arrived[part.shore] += mean * span.length;
      if (const auto lethal = lethal_.find(foothold.node); lethal != lethal_.end()) {
        lost[lethal->second] += mean * span.length;
      } else if (mean > 0) {
        lines.push_back({foothold.node, mean, width * (late[k] - early[k]) / (2 * offset)});
      }
    }
  }
  return lines;
}

void ShoreTerms::move(Transport& transport, Field& u, std::span<const double> shares, State& state,
                      const Span& span) {
  const fem::Discretisation& space = *problem_.space;
  const std::size_t count = problem_.protocol.shores.size();
  std::vector<double> tally(2 * count);
  const std::span<double> arrived = std::span(tally).first(count);
  const std::span<double> lost = std::span(tally).last(count);

  for (const auto& [node, shore] : lethal_) lost[shore] += space.mass[node] * u[node];

  transport.advance(u, span.length, inflows(span, shares, arrived, lost));

  auto exposure = transport.exposures().begin();  // in the order of drained_nodes()
  for (const Part& part : parts_) {
    for (const Foothold& foothold : part.footholds) lost[part.shore] += foothold.loss * *exposure++;
  }
  for (const Brink& brink : brinks_)
    lost[brink.shore] += transport.flows()[brink.way] * *exposure++;
  space.communicator.sum(tally);
  for (const std::size_t k : shores_) {
    require_finite(arrived[k], problem_.protocol.shores[k].inflow, span.start, space.communicator);
    state.arrived[k] += arrived[k];
    state.lost[k] += lost[k];
  }
}

}  // namespace skerry::solver
