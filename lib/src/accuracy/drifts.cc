#include "accuracy/drifts.h"

#include "accuracy/advice.h"

#include <fmt/format.h>

#include <numeric>
#include "support/diagnostics.h"

namespace skerry::accuracy {

DriftCheck::DriftCheck(const solver::DiscreteProblem& problem,
                       const solver::MapVariables& map_variables)
    : problem_(problem) {
  for (std::size_t m = 0; m < problem.config.movements.size(); ++m) {
    const scenario::Movement& movement = problem.config.movements[m];
    if (movement.drift[0].value.empty() && movement.taxis.empty()) continue;
    for (std::size_t band = 0; band < problem.system.mobility_bands[movement.species].size();
         ++band)
      drifting_.emplace_back(m,
                             solver::Conductance(problem, movement.species, map_variables, band));
  }
}

void DriftCheck::look(solver::State& state, double duration,
                      std::vector<DiffusivityIntegrals>& records) {
  records.resize(problem_.config.movements.size());
  if (drifting_.empty() || duration == 0) return;
  for (solver::Field& field : state.fields) problem_.space->update_ghosts(field);
  for (auto& [m, conductance] : drifting_) {
    const DiffusivityIntegrals found =
        conductance.mean_diffusivities(state.fields, state.time - state.last_step / 2);
    for (std::size_t k = 0; k < found.size(); ++k) records[m][k] += duration * found[k];
  }
}

Diagnostics DriftCheck::warnings(const std::vector<DiffusivityIntegrals>& records,
                                 double duration) const {
  constexpr double most_added = 0.1;  // 10% more diffusivity widens a cloud of animals by 5%
  const fem::Discretisation& space = *problem_.space;
  Diagnostics warnings;
  for (std::size_t m = 0; m < records.size(); ++m) {
    const auto [own, added] = records[m];
    if (!(added > most_added * own)) continue;
    const double measure = std::accumulate(space.zone_areas.begin(), space.zone_areas.end(), 0.0) /
                           static_cast<double>(space.global_cells);
    const double cell =
        space.part.dimension == 1 ? measure : std::sqrt(4 / std::sqrt(3.0) * measure);
    // At the cell Péclet number P = v h / d, the diffusivity is too high by the fraction
    // (P/2) coth(P/2) - 1. This formula is inverted approximately to find P.
    const double share = added / own;
    const double peclet = std::sqrt(12 * share + 4 * share * share);
    const std::string& name =
        problem_.config.model().species[problem_.config.movements[m].species].name;
    warnings.push_back(warning(
        "{} drifts too fast for the cells, which spread it as if its diffusivity were {}. {}.",
        name,
        own > 0 ? fmt::format("{:.0f}% higher", 100 * share)
                : fmt::format("{:.2g}", added / duration),
        own > 0 ? smaller_cells(problem_.config, cell * 0.75 / peclet)
                : "That falls in proportion to the cell size"));
  }
  return warnings;
}

}  // namespace skerry::accuracy
