// The events that can happen to one individual, from the model's transitions and the controls.
#pragma once

#include "solver/system.h"

namespace skerry::stochastic {

using formula::Expression;

/// A birth adds and does not end; a death ends; maturing and infection do both.
struct Channel {
  bool ends;
  std::optional<std::size_t> adds;  ///< a species
  std::optional<std::size_t> control = {};
  std::vector<Expression> rates = {};  ///< [zone], for each animal
};

/// In the rates, an animal's own species stands for the density of the others that it feels.
struct Channels {
  /// `system` must have no thresholds for whole species. The animals of `focus` are gained
  /// by their own doing alone: an infection is then a birth to the infectious, not a change of
  /// host.
  Channels(const scenario::RunConfig& config, const solver::EquationSystem& system,
           model::SpeciesList focus = {});

  /// Whether any rate of individuals uses the density of this species.
  [[nodiscard]] bool reads(std::size_t species) const { return is_read_[species]; }

  model::SpeciesList individuals;
  std::vector<std::vector<Channel>> of;  ///< [species]
  /// [species][zone] Animals for each unit of area and time, that no individual gives rise to.
  std::vector<std::vector<Expression>> immigration;
  /// [species][zone] How fast crowding pulls the numbers back, which the rates do not show.
  std::vector<std::vector<Expression>> stiffness;
  /// The densities, and last that of the animal's own species with itself: a loss of so many a year
  /// is shared among those.
  std::vector<Expression> inputs;

 private:
  void add_zone(const scenario::RunConfig& config, const solver::EquationSystem& system,
                std::size_t z);
  void add_rate(std::size_t actor, const Channel& kind, std::size_t z, Expression rate);
  /// Whether an animal of `actor` may be the one that gives rise to one of `young`.
  [[nodiscard]] bool may_cause(std::size_t actor, std::size_t young) const;

  model::SpeciesList focus_;
  std::size_t zones_;
  std::vector<bool> is_read_;
};

/// What stands for no others at all. A rate such as 1 / capacity x density then keeps its limit.
constexpr double no_others = 1e-30;

/// Whether a rate or the movement of a density, the movement of individuals or their immigration
/// uses the density of this species. It is then needed at all nodes.
bool is_read_everywhere(const scenario::RunConfig& config, const solver::EquationSystem& system,
                        const Channels& channels, std::size_t species);

/// The system's lineages, with their whole members alone; none is empty.
std::vector<model::SpeciesList> individual_lineages(const scenario::RunConfig& config,
                                                    const solver::EquationSystem& system);

}  // namespace skerry::stochastic
