#include "workflows/absence/survivor_map.h"

#include <numeric>

namespace skerry::workflows {
namespace {

using formula::Expression;

/// Divides the land of the zones into pieces, which are smaller where `is_open` varies with place.
std::vector<processes::Home> pieces_of(const mesh::Mesh& mesh, const std::vector<bool>& zones,
                                       std::span<const Expression> is_open) {
  const std::array samples = {mesh::sample_points(2, 1), mesh::sample_points(2, 4)};
  std::vector<processes::Home> pieces;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
    const mesh::Cell& cell = mesh.cells[c];
    if (!zones[cell.zone]) continue;
    const auto& own = samples[is_open[cell.zone].depends(formula::on_position) ? 1 : 0];
    for (const std::array<double, 3>& hats : own)
      pieces.push_back(
          {mesh.measure(cell) / static_cast<double>(own.size()), c, mesh.at(cell, hats)});
  }
  return pieces;
}

}  // namespace

SurvivorMap::SurvivorMap(const setup::CompiledScenario& compiled, const scenario::Survey& survey,
                         const std::vector<bool>& zones, std::span<const solver::Field> densities)
    : compiled_(compiled), zones_(zones), system_(compiled.system({}, compiled.config())) {
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  const Expression zero = system_.graph->constant(0);
  std::vector<Expression> can_walk;  // [zone] whether some stage can live and move there
  for (const solver::ZoneSystem& zone : system_.zones) {
    Expression& lives = is_open_.emplace_back(zero);
    Expression& walks = can_walk.emplace_back(zero);
    for (const std::size_t s : survey.species) {
      const Expression habitable = zero.constant(1) - system_.uninhabitable(zone, s);
      lives = make(formula::Op::max, lives, habitable);
      walks = make(formula::Op::max, walks,
                   habitable * make(formula::Op::less, zero, zone.diffusivity[s]));
    }
  }
  const auto weigh = [&] {
    const std::vector<double> weights = weights_of(pieces_of(mesh, zones, is_open_));
    total_ = std::reduce(weights.begin(), weights.end());
    return total_ > 1e-280;
  };
  density_.resize(mesh.nodes.size());
  const fem::Discretisation& space = compiled.mesh().discrete_space->space;
  for (int node = 0; space.owns(node) && !densities.empty(); ++node) {
    for (const std::size_t s : survey.species)
      density_[space.global_node[node]] += densities[s][node];
  }
  if (!densities.empty() && weigh()) return;
  // Fall back on a uniform density. Land where the species cannot move is excluded, unless the
  // zones have no other habitable land.
  std::ranges::fill(density_, 1);
  std::swap(is_open_, can_walk);
  if (weigh()) return;
  std::swap(is_open_, can_walk);
  weigh();
}

std::vector<double> SurvivorMap::weights_of(std::span<const processes::Home> homes) const {
  const mesh::Mesh& mesh = compiled_.zoned().mesh;
  std::map<int, std::vector<std::size_t>> by_zone;
  for (std::size_t h = 0; h < homes.size(); ++h)
    by_zone[mesh.cells[homes[h].cell].zone].push_back(h);
  std::vector<double> weights(homes.size());
  for (const auto& [zone, own] : by_zone) {
    std::vector<Point> places;
    places.reserve(own.size());
    for (const std::size_t h : own) places.push_back(homes[h].place);
    const std::vector<double> is_open = solver::evaluate(
        is_open_[zone], places, compiled_.zoned().map_variables, compiled_.config().time.end);
    for (std::size_t k = 0; k < own.size(); ++k) {
      const processes::Home& home = homes[own[k]];
      const mesh::Cell& cell = mesh.cells[home.cell];
      const std::array<double, 3> hats = mesh.barycentric(cell, home.place);
      for (std::size_t corner = 0; corner < 3 && is_open[k] > 0; ++corner)
        weights[own[k]] += home.area * hats[corner] * density_[cell.nodes[corner]];
    }
  }
  return weights;
}

std::vector<double> SurvivorMap::shares_of(std::span<const processes::Home> homes) const {
  std::vector<double> shares = weights_of(homes);
  for (double& share : shares) share /= total_;
  return shares;
}

std::vector<double> SurvivorMap::at_nodes() const {
  const mesh::Mesh& mesh = compiled_.zoned().mesh;
  const std::vector<processes::Home> pieces = pieces_of(mesh, zones_, is_open_);
  const std::vector<double> weights = weights_of(pieces);
  std::vector<double> by_global_node(mesh.nodes.size());
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    const mesh::Cell& cell = mesh.cells[pieces[k].cell];
    const std::array<double, 3> hats = mesh.barycentric(cell, pieces[k].place);
    for (std::size_t corner = 0; corner < 3 && weights[k] > 0; ++corner)
      by_global_node[cell.nodes[corner]] +=
          pieces[k].area * hats[corner] * density_[cell.nodes[corner]] / total_;
  }
  const fem::Discretisation& space = compiled_.mesh().discrete_space->space;
  std::vector<double> shares;
  for (int node = 0; space.owns(node); ++node)
    shares.push_back(by_global_node[space.global_node[node]]);
  return shares;
}

}  // namespace skerry::workflows
