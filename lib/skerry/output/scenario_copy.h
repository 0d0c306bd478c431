// The scenario.prm among the results. It is the one result that invites editing.
#pragma once

#include <skerry/output/folder.h>
#include <skerry/scenario/scenario.h>

namespace skerry::output {

/// `text` under a line of its `title` and its checksum.
std::string sealed_scenario(const std::string& title, const std::string& text);

/// With every default filled in. Its title says `of_what` it is the scenario.
std::string resolved_scenario(const scenario::Scenario& scenario, const std::string& of_what);

/// If the folder's scenario.prm is no longer as Skerry wrote it, copies it to a name that Skerry
/// will not touch.
void keep_edited_scenario(const Folder& folder, const Notify& notify,
                          const std::string& name = "scenario.prm");

}  // namespace skerry::output
