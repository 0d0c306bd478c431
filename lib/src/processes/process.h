// A process is one folder of src/processes. It has its keys, reads and checks them, states its
// mathematics in the general forms of scenario/forms.h, and says what it adds to the results.
#pragma once

#include "output/process_output.h"
#include "scenario/capabilities.h"
#include "scenario/schema.h"
#include "scenario/sections.h"
#include "setup/placement/nodal_supports.h"

namespace skerry::processes {

// A process is written in the terms of a scenario throughout.
using namespace scenario;
using scenario::Scenario;
using Json = nlohmann::ordered_json;

/// Any part may be empty.
struct Definition {
  std::optional<ProcessInput> input = {};
  setup::Placement place = {};  ///< finds the nodes that its forms act on
  output::ProcessOutput output = {};
};

Definition release_process();
Definition control_process();
Definition trap_process();
Definition survey_process();
Definition fence_process();
Definition shore_process();
Definition movement_process();
Definition jump_process();
Definition ages_process();
Definition threshold_process();
/// The part of users' own processes that no built-in one has: their terms of the weak form.
Definition weak_form_process();

/// For summaries and tables.
inline const std::string& name_of_species(const RunConfig& config, std::size_t species) {
  return config.model().species[species].name;
}

}  // namespace skerry::processes
