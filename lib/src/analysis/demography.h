// The growth rate and stable age distribution of a rare species with Ages in one well-mixed zone.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

struct Demography {
  double growth = 0;                ///< from fertility and mortality, plus the model's own rate
  double lifetime_young = NAN;      ///< R0; the model's own rate counts only if it is negative
  double generation_time = NAN;     ///< the mean age of the newborn's parents
  std::vector<double> ages = {};    ///< the lower ends of the reported age ranges
  std::vector<double> shares = {};  ///< the stable age distribution; empty if there is none
  /// If true, all members but `growth` are computed from the rates' means over the first year.
  bool has_seasons = false;
};

/// `aged` is the species' index in config.ages, and `densities` gives the other species' densities.
Demography demography(const scenario::RunConfig& config, const solver::EquationSystem& system,
                      std::size_t aged, std::size_t zone, const Site& site,
                      const VectorXd& densities);

}  // namespace skerry::analysis
