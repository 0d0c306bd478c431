#pragma once

#include "solver/transport/conductance.h"
#include "solver/transport/shore_terms.h"
#include "stochastic/kernel_density.h"

namespace skerry::stochastic {

using solver::Field;
using solver::Span;

/// The patches and movement rates of one species of individuals, recomputed only if they may
/// change.
class HabitatOperator {
 public:
  HabitatOperator(const solver::DiscreteProblem& problem, std::size_t species,
                  const solver::MapVariables& map_variables);

  /// Updates `patches`, `habitable` and `kernel_density`, which depend on no density.
  void set_land(double time);
  /// Updates `edge_rates` and `open`.
  void set_movement(const Span& span, const std::vector<Field>& fields);

  solver::ShoreTerms shores;
  /// Separated by the sea, by standing fences, and by the boundary of the habitable land.
  Patches patches;
  Field habitable;  ///< [node] 1 or 0
  std::optional<KernelDensity>
      kernel_density;  ///< set if there is a home range, or the domain is a point
  solver::EdgeRates edge_rates;
  Field open;                  ///< [node] 0 where an animal dies at once
  std::uint64_t revision = 0;  ///< incremented when `patches` or `edge_rates` change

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
