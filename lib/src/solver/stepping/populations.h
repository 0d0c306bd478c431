// The separate populations whose errors automatic steps control, beside that of the whole species.
// Two animals on an islet matter as much to their own fate as 20,000 on the mainland do to theirs.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// A piece of land is parted from the rest by the sea, by fences, or by land on which no species
/// can live. A population is one species in one zone of one piece. Every method is collective.
class Populations {
 public:
  Populations(const DiscreteProblem& problem, const MapVariables& map_variables);

  /// What State::peak_norms holds: each species' norm, and then [species][piece] its mean density.
  [[nodiscard]] std::size_t peaks() const { return species_ * (1 + piece_areas_.size()); }

  struct Difference {
    double worst = 0;          ///< ∫ |fine - coarse| / ∫ fine, over one population
    bool has_newborn = false;  ///< a species has appeared on a piece that none can enter
  };

  /// Compares two ways from `start`, and raises the peaks in `fine`, whose norms must be up to
  /// date. A density below a millionth of its piece's peak counts as that; or of its species' peak,
  /// if animals can enter the piece, since the first traces of them have no meaningful error.
  Difference compare(const State& start, const State& coarse, State& fine) const;

 private:
  struct Region {
    std::size_t piece;
    double area = 0;
  };

  [[nodiscard]] bool stops(const fem::InterfaceCoupling& link, std::size_t s, double time) const;
  /// [species][piece] 1 if it can be entered at this time, as far as this rank knows.
  void mark_entrances(double time, std::span<double> is_open) const;

  const DiscreteProblem& problem_;
  std::size_t species_;
  std::vector<int> piece_of_;  ///< [owned node], or -1
  std::vector<double> piece_areas_;
  std::vector<Region> regions_;
  std::vector<int> region_of_share_;  ///< or -1, in the order of Discretisation::shares
  /// [species] Itself; or all species, if others may give rise to it.
  std::vector<model::SpeciesList> bringers_;
};

}  // namespace skerry::solver
