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
  std::string parameter = {};      ///< its name among a run's values, if it is one
  std::optional<double> age = {};  ///< at which it was taken, if it depends on that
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

/// For each animal of a species with Ages.
struct Vitals {
  Expression fertility;
  Expression mortality;
  std::vector<Expression> control_rates = {};  ///< [control]; 0 unless it depends on their age

  std::vector<Expression*> parts();
};

/// Formulas of age alone.
struct AgeFormulas {
  Expression distribution;         ///< 1 if there is none
  std::vector<Expression> groups;  ///< the share that belongs to each
};

struct ZoneFormulas {
  std::vector<model::ZoneTransition> transitions;  ///< empty for a model of rates
  std::vector<Expression> rates;                   ///< [species], with no management
  std::vector<Expression> capacities;              ///< [species]; 1 if the model names none
  std::vector<Expression> diffusivity;             ///< [field]
  std::vector<Expression> initial;                 ///< [field]
  std::vector<Expression> control_rates;           ///< [control], 0 unless it is a Rate here
  std::vector<ShoreFormulas> shores;               ///< [shore], as typed
  std::vector<std::vector<Expression>> term_coefficients;  ///< [term of a weak form]
  std::vector<Mobility> typed_mobilities;                  ///< [field]
  std::vector<Vitals> typed_vitals;                        ///< [Ages]
  std::vector<Expression> deaths;                          ///< [Chance::individuals]
  std::vector<Expression> goal;  ///< its outcome and its Spending, if there is one
  Expression taxis_sensitivity;  ///< 0 with no taxis
  std::map<std::string, Expression> parameters;
  std::vector<TypedValue> typed;
};

/// The formulas that go into the operators of the species with a user's term. Those are assembled
/// once for a run.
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
};

struct ParsedScenario {
  Formulas formulas;                 ///< never built upon, so threads may share it
  std::set<std::string> parameters;  ///< the names that a run's values may have
  std::set<std::string> shaping;     ///< those of them that a Zone's Where uses
  std::set<std::string> hidden;      ///< those that every zone replaces by its own
};

/// `zone_names` are those of the mesh. Refuses unknown zones, missing parameters and cycles.
ParsedScenario parse(const scenario::Scenario& scenario, const std::vector<std::string>& zone_names,
                     bool georeferenced, const Notify& notify);

/// [zone] A number that two zones share if no density can jump between them. It can where a
/// Preference may differ, whatever the parameters' values; and at a wall, where the scenario's own
/// values make a diffusivity 0 on one side.
std::vector<int> habitats_of(const scenario::Scenario& scenario,
                             const std::vector<std::string>& zone_names, bool georeferenced,
                             bool has_walls = true);

/// The same formulas in a graph of their own, with a number or a formula for each parameter.
/// `origin` stands for the place of `values` in messages.
Formulas bind(const Formulas& formulas, const formula::Values& values,
              const std::string& origin = {}, const formula::Courses& courses = {},
              const std::set<std::string>& unknowns = {});

}  // namespace skerry::solver
