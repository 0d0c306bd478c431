// The folder of a calculation that keeps a journal, and so can be resumed: a sweep, a fit or a
// plan.
#pragma once

#include "output/folder.h"
#include "output/provenance.h"
#include "tasks/journal.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

struct Task {
  fs::path directory;
  std::string kind;                  ///< such as "fit"
  std::vector<std::string> results;  ///< all that it may write; the first is written last
  output::Fingerprint options;       ///< what it depends on besides the scenario
  bool must_resume;
  bool may_overwrite;
  /// The file that says what the journals belong to, and what it holds besides "settings".
  std::string record = tasks::task_record;
  nlohmann::json description = {{"format_version", 1}};
  std::vector<fs::path> other_inputs = {};  ///< files that it reads besides the scenario's
};

/// Where a task is being done.
struct TaskFolder {
  fs::path path;
  output::Folder* folder;  ///< null but on the root
  nlohmann::json record;   ///< likewise
};

/// Calls `work` with a folder that has the scenario's copy, and the journals of what has been done
/// of the same task. If the directory holds anything else, that stays whole until `work` has
/// returned, and is then replaced. Collective.
void perform_task(const Task& task, const scenario::Scenario& scenario, const Notify& notify,
                  const Communicator& world, const std::function<void(TaskFolder&)>& work);

}  // namespace skerry::workflows
