// The ODEs of a well-mixed model (a point), written for the logarithms of the densities.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// The unknowns are the logarithm of each density, then the animals that each control has removed.
class PointEquations {
 public:
  using Vector = std::vector<double>;

  PointEquations(const DiscreteProblem& problem, const MapVariables& map_variables);

  void derivative(const Vector& y, Vector& slope, double t);
  /// Returns the Jacobian, as [equation][unknown, then time].
  std::vector<Vector> partials(const Vector& y, double t);

  std::vector<bool> alive;  ///< [species]; one that is not alive counts as 0, and does not change
  /// Coefficients may jump at either end of a step, so the time is clamped to this interval.
  std::pair<double, double> window;
  Vector sources;  ///< [species] the source terms in the last call of derivative()

 private:
  template <class Real>
  void set_densities(const Vector& y, std::vector<Real>& x) const;
  template <class Real>
  void evaluate(const Vector& y, Vector& slope, double t, std::vector<Real>& x,
                std::vector<Real>& results);

  const scenario::RunConfig& config_;
  std::vector<Expression> densities_;
  /// Each per-capita rate, each source, and each control's rate.
  std::vector<Expression> outputs_;
  formula::Program program_;
  std::optional<formula::Program> partials_;  ///< compiled when first needed
  std::vector<double> x_;
  std::vector<double> results_;
  std::vector<long double> long_x_;
  std::vector<long double> long_results_;
};

}  // namespace skerry::solver
