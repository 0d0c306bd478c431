// An impulse changes one species at an instant. Releases, culls and known catches are impulses, and
// so is the part of a Quota that falls in one step. Every engine reads them from here.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/schedule.h"

namespace skerry::solver {

/// A node that is wholly affected has the share 1 exactly, so that round-off leaves no survivors.
inline double share_of(double area, double mass) {
  return area > (1 - 1e-13) * mass ? 1 : area / mass;
}

struct Impulse {
  std::size_t species;
  /// By owned node: for a gain, its share of the new animals; for a loss, its affected area.
  const mesh::NodeWeights& nodes;
  double added = 0;                ///< the number of animals gained
  std::optional<double> age = {};  ///< their age; by default, the species' age distribution
  /// For a loss, the control that is credited with it. Of the N animals in the affected area, it
  /// removes min(fraction N, most).
  std::optional<std::size_t> control = {};
  double fraction = 0;
  double most = HUGE_VAL;
  /// For a known catch from a plot, all the pieces of land. A plot may hold less of a density than
  /// the whole animals that were caught in it, and the rest then comes from its piece.
  std::span<const mesh::NodeWeights> pieces = {};

  /// For a loss, returns the affected share of a node's area.
  [[nodiscard]] double share_at(int node, const fem::Discretisation& space) const;
};

/// Returns nothing for an event that adds or removes no animals, such as an output, and for a
/// Fraction that is not plain.
std::optional<Impulse> impulse_of(const Event& event, const DiscreteProblem& problem);

/// Returns the number of animals of these species on all the land. Collective.
double total_of(std::span<const std::size_t> species, const fem::Discretisation& space,
                const std::vector<Field>& fields);

/// Multiplies the densities of these species, and their cohorts, by `factor`.
void scale_species(std::span<const std::size_t> species, double factor,
                   const DiscreteProblem& problem, State& state);

/// Returns the factor by which the event of a known total multiplies its species. It is 1 if they
/// are absent. Collective.
double factor_of_known_total(const Event& event, const DiscreteProblem& problem,
                             const std::vector<Field>& fields);

/// The impulse of each Quota that acts within the span.
std::vector<Impulse> quota_impulses(const Span& span, const DiscreteProblem& problem);

/// Returns the loss of a piece of land that makes up for what a plot lacks, after `taken` animals
/// have come from the plot itself. Collective.
std::optional<Impulse> remainder_of(const Impulse& loss, double taken,
                                    const fem::Discretisation& space);

/// Applies a loss, without its remainder, to a density, and returns the number of animals removed.
/// Collective.
double remove_animals(const Impulse& loss, const fem::Discretisation& space, Field& density);

}  // namespace skerry::solver
