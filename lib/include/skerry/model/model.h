// Public interface: how a model is stated, and the catalogue of models.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace skerry {

struct Species {
  std::string name;
  std::string meaning;
  std::string rate;           ///< d(density)/dt without movement, as a formula
  std::string initial = "1";  ///< for the scenario that `skerry models` prints
  std::string capacity = {};  ///< a parameter; where it is 0, the species is absent
  std::string parent = {};    ///< the species that gives birth to this one, if it is another
};

struct Parameter {
  std::string name;
  std::string meaning;
  std::string unit;
  double example = 1;     ///< illustrative
  bool optional = false;  ///< if so, `example` is its default
  bool may_be_negative = false;
};

/// A named part of the rates.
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
/// The solver, the analysis and the reference all derive from this one statement.
struct Model {
  std::string name;
  std::string summary;
  std::string source;
  std::vector<Species> species;
  std::vector<Term> terms = {};
  std::vector<Parameter> parameters = {};
  std::optional<Taxis> taxis = {};
};

/// Makes the model available to scenarios under its name. Throws InputError if the name is taken.
/// Register models before running any. Returns true, so that a global may be initialised with it.
bool register_model(Model model);

/// Every registered model, by name.
std::vector<Model> models();

/// Throws InputError, with the nearest name, if there is no such model.
Model find_model(const std::string& name);

}  // namespace skerry
