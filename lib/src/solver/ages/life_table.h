// Euler and Lotka's equation, for rates that are constant within bands of age. With l(a) the share
// that lives to the age a, a population grows at the r for which ∫ fertility l exp(-r a) da = 1,
// and its ages settle in proportion to l exp(-r a).
#pragma once

#include <vector>

namespace skerry::solver {

struct LifeTable {
  std::vector<double> starts;  ///< of the bands, from 0; the last has no end
  std::vector<double> fertility;
  std::vector<double> mortality;

  /// That r. If no one breeds, or the oldest outlast the breeders' line, it is their rate of decay.
  [[nodiscard]] double growth() const;
  /// Whether the ages have a stable distribution that births keep up.
  [[nodiscard]] bool is_renewed() const;
  /// ∫ l exp(-r a) da between two ages; `to` may be infinite.
  [[nodiscard]] double living(double r, double from, double to) const;
  /// ∫ fertility l exp(-r a) da. At r = 0, the young of one animal in its life.
  [[nodiscard]] double births(double r) const;
  /// The mean age of the newborn's parents, once the ages have settled.
  [[nodiscard]] double generation_time() const;
};

}  // namespace skerry::solver
