// Public interface: how a model is stated, and the catalogue of models.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace skerry {

struct Species {
  std::string name;
  std::string meaning;
  std::string rate;  ///< d(density)/dt without movement; empty if the model has transitions
  std::string initial = "1";  ///< for the scenario that `skerry models` prints
  std::string capacity = {};  ///< a parameter; where it is 0, the species is absent
  std::string parent = {};    ///< the species that gives birth to this one, if it is another
};

struct Parameter {
  std::string name;
  std::string meaning;
  std::string unit;
  double example = 1;     ///< an illustrative value
  bool optional = false;  ///< if true, `example` is the default
  bool may_be_negative = false;
};

/// An event that happens to one animal of the species on the left, and its per-capita rate:
///
///     A -> A + J at b                        a birth
///     J -> A at tau                          maturing, or an infection
///     A -> at m                              a death
///     -> A at q                              immigration, at a rate per unit area
///     A -> A + A at net rate r*(1 - A/K)     births minus deaths, if only the difference is known
struct Transition {
  std::string name;
  std::string formula;
};

/// A named subexpression that the rates may use.
struct Term {
  std::string name;
  std::string formula;
};

/// `follower` is carried by the velocity grad(phi), where dphi/dt = kappa attractant + d_v Δphi.
/// The model must have the parameters kappa and d_v.
struct Taxis {
  std::string follower;
  std::string attractant;
};

/// Each species X obeys dX/dt = div(d_x grad X) + rate. The diffusivities d_x are implied.
/// Give either `transitions`, from which the rates follow, or each species' `rate`.
struct Model {
  std::string name;
  std::string summary;
  std::string source;
  std::vector<Species> species;
  std::vector<Term> terms = {};
  std::vector<Parameter> parameters = {};
  std::optional<Taxis> taxis = {};
  std::vector<Transition> transitions = {};
};

/// Makes the model available to scenarios under its name. Throws InputError if the name is taken.
/// Register models before running any. Returns true, so that a global may be initialised with it.
bool register_model(Model model);

/// Returns all registered models, sorted by name. Rates are derived from transitions, if any.
std::vector<Model> models();

/// Throws InputError, which suggests the nearest name, if there is no such model.
Model find_model(const std::string& name);

}  // namespace skerry
