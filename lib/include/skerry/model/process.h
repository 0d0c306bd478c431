// Public interface: adding a process, with a scenario section of its own.
//
// A process describes itself in four general forms: local transitions, fluxes, kernels and
// impulses. Skerry's methods know those forms, so the process needs no code for densities,
// individuals, gradients, restarts or the budget. examples/own_process shows one.
#pragma once

#include <skerry/model/model.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace dealii {
template <int dim, int spacedim>
class FEValues;
template <typename number>
class FullMatrix;
}  // namespace dealii

namespace skerry {

/// A key of a scenario section.
struct Key {
  /// A length or a duration may be typed with its unit, as in `25 m` or `3 days`.
  enum class Quantity { plain, length, duration };

  std::string name;
  std::string meaning;
  std::string fallback = {};  ///< the default; if empty, a process's key is required
  Quantity quantity = Quantity::plain;
};

/// Adds one cell's contribution to a bilinear form a(u, v) to `cell_matrix`. `coefficients` holds
/// the term's formulas in this cell. `fe_values` has values, gradients, JxW and quadrature points.
using CellIntegral = std::function<void(const dealii::FEValues<2, 2>& fe_values,
                                        const std::vector<double>& coefficients,
                                        dealii::FullMatrix<double>& cell_matrix)>;

/// What one section of a process does. Each string is written as in a scenario, so any number may
/// be a formula of parameters. A `name` labels the form's rows in the results.
struct Forms {
  /// A local transition that takes animals away. The budget counts them as removed.
  struct Removal {
    std::string name;
    std::string species;
    std::string rate;  ///< per capita; a formula of position and time
    std::string from = "0";
    std::string to = "never";
  };

  /// An advective flux, given by the eastward and northward components of its velocity.
  struct Drift {
    std::string species;
    std::string east;
    std::string north = "0";
  };

  /// A boundary flux across the coast, as in `subsection Shore`.
  struct ShoreFlux {
    std::string name;
    std::string species;
    std::string inflow = {};
    std::string loss = {};
    std::string where = {};
  };

  /// A term that is added to the diffusion in the species' weak form. It must be symmetric and
  /// conserve the number of animals. Its coefficients may vary with zone and position.
  struct WeakFormTerm {
    std::string species;
    std::vector<std::string> coefficients;
    CellIntegral integral;
  };

  /// Jumps whose destinations are drawn from a dispersal kernel, as in `subsection Jump`.
  struct Kernel {
    std::string name;
    std::string species;
    std::string rate;
    std::string scale;
    std::string shape = "gaussian";
  };

  /// An impulse that removes a fraction of the animals at one time.
  struct Loss {
    std::string name;
    std::string species;
    std::string time;
    std::string fraction;
  };

  /// An impulse that adds animals around one point.
  struct Gain {
    std::string species;
    std::string time;
    std::string count;
    std::string at = {};  ///< as `Release/At`; it may be empty only on a point
  };

  std::vector<Transition> transitions;  ///< births and changes of stage, added to the model's
  std::vector<Removal> removals;
  std::vector<Drift> drifts;
  std::vector<ShoreFlux> shore_fluxes;
  std::vector<WeakFormTerm> weak_form_terms;
  std::vector<Kernel> kernels;
  std::vector<Loss> losses;
  std::vector<Gain> gains;
};

struct Process {
  /// The text of each key, with lengths and durations in the scenario's units.
  using Settings = std::map<std::string, std::string>;

  std::string section;  ///< such as "Storm"; a scenario may have many, each with its own name
  std::string summary;
  std::vector<Key> keys;
  /// Is called once for each section. If it throws InputError, the section's location is added.
  std::function<Forms(const Settings&)> describe;
};

/// Makes the section available to scenarios; call it before reading any. Throws InputError if the
/// name is taken. Returns true, so that a global may be initialised with it.
bool register_process(Process process);

/// Every section and key of a scenario, in Markdown.
std::string scenario_reference();

}  // namespace skerry
