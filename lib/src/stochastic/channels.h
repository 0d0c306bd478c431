// Reaction channels: the events that the model and the plain controls can cause for one individual.
#pragma once

#include "solver/system.h"

namespace skerry::stochastic {

using formula::Expression;

/// A birth sets `adds`, a death `ends` (the individual is removed), and a change of stage both.
struct Channel {
  bool ends;
  std::optional<std::size_t> adds;  ///< the species that gains an individual
  std::optional<std::size_t> control = {};
  std::vector<Expression> rates = {};  ///< [zone] per capita

  [[nodiscard]] bool is_birth() const { return adds && !ends; }
};

/// In the rates, the density of an individual's own species excludes that individual.
struct Channels {
  /// `system` must have no thresholds for individuals. A species in `focus` can only be produced by
  /// one in `focus`: an infection is then a birth to the infectious, not a change of the host.
  Channels(const scenario::RunConfig& config, const solver::EquationSystem& system,
           model::SpeciesList focus = {});

  /// Whether the rate of any channel depends on the density of this species.
  [[nodiscard]] bool reads(std::size_t species) const { return is_read_[species]; }

  model::SpeciesList individuals;
  std::vector<std::vector<Channel>> of;  ///< [species]
  /// [species][zone] Gains that no individual causes, per unit area and time.
  std::vector<std::vector<Expression>> immigration;
  /// [species][zone] The relaxation rate b u of the crowding term -b u². It limits the substep.
  std::vector<std::vector<Expression>> stiffness;
  /// The variables of the rates: each species' density, then model::density_with_actor().
  std::vector<Expression> inputs;

 private:
  void add_zone(const scenario::RunConfig& config, const solver::EquationSystem& system,
                std::size_t z);
  void add_rate(std::size_t actor, const Channel& kind, std::size_t z, Expression rate);
  /// Whether a new individual of `young` may be attributed to an individual of `actor`.
  [[nodiscard]] bool may_cause(std::size_t actor, std::size_t young) const;

  model::SpeciesList focus_;
  std::size_t zones_;
  std::vector<bool> is_read_;
};

/// Replaces a density of 0 for the other individuals, so that density / capacity keeps its limit.
constexpr double no_others = 1e-30;

/// Whether the density of this species is needed at all nodes, and not only at occupied ones: it is
/// used by the rate of a density, by movement, by lethal land or by immigration.
bool is_read_everywhere(const scenario::RunConfig& config, const solver::EquationSystem& system,
                        const Channels& channels, std::size_t species);

/// Returns the sets of individuals whose initial number is drawn as one: the stages that share a
/// known total, and otherwise each species alone.
std::vector<model::SpeciesList> counted_together(const scenario::RunConfig& config);

/// Returns the lineages restricted to the species that are individuals, omitting empty ones.
std::vector<model::SpeciesList> individual_lineages(const scenario::RunConfig& config,
                                                    const solver::EquationSystem& system);

}  // namespace skerry::stochastic
