// Checks whether the age classes are too wide. The solver assumes that ages are uniform within a
// cohort. That fails where mortality falls by Δ within a class of width w, and the logarithm of
// survival is then in error by about (Δ w)² / 24 in each generation.
#pragma once

#include "solver/problem.h"
#include "support/diagnostics.h"

namespace skerry::accuracy {

class AgeClassCheck {
 public:
  AgeClassCheck(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables);

  /// Adds `duration` × the population mean of Δ² to the record of each Ages section. Collective.
  void look(const solver::State& state, double duration, std::vector<double>& records);

  /// `duration` is the sum of the durations that were passed to look().
  [[nodiscard]] Diagnostics warnings(const std::vector<double>& records, double duration) const;

 private:
  const solver::DiscreteProblem& problem_;
  std::vector<solver::NodalProgram> falls_;  ///< [Ages] the largest Δ between successive age bands
};

}  // namespace skerry::accuracy
