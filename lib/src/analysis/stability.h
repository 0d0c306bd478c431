// What small disturbances of an equilibrium do.
#pragma once

#include "analysis/local_model.h"

#include <complex>

namespace skerry::analysis {

using Eigenvalues = std::vector<std::complex<double>>;

/// The one with the largest real part first.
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
  double speed;     ///< of a front that its leading edge pulls; 0 if it cannot invade
};

/// For each lineage that is absent from the state.
std::vector<Invasion> invasions(const LocalModel& model, const VectorXd& state);

struct Wave {
  double wavenumber;
  std::complex<double> growth;
};

struct Dispersion {
  std::vector<Wave> waves;   ///< at wavenumbers over the range in which anything happens
  std::optional<Wave> peak;  ///< the highest maximum of the growth away from wavenumber 0
};

/// Empty if nothing moves.
Dispersion dispersion(const LocalModel& model, const VectorXd& state);

}  // namespace skerry::analysis
