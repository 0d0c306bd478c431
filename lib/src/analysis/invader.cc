#include "analysis/invader.h"

#include "formula/derivative.h"
#include "solver/transport/conductance.h"
#include "support/disjoint_sets.h"

namespace skerry::analysis {
namespace {

using formula::Expression;
using formula::Op;

/// A tiny density stands in for 0, at which the rates may be singular.
constexpr double rare = 1e-100;

double area_of(const fem::Discretisation& space, const Indices& nodes) {
  double area = 0;
  for (const int node : nodes) area += space.mass[node];
  return area;
}

}  // namespace

double Establishment::best() const {
  return std::ranges::max(islands, {}, &IslandEigenvalue::eigenvalue).eigenvalue;
}

void Establishment::add(const fem::Discretisation& space, const Indices& nodes, double growth,
                        const std::function<double(std::size_t, std::size_t)>& shape) {
  IslandEigenvalue& verdict = islands.emplace_back(
      IslandEigenvalue{area_of(space, nodes), growth, space.part.nodes[nodes.front()]});
  double highest = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t k = 0; k < eigenfunctions.size(); ++k) {
      if (shape(i, k) < highest) continue;
      highest = shape(i, k);
      if (highest > 0) verdict.best_place = space.part.nodes[nodes[i]];
    }
  }
  for (solver::Field* field : {&eigenvalue, &island}) field->resize(space.owned);
  for (solver::Field& field : eigenfunctions) field.resize(space.owned);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    eigenvalue[nodes[i]] = std::isfinite(growth) ? growth : NAN;
    island[nodes[i]] = static_cast<double>(islands.size());
    for (std::size_t k = 0; k < eigenfunctions.size(); ++k)
      eigenfunctions[k][nodes[i]] = highest > 0 ? std::max(shape(i, k), 0.0) / highest : 0;
  }
}

std::vector<std::vector<Expression>> rates_while_rare(const solver::EquationSystem& system,
                                                      const solver::ZoneSystem& zone,
                                                      const scenario::RunConfig& config,
                                                      const Invader& invader) {
  const auto number = [&](double value) { return system.graph->constant(value); };
  const auto when_rare = [&](Expression e) {
    return system.with_densities(e, invader.lineage, rare);
  };
  std::vector<std::vector<Expression>> matrix;
  for (std::size_t k = 0; k < invader.lineage.size(); ++k) {
    const std::size_t s = invader.lineage[k];
    std::vector<Expression>& row = matrix.emplace_back();
    for (const std::size_t other : invader.lineage)
      row.push_back(positive_part(when_rare(derivative(zone.rates[s], system.densities[other]))));
    const auto per_capita = [&](double density) {
      // A gain that does not depend on the lineage is not its own growth, but every loss counts.
      const Expression alone = system.with_densities(
          system.with_densities(zone.rates[s], {s}, density), invader.lineage, 0);
      const Expression arrivals = system.with_densities(zone.rates[s], invader.lineage, 0);
      return (alone - positive_part(arrivals)) / number(density);
    };
    Expression own = invader.trace[k] > 0 && !needs_mates(system, invader.lineage)
                         ? per_capita(invader.trace[k])
                         : when_rare(derivative(zone.rates[s], system.densities[s]));
    for (std::size_t c = 0; c < config.controls.size(); ++c) {
      if (config.controls[c].species == s) own = own - zone.control_rates[c];
    }
    // Predators with a fixed intake wipe out rare prey at once. The derivative does not show that,
    // so the per-capita rate is tested too.
    const Expression dies =
        make(Op::max, when_rare(zone.lethal[s]), make(Op::less, per_capita(rare), number(-1e12)));
    row[k] = make(Op::select, dies, number(-HUGE_VAL), own);
  }
  return matrix;
}

bool needs_mates(const solver::EquationSystem& system, const model::SpeciesList& lineage) {
  return std::ranges::any_of(system.zones, [&](const solver::ZoneSystem& zone) {
    return std::ranges::any_of(zone.gains, [&](const model::Gain& gain) {
      const auto is_member = [&](std::size_t s) { return std::ranges::count(lineage, s) > 0; };
      return is_member(gain.to) &&
             std::ranges::count_if(gain.agents, is_member) > (gain.is_source ? 1 : 0);
    });
  });
}

bool jumps(const solver::EquationSystem& system, const model::SpeciesList& lineage) {
  for (const solver::ZoneSystem& zone : system.zones) {
    for (const std::size_t s : lineage) {
      if (!std::ranges::all_of(zone.typed_mobilities[s].jump_rates,
                               [](Expression rate) { return rate.is(0); }))
        return true;
    }
  }
  return false;
}

std::vector<Indices> islands_for(const solver::DiscreteProblem& problem,
                                 const solver::MapVariables& map_variables,
                                 const model::SpeciesList& lineage, std::span<const double> times) {
  const fem::Discretisation& space = *problem.space;
  DisjointSets joined(space.owned);
  for (const mesh::Cell& cell : space.part.cells) {
    for (const int node : space.part.corners(cell)) joined.union_set(cell.nodes[0], node);
  }
  for (std::size_t k = 0; k < lineage.size() && !space.links.empty(); ++k) {
    const solver::Conductance conductance(problem, lineage[k], map_variables);
    for (const double time : times) {
      for (const fem::InterfaceCoupling& link : space.links) {
        if (conductance.passes(link, time))
          joined.union_set(space.edges[link.edge][0], space.edges[link.edge][1]);
      }
    }
  }
  if (jumps(problem.system, lineage)) {
    for (int node = 0; space.owns(node); ++node) joined.union_set(0, node);
  }
  std::map<std::size_t, Indices> by_root;
  for (int node = 0; space.owns(node); ++node) by_root[joined.find_set(node)].push_back(node);
  std::vector<std::pair<double, Indices>> by_area;
  by_area.reserve(by_root.size());
  for (auto& entry : by_root) by_area.emplace_back(area_of(space, entry.second), entry.second);
  std::ranges::sort(by_area, std::greater());
  std::vector<Indices> islands;
  islands.reserve(by_area.size());
  for (auto& entry : by_area) islands.push_back(std::move(entry.second));
  return islands;
}

}  // namespace skerry::analysis
