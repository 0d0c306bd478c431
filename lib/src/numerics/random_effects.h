// Integrates a likelihood over independent standard normal effects.
#pragma once

#include "numerics/prior.h"

namespace skerry::numerics {

/// The likelihood of the data for given effects.
struct Conditional {
  double log_likelihood = 0;
  bool is_possible = true;  ///< if false, the likelihood is 0; the search still follows the above
  /// The predictions, in any form, and the log-likelihood's derivatives with respect to them.
  Vector predictions = {};
  Vector derivatives = {};
};

struct RandomEffects {
  /// Throws InputError or std::runtime_error for effects that cannot be run.
  std::function<Conditional(const Vector& effects)> given;
  /// [effect] Returns the predictions when that effect alone is raised by `shift`. It is called
  /// directly after given() for the same effects.
  std::function<std::vector<Vector>(const Vector& effects, double shift)> shifted;
  /// Returns the change from one prediction to another, in standard deviations of each row.
  std::function<Vector(const Vector& from, const Vector& to)> standardised_change;
};

struct Marginal {
  double log_likelihood;
  double error;    ///< its Monte Carlo standard error
  Vector effects;  ///< their posterior mode
  std::vector<Vector> samples = {};
  Numbers weights = {};  ///< [sample]
};

/// Finds the mode by Fisher scoring from `start`. The Gaussian there is the proposal of an
/// importance sample, in antithetic pairs (Durbin and Koopman 1997). The sample is exact for a
/// linear Gaussian model, and otherwise corrects Laplace's approximation. `normals` has a column of
/// standard normal numbers for each pair; if those stay the same, the result is a smooth function
/// of the model, as long as the mode is found precisely. The search ends when the log-posterior is
/// predicted to rise by less than `least_rise`.
Marginal marginal_of(const RandomEffects& model, const Vector& start, const Matrix& normals,
                     double least_rise);

}  // namespace skerry::numerics
