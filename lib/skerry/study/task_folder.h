// The folder of a calculation that an inference::Crew can resume. journal/task.json holds what the
// journals beside it belong to.
#pragma once

#include <skerry/output/fingerprint.h>
#include <skerry/output/folder.h>

#include <memory>

namespace skerry::study {

struct FolderTask {
  fs::path directory;
  std::string kind;                  ///< such as "fit"
  std::vector<std::string> results;  ///< all that it may write
  std::string editable;              ///< the one of those that is a scenario to go on from
  output::Fingerprint settings;
  bool must_resume;
  int ranks;
};

/// Keeps the journals if they are of the same task, and nothing else of Skerry's. Writes
/// scenario.prm.
std::unique_ptr<output::Folder> open_task_folder(FolderTask task,
                                                 const scenario::Scenario& scenario,
                                                 const Notify& notify);

/// Refuses to write into the folder whose draws the scenario reads, since that would replace them.
void protect_posterior(const scenario::Scenario& scenario, const fs::path& directory);

}  // namespace skerry::study
