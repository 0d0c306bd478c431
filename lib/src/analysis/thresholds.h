// Bifurcation points: the values of a parameter at which an equilibrium changes stability or ends.
#pragma once

#include "analysis/local_model.h"

namespace skerry::analysis {

struct Threshold {
  /// hopf: a complex pair of eigenvalues crosses the imaginary axis. turing, taxis: a wave of
  /// finite length starts to grow. transcritical: a real eigenvalue passes through zero, as when an
  /// absent species becomes able to invade. fold: two equilibria meet and vanish.
  std::string kind;
  double value;
  VectorXd state;
  bool unstable_above;  ///< less stable above `value`; for a fold, the equilibria are gone above it
  double frequency = 0;  ///< angular
  double wavenumber = 0;
};

/// Continues every equilibrium through the parameter's `values`, and locates the thresholds that
/// lie between successive values.
std::vector<Threshold> find_thresholds(const std::function<LocalModel(double)>& model_at,
                                       const std::vector<double>& values);

}  // namespace skerry::analysis
