#include "setup/domain/lethal_outlines.h"

#include "mesh/outlines.h"
#include "solver/system.h"
#include "support/diagnostics.h"

namespace skerry::setup {

void follow_lethal_outlines(const scenario::Scenario& scenario,
                            const solver::MapVariables& map_variables, mesh::Mesh& mesh) {
  const solver::Formulas formulas = solver::bind(
      solver::parse(scenario, mesh.zone_names(), mesh.crs.has_value(), ignore_diagnostic).formulas,
      {});
  std::set<int> followed;
  for (const solver::ZoneFormulas& zone : formulas.zones) {
    for (std::size_t s = 0; s < formulas.densities.size(); ++s) {
      const formula::Expression density = formulas.densities[s];
      const formula::Expression lethal =
          model::lethality(solver::kinetics_of(zone, s, density), density, formulas.densities);
      if (lethal.node().dependence != formula::on_position || formula::has_noise(lethal) ||
          !followed.insert(lethal.id).second)
        continue;
      const auto is_lethal = [&](std::span<const Point> points) {
        std::vector<int> sides;
        for (const double value : solver::evaluate(lethal, points, map_variables, 0))
          sides.push_back(value > 0 ? 1 : 0);
        return sides;
      };
      mesh::follow_sides(mesh, is_lethal, mesh::OnBorder::higher_side);
    }
  }
}

}  // namespace skerry::setup
