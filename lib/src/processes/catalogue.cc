// Registers the reader, the placement and the output of each built-in process.
#include "processes/process.h"

namespace skerry::processes {

namespace {

/// Checkpoints store the tables in this order, so add a new process at the end.
[[maybe_unused]] const bool are_registered = [] {
  for (const auto define :
       {release_process, control_process, tracks_process, trap_process, survey_process,
        absence_process, fence_process, shore_process, movement_process, jump_process, ages_process,
        threshold_process, weak_form_process}) {
    const Definition process = define();
    if (process.input) add_process_input(*process.input);
    if (process.lay_out) setup::add_layout(process.lay_out);
    if (process.place) setup::add_placement(process.place);
    if (process.output.is_present) output::add_process_output(process.output);
  }
  return true;
}();

}  // namespace

}  // namespace skerry::processes
