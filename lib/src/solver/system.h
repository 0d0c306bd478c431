// The equations of one run, zone by zone, in the forms that the solver needs. Which terms are
// there, and which of them move animals between compartments, depends on the parameters' values.
#pragma once

#include "model/gains.h"
#include "model/kinetics.h"
#include "solver/ages/bands.h"
#include "solver/formulas.h"

#include <memory>

namespace skerry::solver {

/// One zone's equations. Control rates are 0 outside their periods. Only `parameters`,
/// `typed_mobilities` and `typed_vitals` still depend on age: `diffusivity` is that of the oldest
/// band, and an age-dependent control has its rate only in the vitals.
struct ZoneSystem : ZoneFormulas {
  std::vector<model::Kinetics> kinetics = {};  ///< [species], with thresholds and controls' Rates
  std::vector<Expression> lethal = {};         ///< [species], 1 where it dies at once
  std::vector<model::Gain> gains = {};
  std::vector<model::SpeciesList> conserved_sums = {};
  std::vector<std::vector<Mobility>> mobilities = {};  ///< [field][band]
  std::vector<std::vector<Vitals>> vitals = {};        ///< [Ages][band]
};

/// A species' rate as a Riccati equation, with infinite crowding where it has no capacity.
model::Kinetics kinetics_of(const ZoneFormulas& zone, std::size_t s, Expression density);

struct EquationSystem {
  /// `formulas` come from bind(). `config` is the scenario's, but may omit its last controls.
  EquationSystem(Formulas formulas, const scenario::RunConfig& config);

  std::shared_ptr<formula::Graph> graph;  ///< shared by copies, which must stay on one thread
  std::vector<Expression> densities;      ///< [species]
  std::vector<ZoneSystem> zones;
  std::vector<std::vector<bool>> control_zones;  ///< [control][zone]
  /// As in model/gains.h, over all zones together.
  std::vector<model::SpeciesList> compartments;
  std::vector<model::SpeciesList> lineages;

  struct Taxis {
    std::size_t follower;
    std::size_t attractant;
  };
  std::optional<Taxis> taxis;

  std::vector<AgeBands> mobility_bands;  ///< [field]
  std::vector<AgeBands> vital_bands;     ///< [Ages]
  std::vector<AgeFormulas> age_formulas;
  std::vector<bool> is_age_group;  ///< [species]
  model::Extent extent;

  [[nodiscard]] std::size_t species() const { return densities.size(); }
  [[nodiscard]] std::size_t fields() const { return species() + (taxis ? 1 : 0); }
  /// Returns the model's transitions in a zone. If it states none, they are derived from its rates.
  [[nodiscard]] std::vector<model::ZoneTransition> transitions_in(
      const ZoneSystem& zone, const scenario::Chance& chance) const;

  /// 1 within the period, and 0 at other times.
  [[nodiscard]] Expression during(const scenario::Period& period) const;

  /// Returns the fields whose gradients `field` follows, in the order of Mobility::sensitivities.
  [[nodiscard]] std::vector<std::size_t> attractants(const scenario::RunConfig& config,
                                                     std::size_t field) const;

  /// `e` with each of the chosen species at this density.
  [[nodiscard]] Expression with_densities(Expression e, const model::SpeciesList& chosen,
                                          double value) const;
  /// 1 where a species cannot live, whatever the densities: it has no capacity there, or its prey
  /// have none, or its Preference is 0.
  [[nodiscard]] Expression uninhabitable(const ZoneSystem& zone, std::size_t s) const;
  /// Returns the species in `absent` that stay absent even when all other species are present.
  [[nodiscard]] model::SpeciesList never_born(model::SpeciesList absent) const;
  /// False for a species that only others give rise to, such as the recovered.
  [[nodiscard]] bool can_multiply(const model::SpeciesList& lineage) const;
  /// Returns the lineage and the species that could re-establish it, as carriers of a disease can
  /// re-establish their host. Returns nothing if the lineage has immigration.
  [[nodiscard]] std::optional<model::SpeciesList> lineage_members(
      const model::SpeciesList& lineage) const;
};

}  // namespace skerry::solver
