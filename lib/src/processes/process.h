// Each process is one folder of src/processes. It defines, reads and checks its keys, states its
// mathematics in the general forms of scenario/forms.h, and adds its output to the results.
#pragma once

#include "output/process_output.h"
#include "scenario/capabilities.h"
#include "scenario/schema.h"
#include "scenario/sections.h"
#include "setup/placement/layout.h"
#include "setup/placement/nodal_supports.h"

namespace skerry::processes {

// Processes use the scenario's types throughout.
using namespace scenario;
using scenario::Scenario;
using Json = nlohmann::ordered_json;

/// The parts of a process. Any of them may be empty.
struct Definition {
  std::optional<ProcessInput> input = {};
  setup::Placement place = {};  ///< finds the nodes that its forms act on
  output::ProcessOutput output = {};
  setup::Layout lay_out = {};  ///< completes its forms with what depends on the map
};

Definition release_process();
Definition control_process();
Definition tracks_process();
Definition trap_process();
Definition survey_process();
Definition absence_process();
Definition fence_process();
Definition shore_process();
Definition movement_process();
Definition jump_process();
Definition ages_process();
Definition threshold_process();
/// Assembles the weak-form terms of user-defined processes. No built-in process has such terms.
Definition weak_form_process();

inline const std::string& name_of_species(const RunConfig& config, std::size_t species) {
  return config.model().species[species].name;
}

}  // namespace skerry::processes
