#pragma once

#include "stochastic/environment.h"

namespace skerry::stochastic {

/// Immigration: a shore's Inflow, and the terms of a species' rate that need no parent.
class Arrivals {
 public:
  /// `environment` must outlive this object.
  Arrivals(Environment& environment, std::size_t species,
           const solver::MapVariables& map_variables);

  [[nodiscard]] bool are_possible() const { return inland_ || has_inflow_; }

  /// [node] Returns the arrivals per unit time, at the densities in Environment::seen.
  const Field& rates(const Span& span);

  /// Adds a Poisson number of arrivals for the whole span at once.
  void add(Population& population, const Span& span, bool are_newcomers, RandomStream& stream);
  [[nodiscard]] std::size_t species() const { return species_; }

 private:
  Environment& environment_;
  std::size_t species_;
  std::optional<solver::NodalProgram> inland_;
  bool has_inflow_ = false;
  bool varies_ = false;
  Field rates_;
  double total_ = 0;
};

}  // namespace skerry::stochastic
