// All of a scenario's formulas, parsed once, with the parameters still as variables.
#pragma once

#include "formula/binding.h"
#include "model/transitions.h"
#include "scenario/run_config.h"

#include <set>

namespace skerry::scenario {
struct Scenario;
}

namespace skerry::solver {

using formula::Expression;

/// A value that the user typed, to be checked wherever and whenever it applies.
struct TypedValue {
  Expression value;
  Place place;
  bool non_negative;
  std::string parameter = {};      ///< the parameter's name in a run's values, if it is one
  std::optional<double> age = {};  ///< the age at which it was sampled, if it depends on age
  bool is_share = false;           ///< it must not be above 1
};

struct ShoreFormulas {
  Expression where;
  Expression inflow;
  Expression loss;
};

/// How one field moves.
struct Mobility {
  Expression diffusivity;
  Expression preference;
  std::array<Expression, 2> drift;
  std::vector<Expression> sensitivities = {};  ///< as in EquationSystem::attractants
  std::vector<Expression> jump_rates = {};     ///< [jump]; 0 for those of other species

  std::vector<Expression*> parts();
};

/// The per-capita vital rates of a species with Ages.
struct Vitals {
  Expression fertility;
  Expression mortality;
  std::vector<Expression> control_rates = {};  ///< [control]; 0 unless it depends on age

  std::vector<Expression*> parts();
};

/// Formulas of age alone.
struct AgeFormulas {
  Expression distribution;         ///< 1 if there is none
  std::vector<Expression> groups;  ///< [Group] the share of each age that belongs to it
};

struct ZoneFormulas {
  std::vector<model::ZoneTransition> transitions;  ///< empty for a model of rates
  std::vector<Expression> rates;                   ///< [species], with no management
  std::vector<Expression> capacities;              ///< [species]; 1 if the model names none
  std::vector<Expression> diffusivity;             ///< [field]
  std::vector<Expression> initial;                 ///< [field]
  std::vector<Expression> control_rates;           ///< [control] its Rate or varying Fraction, or 0
  std::vector<ShoreFormulas> shores;               ///< [shore], as typed
  std::vector<std::vector<Expression>> term_coefficients;  ///< [term of a weak form]
  std::vector<Mobility> typed_mobilities;                  ///< [field]
  std::vector<Vitals> typed_vitals;                        ///< [Ages]
  std::vector<Expression> deaths;                          ///< [Chance::individuals]
  std::vector<Expression> goal;  ///< the Goal's outcome and Spending, if there is a Goal
  Expression risk;               ///< that of Absence, or 1
  Expression taxis_sensitivity;  ///< 0 with no taxis
  std::map<std::string, Expression> parameters;
  std::vector<TypedValue> typed;
};

/// Returns the coefficients of the species that have a user's term in their weak form. Their
/// operators are assembled only once for a run.
std::vector<Expression> assembled_formulas(const ZoneFormulas& zone,
                                           const scenario::RunConfig& config);

struct Formulas {
  std::shared_ptr<formula::Graph> graph = std::make_shared<formula::Graph>();
  std::vector<Expression> densities = {};  ///< [species]
  std::vector<ZoneFormulas> zones = {};
  std::vector<std::vector<bool>> control_zones = {};  ///< [control][zone]
  std::vector<Expression> event_numbers = {};         ///< as in EventNumbers::formulas()
  std::vector<AgeFormulas> ages = {};
  std::map<std::string, std::array<double, 2>> coordinates = {};  ///< as in model::Extent

  /// What bind() needs to give the parameters of Years their values.
  struct Years {
    std::vector<std::string> parameters;
    double length = 1;
    std::size_t count = 0;  ///< in the whole run
    /// By event number, for those that may vary: [year] its multiple of the usual value.
    std::map<std::size_t, std::vector<double>> factors = {};
  };
  Years years = {};
  /// The values of years and of known totals, by scenario::key_of_year() and key_of_total().
  formula::Values state = {};
};

struct ParsedScenario {
  Formulas formulas;                 ///< never modified, so threads may share it
  std::set<std::string> parameters;  ///< the names that a run's values may have
  std::set<std::string> shaping;     ///< the parameters that a Zone's Where uses
  std::set<std::string> hidden;      ///< the parameters that every zone overrides
};

/// `zone_names` are those of the mesh. Refuses unknown zones, missing parameters and cycles.
ParsedScenario parse(const scenario::Scenario& scenario, const std::vector<std::string>& zone_names,
                     bool georeferenced, const Notify& notify);

/// Returns a label for each zone. Two zones share one if all densities are continuous between them.
/// A density can jump where the formulas for a Preference differ and, if `has_walls`, where the
/// scenario's own parameter values can make a diffusivity 0 on one side.
std::vector<int> habitats_of(const scenario::Scenario& scenario,
                             const std::vector<std::string>& zone_names, bool georeferenced,
                             bool has_walls = true);

/// Copies the formulas into a new graph, and substitutes a number or a formula for each parameter.
/// Error messages name `origin` as the source of `values`.
Formulas bind(const Formulas& formulas, const formula::Values& values,
              const std::string& origin = {}, const formula::Courses& courses = {},
              const std::set<std::string>& unknowns = {});

}  // namespace skerry::solver
