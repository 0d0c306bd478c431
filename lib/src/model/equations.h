// From the text of a model and of its parameters to expressions.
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

/// Formulas by name.
using Settings = std::map<std::string, Setting>;

/// "d_" and the species' name in lower case.
std::string diffusivity_name(const Species& species);

std::vector<std::string> species_names(const Model& model);

/// The names of some species, as in "E and I".
std::string names_of(std::span<const std::size_t> species, const Model& model);

/// A model with all that a scenario says about it.
struct Statement {
  Model model;
  std::map<std::string, Place> places;  ///< of the rates and terms that a user typed
  Settings parameters;
  Settings initial;
  std::vector<std::string> position_names;    ///< x, y and whichever others the domain offers
  std::map<std::string, Timeline> timelines;  ///< series, and stacks of rasters
  Calendar calendar;
  bool has_ages = false;  ///< so that `age` is a variable
  /// The age groups. Each stands among the model's species, after the true ones, with a rate of 0.
  std::set<std::string> groups;
  std::vector<ParsedTransition> transitions;  ///< the model's, with their places
};

/// The name of a zone's own value of a parameter, among the values of a run.
std::string parameter_key(const std::string& zone, const std::string& name);

/// The meaning of each name in one zone. Names are resolved on demand, and cycles refused.
/// Parameters stay as such in the graph, until a formula::Binding gives them values.
class Symbols {
 public:
  /// `overrides` are those of `zone`. They and `statement` must outlive this object.
  Symbols(formula::Graph& graph, const Statement& statement, const Settings& overrides,
          std::string zone = {});

  /// As typed.
  Expression parameter(const std::string& name);
  /// True of diffusivities, and of the parameters that the model says so of.
  [[nodiscard]] bool must_be_non_negative(const std::string& name) const;
  /// As the equations use it: what must not be negative is not, even by round-off.
  Expression value(const std::string& name);
  /// Where the parameter gets its value in this zone; null if it has none.
  [[nodiscard]] const Setting* definition(const std::string& name) const;
  /// Its name among the values of a run.
  [[nodiscard]] std::string key_of(const std::string& name) const;

  Expression density(std::size_t species);
  /// As typed: once it is bound, it is still to be guarded().
  Expression rate(std::size_t species);

  /// Likewise. A rate below 0 counts as 0, unless it is a net rate.
  std::vector<ZoneTransition> transitions();
  /// Of a species, or of the taxis potential. It is 0 if the scenario gives none.
  Expression initial(const std::string& name);
  /// A formula of position, time and parameters.
  Expression coefficient(const Setting& formula);
  /// One that may use the densities and the model's terms too. It is to be guarded() like a rate.
  Expression response(const Setting& formula);
  Expression age();

 private:
  /// What a species' name means in a formula.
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
