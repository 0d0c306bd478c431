// Linear stability of an equilibrium: its eigenvalues, invasion rates and dispersion relation.
#pragma once

#include "analysis/local_model.h"

#include <complex>

namespace skerry::analysis {

using Eigenvalues = std::vector<std::complex<double>>;

/// Sorted by decreasing real part.
Eigenvalues eigenvalues(const MatrixXd& matrix);

struct Stability {
  Eigenvalues values;  ///< on the viable species; none at a singular point
  bool stable = false;
  std::string type;
};

Stability stability(const LocalModel& model, const VectorXd& state);

struct Invasion {
  Indices species;  ///< one lineage
  double growth;    ///< while rare; -infinity where it dies at once
  double speed;     ///< of its pulled front; 0 if it cannot invade
};

/// The invasion rate and speed of each lineage, or part of one, that is absent from `state`.
std::vector<Invasion> invasions(const LocalModel& model, const VectorXd& state);

struct Wave {
  double wavenumber;
  std::complex<double> growth;
};

struct Dispersion {
  std::vector<Wave> waves;   ///< sampled over the wavenumbers at which the growth varies
  std::optional<Wave> peak;  ///< the highest maximum of the growth away from wavenumber 0
};

/// The dispersion relation at an equilibrium. It is empty if no species moves.
Dispersion dispersion(const LocalModel& model, const VectorXd& state);

}  // namespace skerry::analysis
