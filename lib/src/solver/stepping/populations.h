// The separate populations whose errors automatic steps control, besides that of the whole species.
// The relative error in two animals on an islet matters as much as that in 20,000 on the mainland.
#pragma once

#include "solver/problem.h"

namespace skerry::solver {

/// A piece is a connected component of the land, bounded by the sea, by fences, or by land on which
/// no species can live. A population is one species in one zone of one piece. Every method is
/// collective.
class Populations {
 public:
  Populations(const DiscreteProblem& problem, const MapVariables& map_variables);

  /// Returns the size of State::peak_norms, which holds each species' peak norm and then its peak
  /// mean density on each piece, as [species][piece].
  [[nodiscard]] std::size_t peaks() const { return species_ * (1 + piece_areas_.size()); }

  struct Difference {
    double worst = 0;          ///< the largest ∫ |fine - coarse| / ∫ fine of any population
    bool has_newborn = false;  ///< a species has appeared on a piece that none can enter
  };

  /// Compares the results of one step and of two half steps from `start`, and updates the pieces'
  /// peaks in `fine`, whose species' norms must be up to date. The relative error has a floor on
  /// the density: a millionth of the piece's peak. If animals can enter the piece, the species'
  /// peak is used instead, since the relative error of the first tiny arrivals is meaningless.
  Difference compare(const State& start, const State& coarse, State& fine) const;

 private:
  struct Region {
    std::size_t piece;
    double area = 0;
  };

  [[nodiscard]] bool stops(const fem::InterfaceCoupling& link, std::size_t s, double time) const;
  /// Sets is_open[species][piece] to 1 where this rank finds that animals can enter at `time`.
  void mark_entrances(double time, std::span<double> is_open) const;

  const DiscreteProblem& problem_;
  std::size_t species_;
  std::vector<int> piece_of_;  ///< [owned node], or -1
  std::vector<double> piece_areas_;
  std::vector<Region> regions_;
  std::vector<int> region_of_share_;  ///< or -1, in the order of Discretisation::shares
  /// [species] The species whose arrival can bring it to a piece: itself, or all species if its
  /// source term depends on the densities.
  std::vector<model::SpeciesList> bringers_;
};

}  // namespace skerry::solver
