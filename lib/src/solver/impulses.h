// The impulse, a form that changes one species at an instant. Releases, culls and known catches are
// impulses, and so is the part of a Quota that falls in one step. Every engine reads them from
// here.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/schedule.h"

namespace skerry::solver {

struct Impulse {
  std::size_t species;
  /// By owned node: for a gain, its share of the new animals; for a loss, its area that is
  /// affected.
  const mesh::NodeWeights& nodes;
  double added = 0;                ///< animals
  std::optional<double> age = {};  ///< of those; by default, the species' usual ages
  /// A loss has a control that counts it. It takes `fraction` of the animals on its land, or `most`
  /// animals if that is fewer.
  std::optional<std::size_t> control = {};
  double fraction = 0;
  double most = HUGE_VAL;

  /// For a loss: the share of a node's land that is affected.
  [[nodiscard]] double share_at(int node, const fem::Discretisation& space) const;
};

/// Nothing for an event that changes no species, such as an output.
std::optional<Impulse> impulse_of(const Event& event, const DiscreteProblem& problem);

/// The impulse of each Quota that acts within the span.
std::vector<Impulse> quota_impulses(const Span& span, const DiscreteProblem& problem);

/// Applies a loss to a density, and returns the animals that it took. Collective.
double remove_animals(const Impulse& loss, const fem::Discretisation& space, Field& density);

}  // namespace skerry::solver
