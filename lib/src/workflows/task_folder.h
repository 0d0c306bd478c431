// The folder of a sweep, a fit or a plan, which keeps a journal so that it can be resumed.
#pragma once

#include "output/folder.h"
#include "output/provenance.h"
#include "tasks/journal.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

struct Task {
  fs::path directory;
  std::string kind;                  ///< such as "fit"
  std::vector<std::string> results;  ///< all files that it may write; the first is written last
  output::Fingerprint options;       ///< what it depends on besides the scenario
  bool must_resume;
  bool may_overwrite;
  /// The file that identifies the task. It holds `description`, and the fingerprint as "settings".
  std::string record = tasks::task_record;
  nlohmann::json description = {{"format_version", 1}};
  std::vector<fs::path> other_inputs = {};  ///< files that it reads besides the scenario's
};

/// The folder in which a task works.
struct TaskFolder {
  fs::path path;
  output::Folder* folder;  ///< null except on the root
  nlohmann::json record;   ///< the content of Task::record, on the root only
};

/// Calls `work` with a folder that holds the scenario's copy and the journals of any earlier work
/// on the same task. Other results in the directory stay intact until `work` returns, and are then
/// replaced. Collective.
void perform_task(const Task& task, const scenario::Scenario& scenario, const Notify& notify,
                  const Communicator& world, const std::function<void(TaskFolder&)>& work);

}  // namespace skerry::workflows
