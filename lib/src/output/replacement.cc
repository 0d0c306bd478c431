#include "output/replacement.h"

#include "output/scenario_copy.h"
#include "support/limits.h"
#include "tasks/journal.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace skerry::output {
namespace {

std::string with_article(const std::string& kind) {
  return (kind == "analysis" ? "an " : "a ") + kind;
}

/// Throws InputError if an input is among the results to be replaced. `keeps_scenario` exempts
/// scenario.prm and the files that were copied for it, since the command writes those again.
void refuse_inputs_among_results(const Folder& folder, const std::vector<fs::path>& inputs,
                                 bool keeps_scenario) {
  const fs::path root = fs::canonical(folder.path());
  for (const fs::path& input : inputs) {
    const std::string name = fs::weakly_canonical(input).lexically_relative(root);
    if (!folder.holds(name) || (keeps_scenario && is_of_scenario_copy(name))) continue;
    refuse({folder.path().string()},
           fmt::format("holds {}, which this command reads, and which is listed among the results "
                       "that it would replace. Choose another folder with -o.",
                       name));
  }
}

bool is_run_of_plan(const fs::path& folder) {
  const fs::path path = fs::canonical(folder);
  return path.filename() == run_of_plan && Folder::exists(path.parent_path()) &&
         fs::exists(path.parent_path() / "plan.json");
}

}  // namespace

fs::path final_path(const fs::path& path) {
  fs::path result;
  for (const fs::path& part : path) {
    if (part != replacement_folder) result /= part;
  }
  return result;
}

std::string kind_of_results(const Folder& folder) {
  for (const auto& [name, kind] : {std::pair{"fit.json", "fit"},
                                   {"plan.json", "plan"},
                                   {"sweep.json", "sweep"},
                                   {"sweep.csv", "sweep"},
                                   {"summary.json", "run"}}) {
    if (folder.holds(name)) return kind;
  }
  if (folder.holds(tasks::task_record)) {
    const auto task = nlohmann::json::parse(
        read_bytes(folder.path() / tasks::task_record, limits::gis_bytes), nullptr, false);
    if (task.is_object()) return task.value("/settings/the command"_json_pointer, "");
  }
  std::string kind;
  for (const std::string& name : folder.names()) {
    if (name.starts_with("checkpoints/") && folder.holds(name)) return "run";
    if ((name.starts_with("establishment-") || name.starts_with("founding-")) && folder.holds(name))
      kind = "analysis";
  }
  return kind;
}

void require_replaceable(const Folder& folder, const std::string& kind,
                         const scenario::Scenario& scenario, bool overwrite,
                         std::vector<fs::path> other_inputs) {
  const std::string held = kind_of_results(folder);
  // An analysis adds its maps to the folder of a run, and replaces nothing of that run.
  if (kind == "analysis" && (held.empty() || held == "run" || held == kind)) return;
  const bool is_other = !held.empty() && held != kind;
  // The other inputs are not copied with the scenario, so replacing them would lose them.
  std::erase_if(other_inputs, [&](const fs::path& file) {
    return std::ranges::count(scenario.data_files, file) > 0;
  });
  refuse_inputs_among_results(folder, other_inputs, false);
  std::vector<fs::path> inputs = std::move(other_inputs);
  for (const auto* own : {&scenario.document.files, &scenario.data_files})
    inputs.insert(inputs.end(), own->begin(), own->end());
  refuse_inputs_among_results(folder, inputs, !is_other);
  if (!overwrite && !held.empty() && is_run_of_plan(folder.path()))
    refuse({folder.path().string()},
           "holds the run of the plan in the folder above. Choose another folder with -o, or add "
           "--overwrite.");
  if (is_other && !overwrite)
    refuse({folder.path().string()},
           fmt::format("holds {}, which {} would replace. Choose another folder with -o, or add "
                       "--overwrite.{}",
                       with_article(held), with_article(kind),
                       held == "fit" && kind != "analysis"
                           ? " To use the fit's draws, write --posterior in place of -o."
                           : ""));
  const fs::path nested = folder.path() / run_of_plan;
  if ((kind != "plan" && held != "plan") || !Folder::exists(nested)) return;
  const Folder run(nested);
  refuse_inputs_among_results(run, inputs, false);
  if (held != "plan" && !overwrite && !kind_of_results(run).empty())
    refuse({nested.string()},
           "holds results, which the plan's own run would replace. Choose another folder with -o, "
           "or add --overwrite.");
}

void remove_results(Folder& folder, const Notify& notify) {
  const fs::path nested = folder.path() / run_of_plan;
  if (kind_of_results(folder) == "plan" && Folder::exists(nested))
    Folder(nested, notify).remove_all();
  folder.roll_back(0);
}

}  // namespace skerry::output
