#include "accuracy/shores.h"

#include "accuracy/advice.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>
#include "support/diagnostics.h"

namespace skerry::accuracy {
namespace {

using formula::Expression;
using Stretch = solver::ShoreCover::Stretch;

/// The relative error in a species' total above which there is a warning.
constexpr double most_shore_error = 0.05;

/// The rate r at which the species recovers: the absolute value of its growth rate while rare, with
/// the other species at their initial densities.
Expression recovery_rate(const solver::EquationSystem& system, const solver::ZoneSystem& zone,
                         std::size_t s) {
  std::vector<std::pair<Expression, Expression>> start;
  for (std::size_t k = 0; k < system.species(); ++k)
    start.emplace_back(system.densities[k],
                       k == s ? system.graph->constant(1e-100) : zone.initial[k]);
  return make(formula::Op::abs, substitute(zone.kinetics[s].growth, start));
}

/// The effective width of land that the shore empties, ∫ (1 - u) dx, where r (1 - u) + d u'' = 0
/// and d u' = c u at the shore. This is the value on nodes `spacing` apart, and a spacing of 0
/// gives the exact one: 1 / (r / c + 1 / sqrt(d / r + spacing² / 4)).
double emptied_width(double r, double d, double c, double spacing) {
  return 1 / (r / c + 1 / std::sqrt(d / r + spacing * spacing / 4));
}

}  // namespace

void warn_of_shore_layers(const solver::ModelInstance& run, const mesh::Mesh& mesh,
                          const mesh::Shoreline& shoreline,
                          const solver::MapVariables& map_variables, const Notify& notify) {
  model::SpeciesList everyone(run.system.species());
  std::iota(everyone.begin(), everyone.end(), 0);
  for (std::size_t k = 0; k < run.config.shores.size(); ++k) {
    const scenario::Shore& shore = run.config.shores[k];
    if (!shore.is_lethal && shore.loss.value.empty()) continue;
    const std::vector<double> areas = mesh.zone_areas();
    std::map<int, std::vector<Stretch>> by_zone;
    for (const Stretch& stretch : run.supports.shores[k].stretches)
      by_zone[mesh.cells[shoreline.facets[stretch.facet].cell].zone].push_back(stretch);
    double excess = 0;  // the area emptied on the mesh minus the exact one
    double cells = 0;   // the sum of the cell sizes, weighted by their parts of the excess
    for (const auto& [z, stretches] : by_zone) {
      const solver::ZoneSystem& zone = run.system.zones[z];
      std::vector<Point> points;
      for (const Stretch& stretch : stretches)
        points.push_back(mesh.centre(mesh.cells[shoreline.facets[stretch.facet].cell]));
      const auto there = [&](Expression e) {
        return solver::evaluate(e, points, map_variables, 0);
      };
      const std::vector<double> r = there(recovery_rate(run.system, zone, shore.species));
      const std::vector<double> d = there(zone.diffusivity[shore.species]);
      const std::vector<double> c =
          there(shore.is_lethal ? run.system.graph->constant(HUGE_VAL) : zone.shores[k].loss);
      const std::vector<double> absent =
          there(run.system.with_densities(zone.lethal[shore.species], everyone, 1));
      for (std::size_t i = 0; i < stretches.size(); ++i) {
        const mesh::ShoreFacet& facet = shoreline.facets[stretches[i].facet];
        const mesh::Cell& cell = mesh.cells[facet.cell];
        const auto [from, to] = mesh::ends_of(mesh, facet);
        const double side = mesh.dimension == 1 ? 1 : distance(mesh.nodes[from], mesh.nodes[to]);
        const double height = mesh.dimension * mesh.measure(cell) / side;
        const double more =
            side * (stretches[i].to - stretches[i].from) *
            (emptied_width(r[i], d[i], c[i], height) - emptied_width(r[i], d[i], c[i], 0));
        if (!(more > 0) || absent[i] > 0) continue;
        excess += more;
        cells += more * height;
      }
    }
    double habitat = 0;
    for (std::size_t z = 0; z < areas.size(); ++z)
      habitat += run.system.zones[z].lethal[shore.species].is(1) ? 0 : areas[z];
    const double error = excess / habitat;
    if (!(error > most_shore_error)) continue;
    notify(warning(
        "the cells are too large for the fall in density at the shore {}, and may make the total "
        "of {} about {:.0f}% too low. {}.",
        quote(shore.name), run.config.model().species[shore.species].name,
        100 * std::min(error, 1.0),
        smaller_cells(run.config, cells / excess * std::min(0.5, 0.8 * most_shore_error / error))));
  }
}

}  // namespace skerry::accuracy
