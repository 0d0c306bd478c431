// Values of a parameter at which an equilibrium changes its character.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

struct Threshold {
  /// hopf: a complex pair of eigenvalues crosses the imaginary axis. turing, taxis: a wave of
  /// finite length starts to grow. transcritical: a real eigenvalue passes through zero, as when
  /// an absent species becomes able to invade. fold: two equilibria meet, and both end.
  std::string kind;
  double value;
  VectorXd state;
  bool unstable_above;   ///< of a fold: the two equilibria are gone above it
  double frequency = 0;  ///< angular
  double wavenumber = 0;
};

/// Follows every equilibrium through `values`, and locates each change of sign between two of them.
std::vector<Threshold> find_thresholds(const std::function<LocalModel(double)>& model_at,
                                       const std::vector<double>& values);

}  // namespace skerry::analysis
