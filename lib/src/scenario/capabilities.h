// The table of the forms that each engine does not support. All such refusals come from here.
#pragma once

#include "scenario/run_config.h"

namespace skerry::scenario {

enum class Form {
  traps,
  survey,
  ages,
  movement,
  shore,
  fence,
  weak_form_term,
  kernel,
  tracks,
  spacing,
  traits,
  age_classes
};

enum class Engine {
  point,          ///< a well-mixed population
  interval,       ///< a domain with one dimension
  individuals,    ///< the individual-based simulation
  prepared_run,   ///< ranks that each read only their own part of the mesh
  analysis,       ///< equilibria, wave speeds and eigenvalues
  continuation,   ///< equilibria along a parameter
  sparse_matrix,  ///< one species' movement as a deal.II matrix
  cohorts,        ///< the densities of a species with Ages
};

/// Throws InputError, with the reason and a remedy, if the engine lacks the form.
void require(Engine engine, Form form, const Place& place);

/// The same for the engine that this kind of domain uses.
void require(DomainKind domain, Form form, const Place& place);

/// The same for each of a run's ages, weak form terms and kernels, or for those of one species.
void require(Engine engine, const RunConfig& config, std::optional<std::size_t> species = {});

/// The table in Markdown.
std::string capabilities_reference();

}  // namespace skerry::scenario
