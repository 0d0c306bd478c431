// What can be said of a lineage of whole animals with no replicates.
#pragma once

#include <skerry/solver/problem.h>

namespace skerry::chance {

/// With a smaller share than this, a patch is cramped.
constexpr double ample_room = 0.95;

struct Prospects {
  double eradication = 1;  ///< the chance that none is left at the End
  /// The same if each animal had one more neighbour, and crowding steadied nothing; or with no
  /// crowding, if the lineage did nothing to other species; or where they need mates, if each were
  /// alone. It differs as far as the animals are not independent.
  double crowded = 1;
  std::vector<solver::Field>
      founding;                   ///< [member] the chance that one animal's line lasts to the End
  solver::Field room;             ///< as room_for_lines(), which `founding` allows for
  bool is_fed_by_others = false;  ///< whole animals of another lineage give rise to it
};

/// `run` has no thresholds for whole species. The founder lands at `landing`, among the other
/// species as they would be without its lineage.
Prospects prospects_of(const solver::Specification& run, const model::SpeciesList& lineage,
                       double landing, const std::shared_ptr<const solver::Network>& network,
                       const solver::MapVariables& map_variables);

}  // namespace skerry::chance
