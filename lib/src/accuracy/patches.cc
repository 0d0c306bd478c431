#include "accuracy/patches.h"

#include "accuracy/advice.h"
#include "mesh/locate.h"
#include "support/disjoint_sets.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>
#include <set>
#include "support/diagnostics.h"

namespace skerry::accuracy {
namespace {

using formula::Expression;

/// Other map variables, such as `coast`, are slow to evaluate.
bool has_only_coordinates(Expression value) {
  return std::ranges::all_of(formula::variables_in({&value, 1}, formula::on_position),
                             [](Expression e) { return e.node().name.size() == 1; });
}

/// Sample points spread evenly within each of the given cells.
struct Interior {
  Interior(const mesh::Mesh& mesh, std::vector<int> the_cells, double budget)
      : cells(std::move(the_cells)) {
    const double each = budget / static_cast<double>(cells.size());
    hats = mesh::sample_points(
        mesh.dimension,
        static_cast<int>(mesh.dimension == 1 ? std::clamp(each, 1.0, 256.0)
                                             : std::clamp(std::sqrt(each), 1.0, 8.0)));
    for (const int c : cells) {
      for (const auto& weights : hats) points.push_back(mesh.at(mesh.cells[c], weights));
    }
  }

  std::vector<int> cells;
  std::vector<std::array<double, 3>> hats;
  std::vector<Point> points;  ///< [cell][sample]
};

/// A region where a value differs from its background, or a piece of a zone. The integrals are
/// divided by the largest such difference, so that they are areas.
struct Patch {
  double area = 0;    ///< of the cells that it touches
  double volume = 0;  ///< the integral of its height above the background
  double misfit = 0;  ///< the integral of the absolute error of its representation on the mesh
  double cell = 0;
  Point place = {};
  double excess = 0;  ///< for a zone: the area of its cells minus the area within its true outline
};

/// Merges `parts`, one for each cell, into connected patches. A patch is unresolved if its misfit
/// exceeds `most` times its volume, or its excess is over 7% of it. Returns the unresolved patch
/// with the largest misfit, provided that such patches together make up at least `least_share` of
/// all the patches by size.
std::optional<Patch> worst_patch(const mesh::Mesh& mesh, std::span<const mesh::InterfaceLink> links,
                                 const std::map<int, Patch>& parts, double most,
                                 double least_share) {
  DisjointSets joined(mesh.nodes.size());
  for (const mesh::InterfaceLink& link : links) joined.union_set(link.nodes[0], link.nodes[1]);
  for (const auto& entry : parts) {
    const mesh::Cell& cell = mesh.cells[entry.first];
    for (const int node : mesh.corners(cell)) joined.union_set(cell.nodes[0], node);
  }
  std::map<std::size_t, Patch> patches;
  for (const auto& [c, part] : parts) {
    Patch& whole = patches[joined.find_set(mesh.cells[c].nodes[0])];
    whole = {whole.area + part.area,     whole.volume + part.volume,
             whole.misfit + part.misfit, std::max(whole.cell, mesh.longest_side(mesh.cells[c])),
             mesh.centre(mesh.cells[c]), whole.excess + part.excess};
  }
  std::optional<Patch> worst;
  double all = 0;
  double narrow = 0;
  for (const auto& entry : patches) {
    const Patch& patch = entry.second;
    all += std::max(patch.volume, patch.misfit);
    if (patch.misfit <= most * patch.volume && std::abs(patch.excess) <= 0.07 * patch.volume)
      continue;
    narrow += std::max(patch.volume, patch.misfit);
    if (!worst || patch.misfit > worst->misfit) worst = patch;
  }
  return narrow >= least_share * all ? worst : std::nullopt;
}

class Inspector {
 public:
  Inspector(const scenario::RunConfig& config, const solver::EquationSystem& system,
            const mesh::Mesh& mesh, std::span<const mesh::InterfaceLink> links,
            const solver::MapVariables& map_variables, const Notify& notify)
      : config_(config),
        system_(system),
        mesh_(mesh),
        links_(links),
        map_variables_(map_variables),
        notify_(notify),
        cells_of_(mesh.zones.size()) {
    for (int c = 0; c < std::ssize(mesh.cells); ++c) cells_of_[mesh.cells[c].zone].push_back(c);
  }

  void check_values() {
    // Ordered by expression id, so that a subexpression comes before the formulas that use it.
    std::map<int, std::pair<const solver::TypedValue*, std::vector<int>>> values;
    for (std::size_t z = 0; z < system_.zones.size(); ++z) {
      std::set<int> seen;
      for (const solver::TypedValue& typed : system_.zones[z].typed) {
        if (!typed.value.depends(formula::on_position) || !seen.insert(typed.value.id).second)
          continue;
        auto& cells =
            values.try_emplace(typed.value.id, &typed, std::vector<int>()).first->second.second;
        cells.insert(cells.end(), cells_of_[z].begin(), cells_of_[z].end());
      }
    }
    std::set<int> warned;
    for (auto& [id, entry] : values) {
      const solver::TypedValue& typed = *entry.first;
      // Noise is meant to differ from node to node.
      if (formula::has_noise(typed.value) ||
          std::ranges::any_of(formula::needed_by({&typed.value, 1}),
                              [&](Expression part) { return warned.contains(part.id); }))
        continue;
      const auto patch = narrow_patch(typed.value, std::move(entry.second));
      if (!patch) continue;
      warned.insert(id);
      notify_(warning_at(
          typed.place,
          "this value has a patch near x = {:g}, y = {:g} that is too narrow for the cells. {}.",
          patch->place.x, patch->place.y, remedy(*patch)));
    }
  }

  /// A Where assigns whole cells to a zone. Warns of each zone whose cells follow its outline
  /// poorly.
  void check_outlines(const mesh::Sides& where) {
    std::vector<int> all(mesh_.cells.size());
    std::iota(all.begin(), all.end(), 0);
    const Interior interior(mesh_, all, 3e5);
    const std::vector<int> truth = where(interior.points);
    std::map<int, std::map<int, Patch>> parts;  // by zone and cell
    const std::set<int> by_formula(truth.begin(), truth.end());
    for (std::size_t k = 0; k < truth.size(); ++k) {
      const auto c = static_cast<int>(k / interior.hats.size());
      const double area = mesh_.measure(mesh_.cells[c]) / static_cast<double>(interior.hats.size());
      const int meshed = mesh_.cells[c].zone;
      if (truth[k] >= 0) {
        Patch& part = parts[truth[k]][c];
        part.area = mesh_.measure(mesh_.cells[c]);
        part.volume += area;
        part.misfit += truth[k] != meshed ? area : 0;
        part.excess -= truth[k] != meshed ? area : 0;
      }
      if (truth[k] == meshed || !by_formula.contains(meshed)) continue;
      parts[meshed][c].area = mesh_.measure(mesh_.cells[c]);
      parts[meshed][c].misfit += area;
      parts[meshed][c].excess += area;
    }
    for (const auto& [zone, own] : parts) {
      const auto patch = worst_patch(mesh_, links_, own, 0.2, 0.01);
      if (!patch) continue;

      const double finer = 3;  // an accurate area needs finer cells than an accurate profile
      notify_(warning(
          "the zone {} is too narrow near x = {:g}, y = {:g} for whole cells to follow its "
          "outline. {}.",
          quote(mesh_.zones[zone].name), patch->place.x, patch->place.y, remedy(*patch, finer)));
    }
  }

 private:
  [[nodiscard]] std::string remedy(const Patch& patch, double finer = 1) const {
    const double filled = std::clamp(patch.volume / patch.area, 1e-3, 1.0);
    return smaller_cells(config_, patch.cell * filled / (mesh_.dimension == 2 ? 4.2 : 3) / finer);
  }

  /// Finds an unresolved patch by comparing the formula with its linear interpolant in each cell.
  [[nodiscard]] std::optional<Patch> narrow_patch(Expression value, std::vector<int> cells) const {
    const bool is_cheap = has_only_coordinates(value);
    const Interior interior(mesh_, std::move(cells), is_cheap ? 3e5 : 2e4);
    const double time = value.depends(formula::on_time) ? 0.618 * config_.time.end : 0;
    const std::vector<double> inside =
        solver::evaluate(value, interior.points, map_variables_, time);
    const std::vector<double> at_nodes = solver::evaluate(value, mesh_.nodes, map_variables_, time);
    if (!std::ranges::all_of(inside, [](double v) { return std::isfinite(v); }))
      return std::nullopt;
    std::vector<double> sorted = inside;
    std::ranges::nth_element(sorted, sorted.begin() + std::ssize(sorted) / 2);
    const double background = sorted[sorted.size() / 2];
    const auto [low, high] = std::ranges::minmax(inside);
    const double height = std::max(high - background, background - low);
    if (!(height > 0.2 * std::max(high, -low))) return std::nullopt;

    std::map<int, Patch> parts;
    const std::size_t samples = interior.hats.size();
    for (std::size_t k = 0; k < interior.cells.size(); ++k) {
      const mesh::Cell& cell = mesh_.cells[interior.cells[k]];
      Patch part{mesh_.measure(cell)};
      double highest = 0;
      for (std::size_t i = 0; i < samples; ++i) {
        double line = 0;
        for (int n = 0; n <= mesh_.dimension; ++n)
          line += interior.hats[i][n] * at_nodes[cell.nodes[n]];
        const double truth = inside[k * samples + i];
        const double weight = part.area / (height * static_cast<double>(samples));
        part.volume += weight * std::abs(truth - background);
        part.misfit += weight * std::abs(truth - line);
        highest = std::max({highest, std::abs(truth - background), std::abs(line - background)});
      }
      if (highest > height / 4) parts[interior.cells[k]] = part;
    }
    // Map data always have small specks, so a larger share of their patches must be unresolved.
    return worst_patch(mesh_, links_, parts, 0.4, is_cheap ? 0.01 : 0.1);
  }

  const scenario::RunConfig& config_;
  const solver::EquationSystem& system_;
  const mesh::Mesh& mesh_;
  std::span<const mesh::InterfaceLink> links_;
  const solver::MapVariables& map_variables_;
  const Notify& notify_;
  std::vector<std::vector<int>> cells_of_;  ///< [zone]
};

}  // namespace

std::vector<mesh::SizeLimit> hidden_patches(const solver::EquationSystem& system,
                                            const mesh::Mesh& mesh,
                                            const solver::MapVariables& map_variables,
                                            const mesh::Sides& where) {
  std::vector<int> all(mesh.cells.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<mesh::SizeLimit> limits;
  // is_hidden(cell, sample) says whether the cell's corners miss what is at that sample.
  const auto add = [&](const Interior& interior,
                       const std::function<bool(int, std::size_t)>& is_hidden) {
    std::vector<mesh::SizeLimit> found;
    double nodes = 0;
    const std::size_t samples = interior.hats.size();
    for (const int c : all) {
      Box box;
      double count = 0;
      for (std::size_t k = c * samples; k < (c + 1) * samples; ++k) {
        if (!is_hidden(c, k)) continue;
        box.add(interior.points[k]);
        ++count;
      }
      if (count == 0) continue;
      const double spacing = std::pow(mesh.measure(mesh.cells[c]) / static_cast<double>(samples),
                                      1.0 / mesh.dimension);
      const double length = distance(box.low, box.high) + spacing;
      const double width = mesh.dimension == 1 ? length : count * spacing * spacing / length;
      found.push_back({midpoint(box.low, box.high), length / 2 + spacing, 0.7 * width});
      nodes += std::pow(length / width + 3, mesh.dimension);
    }
    // A map that is rough everywhere is left to the uniform refinement.
    if (nodes < std::max(4.0 * static_cast<double>(mesh.nodes.size()), 1e4))
      std::ranges::copy(found, std::back_inserter(limits));
  };

  std::vector<Expression> typed;
  for (const solver::ZoneSystem& zone : system.zones)
    std::ranges::transform(zone.typed, std::back_inserter(typed), &solver::TypedValue::value);
  for (const Expression value : formula::largest_parts(typed, formula::on_position)) {
    if (formula::has_noise(value) || value.node().op == formula::Op::variable) continue;
    const Interior interior(mesh, all, has_only_coordinates(value) ? 1e5 : 2e4);
    const std::vector<double> inside = solver::evaluate(value, interior.points, map_variables, 0);
    const std::vector<double> at_nodes = solver::evaluate(value, mesh.nodes, map_variables, 0);
    const double margin = 0.2 * (std::ranges::max(inside) - std::ranges::min(inside)) +
                          1e-9 * std::abs(inside.front());
    add(interior, [&](int c, std::size_t k) {
      const auto corners = mesh.corners(mesh.cells[c]);
      return std::ranges::all_of(corners,
                                 [&](int node) { return inside[k] > at_nodes[node] + margin; }) ||
             std::ranges::all_of(corners,
                                 [&](int node) { return inside[k] < at_nodes[node] - margin; });
    });
  }
  if (!where) return limits;
  const Interior interior(mesh, all, 1e5);
  const std::vector<int> inside = where(interior.points);
  std::vector<std::set<int>> beside(
      mesh.nodes.size());  // the sides of the cells' centres at each node
  std::vector<Point> centres;
  for (const mesh::Cell& cell : mesh.cells) centres.push_back(mesh.centre(cell));
  const std::vector<int> at_centres = where(centres);
  for (const int c : all) {
    for (const int node : mesh.corners(mesh.cells[c])) beside[node].insert(at_centres[c]);
  }
  add(interior, [&](int c, std::size_t k) {
    return std::ranges::none_of(mesh.corners(mesh.cells[c]),
                                [&](int node) { return beside[node].contains(inside[k]); });
  });
  return limits;
}

void warn_of_narrow_patches(const scenario::RunConfig& config, const solver::EquationSystem& system,
                            const mesh::Mesh& mesh, std::span<const mesh::InterfaceLink> links,
                            const solver::MapVariables& map_variables, const mesh::Sides& where,
                            const Notify& notify) {
  if (mesh.dimension == 0) return;
  Inspector inspector(config, system, mesh, links, map_variables, notify);
  inspector.check_values();
  if (where) inspector.check_outlines(where);
}

}  // namespace skerry::accuracy
