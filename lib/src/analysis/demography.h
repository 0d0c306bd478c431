// The growth and the stable ages of a species with Ages, while it is rare in one well-mixed zone.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

struct Demography {
  double growth = 0;                ///< with the model's own rate
  double lifetime_young = NAN;      ///< of a newborn; that rate counts only if it is a loss
  double generation_time = NAN;     ///< the mean age of the newborn's parents
  std::vector<double> ages = {};    ///< the starts of some ranges
  std::vector<double> shares = {};  ///< in each; empty if births keep up no stable distribution
  /// All but `growth` are then of the rates' means over the first year.
  bool has_seasons = false;
};

/// `aged` is its place among the protocol's Ages, and `densities` are those of the others.
Demography demography(const scenario::RunConfig& config, const solver::EquationSystem& system,
                      std::size_t aged, std::size_t zone, const Site& site,
                      const VectorXd& densities);

}  // namespace skerry::analysis
