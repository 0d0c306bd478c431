// Turns the text of a model and of its parameters into expressions.
#pragma once

#include <skerry/model/model.h>
#include "formula/expression.h"
#include "model/timeline.h"
#include "model/transitions.h"
#include "support/calendar.h"
#include "support/place.h"

#include <map>
#include <set>

namespace skerry::model {

using formula::Expression;

using Settings = std::map<std::string, Setting>;

/// "d_" and the species' name in lower case.
std::string diffusivity_name(const Species& species);

std::vector<std::string> species_names(const Model& model);

/// The names of some species, as in "E and I".
std::string names_of(std::span<const std::size_t> species, const Model& model);

/// A model together with the scenario's parameters, initial values and data, still as text.
struct Statement {
  Model model;
  std::map<std::string, Place> places;  ///< where the user typed each rate and term
  Settings parameters;
  Settings initial;
  std::vector<std::string> position_names;    ///< x, y and whichever others the domain offers
  std::map<std::string, Timeline> timelines;  ///< series, and stacks of rasters
  Calendar calendar;
  bool has_ages = false;  ///< if true, `age` is a variable
  /// The names of the age groups. Each is appended to the model's species, with a rate of 0.
  std::set<std::string> groups;
  std::vector<ParsedTransition> transitions;  ///< the model's transitions, parsed
};

/// Returns "Zone ZONE/NAME", the key of a zone's own parameter value in a run's Values.
std::string parameter_key(const std::string& zone, const std::string& name);

/// The symbol table of one zone. It resolves names on demand, and refuses cyclic definitions.
/// Parameters remain symbolic in the graph until a formula::Binding gives them values.
class Symbols {
 public:
  /// `overrides` are the parameters of `zone`. They and `statement` must outlive this object.
  Symbols(formula::Graph& graph, const Statement& statement, const Settings& overrides,
          std::string zone = {});

  /// Returns the parameter as typed, without the clipping of value().
  Expression parameter(const std::string& name);
  /// True for diffusivities, and for the model's parameters that lack `may_be_negative`.
  [[nodiscard]] bool must_be_non_negative(const std::string& name) const;
  /// Returns the parameter, clipped at 0 if must_be_non_negative(), to remove round-off.
  Expression value(const std::string& name);
  /// Returns the setting that defines the parameter in this zone, or null if there is none.
  [[nodiscard]] const Setting* definition(const std::string& name) const;
  /// Returns the parameter's key in a run's Values.
  [[nodiscard]] std::string key_of(const std::string& name) const;

  Expression density(std::size_t species);
  /// Returns d(density)/dt without movement. Apply formula::guarded() after binding parameters.
  Expression rate(std::size_t species);

  /// Their rates need guarded() too. Each is clipped at 0, unless it is a net rate.
  std::vector<ZoneTransition> transitions();
  /// Returns the initial value of a species or of the taxis potential; 0 by default.
  Expression initial(const std::string& name);
  /// Parses a formula of position, time and parameters.
  Expression coefficient(const Setting& formula);
  /// Parses a formula that may also use densities and the model's terms. It needs guarded() too.
  Expression response(const Setting& formula);
  Expression age();

 private:
  /// Decides what a species' name means: an error, its initial density, or its current density.
  enum class Context { coefficient, initial, rate };

  Expression parse(const Setting& formula, Context context);
  std::optional<Expression> find(const std::string& name, Context context, const Place& user);
  Expression resolve(const std::string& name, const Setting& formula, Context context);
  [[nodiscard]] Place place_of(const std::string& name) const;

  formula::Graph& graph_;
  const Statement& statement_;
  const Settings& overrides_;
  std::string zone_;
  std::map<std::string, Expression> resolved_;
  std::vector<std::string> resolving_;
};

}  // namespace skerry::model
