// A model as a list of transitions, each of which happens to one animal. They define both the rate
// equations of the densities and the events of an individual-based simulation.
#pragma once

#include <skerry/model/model.h>
#include "model/gains.h"
#include "support/place.h"

namespace skerry::model {

/// What one event of a transition does to the numbers of animals.
struct Change {
  std::optional<std::size_t> actor;  ///< the species on the left; none for immigration
  bool ends = false;                 ///< the actor leaves its species
  SpeciesList adds = {};             ///< one entry for each new animal
  bool is_net = false;               ///< the rate is births minus deaths, and may be negative

  /// The number of animals that species `s` gains by one event.
  [[nodiscard]] int gain_of(std::size_t s) const {
    return static_cast<int>(std::ranges::count(adds, s)) - (ends && actor == s ? 1 : 0);
  }
};

struct ParsedTransition {
  Change change;
  Setting rate;
};

/// Splits a text such as `J -> A at tau`. Throws InputError.
ParsedTransition parse_transition(const Setting& text, const Model& model);

/// The inverse of parse_transition().
std::string transition_text(const Change& change, const std::string& rate, const Model& model);

/// [species] The formula of d(density)/dt that the model's transitions add up to.
std::vector<std::string> rate_formulas(const Model& model);

/// A transition in one zone. Its rate is per capita, or per unit area if it has no actor.
struct ZoneTransition {
  Change change;
  Expression rate;

  /// Returns the number of events per unit area and time.
  [[nodiscard]] Expression frequency(std::span<const Expression> densities) const {
    return change.actor ? densities[*change.actor] * rate : rate;
  }
};

/// Returns the gains of a model of transitions. Unlike find_gains(), it is told each donor.
std::vector<Gain> gains_of(std::span<const ZoneTransition> transitions,
                           std::span<const Expression> densities, const Extent& extent);

}  // namespace skerry::model
