// Ages are taken as even within a cohort. Where mortality falls by Δ within a class of width w,
// they are not, and the log of the survivors is out by (Δ w)² / 24 or so in each generation.
#pragma once

#include "solver/problem.h"

namespace skerry::accuracy {

class AgeClassCheck {
 public:
  AgeClassCheck(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables);

  /// Adds to each record [Ages] the animals' mean of Δ², times `duration`. Collective.
  void look(const solver::State& state, double duration, std::vector<double>& records);

  /// `duration` is that of all the looks.
  [[nodiscard]] std::vector<std::string> warnings(const std::vector<double>& records,
                                                  double duration) const;

 private:
  const solver::DiscreteProblem& problem_;
  std::vector<solver::NodalProgram> falls_;  ///< [Ages] the largest Δ
};

}  // namespace skerry::accuracy
