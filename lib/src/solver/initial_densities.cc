#include "solver/initial_densities.h"

#include "mesh/locate.h"

namespace skerry::solver {
namespace {

/// The cells resolve a formula if it differs from its linear interpolant by at most this share of
/// its range. Values at the nodes are then more accurate than means, which blur it.
constexpr double resolved_misfit = 0.1;
/// Otherwise it is integrated over each cell in which it differs by more than this share.
constexpr double negligible_misfit = 1e-3;

/// Returns [cell][sample] the formula's values, at points given by their barycentric coordinates.
std::vector<double> values_in_cells(Expression formula, const mesh::Mesh& mesh,
                                    std::span<const int> cells,
                                    std::span<const std::array<double, 3>> samples,
                                    const MapVariables& map_variables) {
  std::vector<double> values;
  std::vector<Point> points;
  for (const int c : cells) {
    for (const auto& sample : samples) points.push_back(mesh.at(mesh.cells[c], sample));
    if (points.size() < 100'000 && c != cells.back()) continue;
    std::ranges::copy(evaluate(formula, points, map_variables, 0), std::back_inserter(values));
    points.clear();
  }
  return values;
}

/// Returns the cells of a zone over which the formula must be integrated. Collective.
std::vector<int> unresolved_cells(Expression formula, int zone, std::span<const double> at_nodes,
                                  const fem::Discretisation& space,
                                  const MapVariables& map_variables) {
  const mesh::Mesh& mesh = space.part;
  std::vector<int> cells;
  for (int c = 0; c < std::ssize(mesh.cells); ++c) {
    if (mesh.cells[c].zone == zone) cells.push_back(c);
  }
  const double along_side =
      std::pow(5e4 / static_cast<double>(space.global_cells), 1.0 / mesh.dimension);
  const auto samples =
      mesh::sample_points(mesh.dimension, static_cast<int>(std::clamp(along_side, 1.0, 16.0)));
  const std::vector<double> inside = values_in_cells(formula, mesh, cells, samples, map_variables);
  std::vector<double> misfits(mesh.cells.size());
  std::array<double, 3> most = {-HUGE_VAL, -HUGE_VAL,
                                0};  // of the value, its negative, and the misfit
  for (std::size_t k = 0; k < inside.size(); ++k) {
    const int c = cells[k / samples.size()];
    double linear = 0;
    for (int corner = 0; corner <= mesh.dimension; ++corner)
      linear += samples[k % samples.size()][corner] * at_nodes[mesh.cells[c].nodes[corner]];
    misfits[c] = std::max(misfits[c], std::abs(inside[k] - linear));
    most = {std::max({most[0], inside[k], linear}), std::max({most[1], -inside[k], -linear}),
            std::max(most[2], misfits[c])};
  }
  space.communicator.max(most);
  const double range = most[0] + most[1] + 1e-9 * std::abs(most[0]);
  std::erase_if(cells, [&](int c) {
    return !(most[2] > resolved_misfit * range && misfits[c] > negligible_misfit * range);
  });
  return cells;
}

/// Each node holds the part of a cell in which its basis function is the largest. This adds to
/// `missing` the animals there, less those that the value at the node stands for.
void add_missing_animals(Expression formula, int zone, const fem::Discretisation& space,
                         const MapVariables& map_variables, std::map<int, double>& missing) {
  const mesh::Mesh& mesh = space.part;
  const std::vector<double> at_nodes = evaluate(formula, mesh.nodes, map_variables, 0);
  const std::vector<int> cells = unresolved_cells(formula, zone, at_nodes, space, map_variables);
  const auto samples = mesh::sample_points(mesh.dimension, mesh.dimension == 1            ? 256
                                                           : space.global_cells < 100'000 ? 16
                                                                                          : 6);
  std::vector<std::array<double, 3>>
      weights;  // [sample][corner]; a sample between two parts is shared
  for (const auto& sample : samples) {
    const auto is_nearest = [&](double weight) { return weight > std::ranges::max(sample) - 1e-9; };
    const auto shares =
        static_cast<double>(std::ranges::count_if(sample, is_nearest) * std::ssize(samples));
    std::ranges::transform(sample, weights.emplace_back().begin(),
                           [&](double weight) { return is_nearest(weight) ? 1 / shares : 0; });
  }
  const std::vector<double> inside = values_in_cells(formula, mesh, cells, samples, map_variables);
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const mesh::Cell& cell = mesh.cells[cells[k]];
    for (int corner = 0; corner <= mesh.dimension; ++corner) {
      double sum = 0;
      for (std::size_t q = 0; q < samples.size(); ++q)
        sum += weights[q][corner] * (inside[k * samples.size() + q] - at_nodes[cell.nodes[corner]]);
      if (std::isfinite(sum) && sum != 0) missing[cell.nodes[corner]] += sum * mesh.measure(cell);
    }
  }
}

/// Returns whether any density was changed.
bool integrate_over_cells(const DiscreteProblem& problem, std::size_t species,
                          const MapVariables& map_variables, Field& density) {
  const fem::Discretisation& space = *problem.space;
  std::map<int, double> missing;
  for (int zone = 0; zone < std::ssize(problem.system.zones); ++zone) {
    const Expression formula = problem.system.zones[zone].initial[species];
    if (formula.depends(formula::on_position) && !formula::has_noise(formula))
      add_missing_animals(formula, zone, space, map_variables, missing);
  }
  if (!space.communicator.any(!missing.empty())) return false;
  // A rank's cells may touch the nodes of other ranks, so the sums are shared by global node
  // number.
  std::vector<double> pairs;
  for (const auto& [node, animals] : missing)
    pairs.insert(pairs.end(), {1.0 * space.global_node[node], animals});
  pairs = space.communicator.concatenate(pairs);
  missing.clear();
  for (std::size_t k = 0; k < pairs.size(); k += 2)
    missing[static_cast<int>(pairs[k])] += pairs[k + 1];
  for (int node = 0; space.owns(node); ++node) {
    const auto found = missing.find(space.global_node[node]);
    if (found == missing.end()) continue;
    // What round-off leaves in an empty place would grow into a population.
    const double sum = density[node] + found->second / space.mass[node];
    density[node] = sum > 1e-9 * density[node] ? sum : 0;
  }
  return true;
}

/// A lethal zone that starts empty must be empty on its border too, where animals would die at
/// once. They move to the neighbouring nodes, so that a colony keeps its total. Returns whether any
/// did, and lists the gains in `rim`.
bool clear_lethal_borders(const DiscreteProblem& problem, std::size_t species,
                          const MapVariables& map_variables, Field& density,
                          mesh::NodeWeights& rim) {
  const fem::Discretisation& space = *problem.space;
  const auto is_barren = [&](const ZoneSystem& zone) {
    const Expression zero = zone.initial[species].constant(0);
    return zone.lethal[species].depends(formula::on_state)
               ? zero
               : zone.lethal[species] * make(formula::Op::equal, zone.initial[species], zero);
  };
  if (std::ranges::all_of(problem.system.zones,
                          [&](const ZoneSystem& zone) { return is_barren(zone).is(0); }))
    return false;
  Field barren(density.size());
  problem.at_nodes(is_barren, map_variables).evaluate({}, 0, barren);
  space.update_ghosts(barren);
  Field areas = space.mass;
  areas.resize(density.size());
  space.update_ghosts(areas);
  // Calls action(barren node, its neighbour) for each neighbour that is not barren.
  const auto for_ways_out = [&](auto action) {
    for (const auto& [a, b] : space.edges) {
      if ((barren[a] > 0) != (barren[b] > 0)) action(barren[a] > 0 ? a : b, barren[a] > 0 ? b : a);
    }
  };
  Field leaving(
      density.size());  // first the neighbours' area, then the density that each one gains
  for_ways_out([&](int from, int to) { leaving[from] += areas[to]; });
  std::array<double, 2> animals{};  // those with such a neighbour, and those in a corner with none
  for (int node = 0; space.owns(node); ++node) {
    if (!(barren[node] > 0)) continue;
    const double own = space.mass[node] * std::exchange(density[node], 0);
    animals[leaving[node] > 0 ? 0 : 1] += own;
    if (leaving[node] > 0) leaving[node] = own / leaving[node];
  }
  space.communicator.sum(animals);
  if (problem.config.time.scheme == scenario::Scheme::lie || animals[0] == 0) return false;
  space.update_ghosts(leaving);
  // Many animals with no neighbour are a patch that the mesh cannot hold, and not a few corners.
  const double factor = 1 + std::min(animals[1] / animals[0], 0.5);
  for_ways_out([&](int from, int to) {
    if (!space.owns(to) || leaving[from] == 0) return;
    rim.emplace_back(to, factor * leaving[from]);
    density[to] += rim.back().second;
  });
  return true;
}

}  // namespace

InitialField initial_field(const DiscreteProblem& problem, std::size_t field,
                           const MapVariables& map_variables) {
  Field values(field_size(*problem.space));
  problem.at_nodes([&](const ZoneSystem& zone) { return zone.initial[field]; }, map_variables)
      .evaluate({}, 0, values);
  if (field >= problem.system.species()) return {std::move(values), true};
  // The scheme `lie` is kept as it was published, with values at the nodes.
  const bool is_integrated = problem.space->part.dimension > 0 &&
                             problem.config.time.scheme == scenario::Scheme::strang &&
                             integrate_over_cells(problem, field, map_variables, values);
  mesh::NodeWeights rim;
  const bool has_moved = clear_lethal_borders(problem, field, map_variables, values, rim);
  return {std::move(values), !is_integrated && !has_moved, std::move(rim)};
}

std::vector<Field> without_rims(const DiscreteProblem& problem, std::vector<Field> fields) {
  for (std::size_t f = 0; f < problem.rims.size(); ++f) {
    const Field with_rim = fields[f];
    // A cull at the time 0 has taken its share of the rim too.
    for (const auto& [node, gain] : problem.rims[f]) {
      const double left = std::min(with_rim[node] / problem.initial[f][node], 1.0);
      fields[f][node] = std::max(fields[f][node] - left * gain, 0.0);
    }
  }
  return fields;
}

}  // namespace skerry::solver
