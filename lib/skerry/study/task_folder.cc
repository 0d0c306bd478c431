#include <skerry/study/task_folder.h>

#include <skerry/output/journal.h>
#include <skerry/output/scenario_copy.h>
#include <skerry/support/limits.h>
#include <skerry/support/version.h>

#include <nlohmann/json.hpp>

namespace skerry::study {

void protect_posterior(const scenario::Scenario& scenario, const fs::path& directory) {
  if (!scenario.evidence.posterior) return;
  std::error_code ignored;
  const fs::path draws = scenario.document.find_section("Posterior")->find("Draws")->setting.value;
  if (fs::equivalent(draws.parent_path(), directory, ignored) && fs::exists(directory / "fit.json"))
    refuse({directory.string()},
           "holds the fit that this forecast reads, and would lose it. Give another folder.");
}

std::unique_ptr<output::Folder> open_task_folder(FolderTask task,
                                                 const scenario::Scenario& scenario,
                                                 const Notify& notify) {
  using nlohmann::json;
  if (task.directory.empty()) throw InputError("the folder for the results has no name. Give one.");
  protect_posterior(scenario, task.directory);
  auto folder = std::make_unique<output::Folder>(task.directory);
  for (const std::string& name : task.results) folder->require_free(name);
  task.settings["Skerry's version"] = version();
  task.settings["the command"] = task.kind;
  const std::string name = "journal/task.json";
  const json found =
      fs::exists(task.directory / name)
          ? json::parse(read_bytes(task.directory / name, limits::gis_bytes), nullptr, false)
          : json();
  const bool is_task = found.is_object() && found.contains("settings");
  const auto difference = output::first_difference(
      is_task ? found["settings"].get<output::Fingerprint>() : output::Fingerprint(),
      task.settings);
  if (difference && is_task && task.must_resume)
    refuse({task.directory.string()}, "cannot resume, because the " + task.kind +
                                          " has changed: " + *difference +
                                          ". Undo the change, or run without --resume.");
  output::keep_edited_scenario(*folder, notify);
  output::keep_edited_scenario(*folder, notify, task.editable);
  if (difference) folder->roll_back(0);
  for (const std::string& result : task.results) {
    if (folder->owns(result)) fs::remove(task.directory / result);
  }
  folder->write(name, json{{"format_version", 1}, {"settings", task.settings}}.dump(
                          2, ' ', false, json::error_handler_t::replace) +
                          "\n");
  folder->write("scenario.prm", output::resolved_scenario(scenario, "this " + task.kind));
  for (int rank = 0; rank < task.ranks; ++rank) {
    if (const fs::path journal = folder->claim(output::journal_name(rank)); !fs::exists(journal))
      write_atomically(journal, "");
  }
  return folder;
}

}  // namespace skerry::study
