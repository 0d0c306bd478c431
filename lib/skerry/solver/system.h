// A scenario's equations, zone by zone, as expressions.
#pragma once

#include <skerry/model/gains.h>
#include <skerry/model/kinetics.h>
#include <skerry/scenario/scenario.h>

#include <memory>

namespace skerry::solver {

using formula::Expression;

/// A value that the user typed, to be checked wherever and whenever it applies.
struct TypedValue {
  Expression value;
  Place place;
  bool non_negative;
};

struct ZoneSystem {
  std::vector<Expression> rates;          ///< [species], with no management
  std::vector<model::Kinetics> kinetics;  ///< [species], with thresholds and controls' Rates
  std::vector<Expression> lethal;         ///< [species], 1 where it dies at once
  std::vector<Expression> diffusivity;    ///< [field]
  std::vector<Expression> initial;        ///< [field]
  std::vector<Expression> control_rates;  ///< [control], 0 unless it is a Rate here and now
  std::vector<model::Gain> gains;
  std::vector<model::SpeciesList> kept_sums;
  Expression kappa;
  std::map<std::string, Expression> parameters;
  std::vector<TypedValue> typed;
};

struct System {
  /// `zone_names` are those of the mesh. Refuses unknown zones, missing parameters and cycles.
  System(const scenario::Scenario& scenario, const std::vector<std::string>& zone_names,
         bool georeferenced);

  std::shared_ptr<formula::Graph> graph = std::make_shared<formula::Graph>();
  std::vector<Expression> densities;  ///< [species]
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

  [[nodiscard]] std::size_t species() const { return densities.size(); }
  [[nodiscard]] std::size_t fields() const { return species() + (taxis ? 1 : 0); }
  /// `e` with each of the chosen species at this density.
  [[nodiscard]] Expression with_densities(Expression e, const model::SpeciesList& chosen,
                                          double value) const;
  /// Of `absent`, those that stay so while all other species are there.
  [[nodiscard]] model::SpeciesList never_born(model::SpeciesList absent) const;
  /// False for a species that only others give rise to, such as the recovered.
  [[nodiscard]] bool can_multiply(const model::SpeciesList& lineage) const;
  /// The lineage, and the species that could found it anew, as carriers can their host. Nothing if
  /// animals arrive from outside.
  [[nodiscard]] std::optional<model::SpeciesList> kin(const model::SpeciesList& lineage) const;
};

/// The scenario's statement, with lon and lat among its names if the mesh has them.
model::Statement statement_on(const scenario::Scenario& scenario, bool georeferenced);

}  // namespace skerry::solver
