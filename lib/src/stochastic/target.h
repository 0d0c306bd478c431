// The land that must be clear for an eradication to count as a success.
#pragma once

#include "solver/problem.h"
#include "stochastic/patches.h"
#include "stochastic/population.h"

namespace skerry::stochastic {

/// The pieces into which the sea, and the fences that stand just before `time`, divide the land.
Patches pieces_at(double time, const solver::DiscreteProblem& problem,
                  const model::SpeciesList& lineage);

/// It is the zones of Chance/Target or, by default, the treated land: each piece of land on which a
/// control of the lineage can act. The sea, and fences that stand at the End, divide the pieces.
/// No value of a parameter changes that land, so plans with the same fences share a target.
class Target {
 public:
  /// The mesh must not be partitioned.
  Target(const solver::DiscreteProblem& problem, model::SpeciesList lineage);

  /// Whether it is all of the land.
  [[nodiscard]] bool is_whole() const { return is_whole_; }
  /// Words that follow "no animal is left", such as " on the treated land"; none if is_whole().
  [[nodiscard]] const std::string& phrase() const { return phrase_; }

  [[nodiscard]] bool contains(int node, int zone) const {
    return zones_[zone] && shares_[node] > 0;
  }
  /// [node] The share of its area that lies in the target.
  [[nodiscard]] const solver::Field& shares() const { return shares_; }
  /// The probability that none of the lineage is in the target. It lies between 0 and 1 only if
  /// animals stand on the target's border.
  [[nodiscard]] double chance_of_none(const Population& population) const;

  [[nodiscard]] double animals_in(const Population& population) const;

 private:
  model::SpeciesList lineage_;
  std::vector<bool> zones_;
  solver::Field shares_;
  bool is_whole_ = true;
  std::string phrase_;
};

}  // namespace skerry::stochastic
