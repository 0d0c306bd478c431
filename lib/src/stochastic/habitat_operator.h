#pragma once

#include "solver/transport/conductance.h"
#include "solver/transport/shore_terms.h"
#include "stochastic/felt_density.h"

namespace skerry::stochastic {

using solver::Field;
using solver::Span;

/// The land as one whole species finds it within a span. Each part is found anew only if it may
/// have changed.
class HabitatOperator {
 public:
  HabitatOperator(const solver::DiscreteProblem& problem, std::size_t species,
                  const solver::MapVariables& map_variables);

  /// The patches and the home range, which depend on no density.
  void set_land(double time);
  /// The flows, and the nodes that kill.
  void set_movement(const Span& span, const std::vector<Field>& fields);

  solver::ShoreTerms shores;
  /// Parted by the sea, by standing fences, and by land that the species shuns or cannot live on.
  Patches patches;
  Field habitable;                  ///< [node] 1 or 0
  std::optional<FeltDensity> felt;  ///< if it has a home range, or lives on a point
  solver::EdgeRates edge_rates;
  Field open;                  ///< [node] 0 where an animal dies at once
  std::uint64_t revision = 0;  ///< rises when the patches or the flows change

 private:
  [[nodiscard]] std::vector<bool> fences_at(double time) const;

  const solver::DiscreteProblem& problem_;
  std::size_t species_;
  double sigma_;
  solver::Conductance conductance_;
  solver::NodalProgram lethal_;
  solver::NodalProgram uninhabitable_;
  std::vector<bool> fences_of_land_;
  std::vector<bool> fences_of_edge_rates_;
};

}  // namespace skerry::stochastic
