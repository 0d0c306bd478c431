// The Euler-Lotka equation, for rates that are constant within age bands. With l(a) the survival to
// age a, the growth rate r solves ∫ fertility l exp(-r a) da = 1, and the stable age distribution
// is proportional to l exp(-r a).
#pragma once

#include <vector>

namespace skerry::solver {

struct LifeTable {
  std::vector<double> starts;  ///< of the bands, from 0; the last has no end
  std::vector<double> fertility;
  std::vector<double> mortality;

  /// Returns the growth rate r. If no animal breeds, or the oldest band decays more slowly than the
  /// breeding population, returns minus the mortality of that band.
  [[nodiscard]] double growth() const;
  /// Whether births maintain a stable age distribution.
  [[nodiscard]] bool is_renewed() const;
  /// ∫ l exp(-r a) da between two ages; `to` may be infinite.
  [[nodiscard]] double living(double r, double from, double to) const;
  /// ∫ fertility l exp(-r a) da. At r = 0 this is the net reproductive rate R0.
  [[nodiscard]] double births(double r) const;
  /// The mean age of the parents of newborn animals, in the stable age distribution.
  [[nodiscard]] double generation_time() const;
};

}  // namespace skerry::solver
