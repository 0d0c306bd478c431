// The probability that one round of a survey finds an animal at each node.
#pragma once

#include "processes/traps/trap_reach.h"
#include "setup/compiled_scenario.h"
#include "solver/campaign/trait_classes.h"

namespace skerry::workflows {

/// Whether a survey is one round at the End that can be judged without the others.
bool stands_alone(const scenario::Survey& survey, const scenario::RunConfig& config);

/// [node of the whole mesh] Its area within the zones.
std::vector<double> areas_in_zones(const mesh::Mesh& mesh, const std::vector<bool>& zones);

/// Calls visit(node, share) with the probability that an animal at a corner of the home's cell
/// lives at that home. Its place is distributed as the node's hat function, restricted to the
/// zones.
template <class Visit>
void for_corners_of(const processes::Home& home, const mesh::Mesh& mesh,
                    std::span<const double> areas, Visit visit) {
  const mesh::Cell& cell = mesh.cells[home.cell];
  const std::array<double, 3> hats = mesh.barycentric(cell, home.place);
  for (std::size_t corner = 0; corner < 3; ++corner)
    visit(cell.nodes[corner], hats[corner] * home.area / areas[cell.nodes[corner]]);
}

struct Detection {
  /// The devices with one value of each of g0 and Sigma. The true values hold for all the rounds.
  struct Devices {
    double weight;
    std::vector<std::vector<float>> chances;  ///< [trait class][node of the whole mesh]
  };

  Detection(const setup::CompiledScenario& compiled, const scenario::Survey& its_survey,
            const std::vector<bool>& zones, const Notify& notify);

  const scenario::Survey* survey;
  std::vector<solver::TraitClass> traits;
  std::vector<Devices> variants;
  std::vector<processes::Home> homes;  ///< in reach of the median devices
  double cost = 0;                     ///< of one round
};

}  // namespace skerry::workflows
