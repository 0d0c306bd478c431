#include "workflows/task_folder.h"

#include "output/replacement.h"
#include "output/scenario_copy.h"
#include "support/limits.h"

namespace skerry::workflows {
namespace {

using nlohmann::json;
using output::Folder;

/// The part of perform_task() that runs on the root: it chooses, fills and swaps the folders.
class Folders {
 public:
  Folders(const Task& task, const scenario::Scenario& scenario, const Notify& notify)
      : task_(task), notify_(notify), provenance_(scenario), main_(task.directory, notify) {
    output::require_replaceable(main_, task.kind, scenario, task.may_overwrite, task.other_inputs);
    for (const auto& [key, value] : task.options) provenance_.set(key, value);
    copy_ = output::scenario_copy(
        scenario, task.kind == "sweep" ? "one run of this sweep" : "this " + task.kind,
        task.directory);
    for (const std::string& name : task.results) main_.reserve(name);
    for (const auto& file : copy_) main_.reserve(file.first);
    main_.reserve(task.record);
    choose_where_to_work();
  }

  Folder& working() { return replacement_ ? *replacement_ : main_; }

  /// Writes the task's record and the scenario's copy, opens the journals, and returns the record.
  json begin(int ranks) {
    json record = task_.description;
    record["settings"] = provenance_.fingerprint();
    working().write(task_.record,
                    record.dump(2, ' ', false, json::error_handler_t::replace) + "\n");
    for (const auto& [name, bytes] : copy_) working().write(name, bytes);
    for (int rank = 0; rank < ranks; ++rank) {
      main_.reserve(tasks::journal_name(rank));
      working().open_for_appending(tasks::journal_name(rank));
    }
    return record;
  }

  void finish() {
    if (replacement_) {
      for (const std::string& name : replacement_->names()) main_.reserve(name);
      const bool has_run = Folder::exists(replacement_->path() / output::run_of_plan);
      if (has_run) {
        Folder run(main_.path() / output::run_of_plan, notify_);
        Folder new_run(replacement_->path() / output::run_of_plan);
        run.roll_back(0);
        run.take_files_of(new_run, "");
      }
      has_run ? main_.roll_back(0) : output::remove_results(main_, notify_);
      main_.take_files_of(*replacement_, task_.results.front());
    } else if (Folder::exists(replacement_path())) {
      replacement_.emplace(replacement_path(), notify_);
      discard_replacement();
    }
  }

  /// After an InputError, discards the replacement folder if this command created it.
  void give_up() {
    if (is_new_replacement_) discard_replacement();
  }

 private:
  [[nodiscard]] fs::path replacement_path() const {
    return task_.directory / output::replacement_folder;
  }

  /// Describes how the folder's task differs from this one, or returns nothing if it is the same.
  [[nodiscard]] std::optional<std::string> change_in(const Folder& folder) {
    const json found =
        folder.holds(task_.record)
            ? json::parse(read_bytes(folder.path() / task_.record, limits::gis_bytes), nullptr,
                          false)
            : json();
    if (!found.is_object() || !found.contains("settings"))
      return "its " + task_.record + " is gone, so it cannot be shown to be the same";
    const auto stored = found["settings"].get<output::Fingerprint>();
    auto change = provenance_.change_since(stored, task_.must_resume);
    // Mark the journal as mixing builds, so that it is reused later only with --resume.
    if (!change && output::Provenance::is_from_other_build(stored))
      provenance_.set(output::Provenance::build_key, "several");
    return change;
  }

  void discard_replacement() {
    output::remove_results(*replacement_, notify_);
    replacement_->remove_all();
    replacement_.reset();
  }

  void choose_where_to_work() {
    if (Folder::exists(replacement_path())) {
      if (!change_in(replacement_.emplace(replacement_path(), notify_))) return;
      replacement_.reset();
    }
    const std::string held = output::kind_of_results(main_);
    const std::optional<std::string> change = change_in(main_);
    if (change && held == task_.kind && task_.must_resume)
      refuse({task_.directory.string()}, "cannot resume, because the " + task_.kind +
                                             " has changed: " + *change +
                                             ". Undo the change, or run without --resume.");
    if (held.empty()) main_.roll_back(0);
    if (held.empty() || (!change && !main_.holds(task_.results.front()))) return;
    is_new_replacement_ = true;
    output::remove_results(replacement_.emplace(replacement_path(), notify_), notify_);
    for (int rank = 0; !change && main_.holds(tasks::journal_name(rank)); ++rank)
      replacement_->write(tasks::journal_name(rank),
                          read_bytes(main_.path() / tasks::journal_name(rank), SIZE_MAX));
  }

  const Task& task_;
  const Notify& notify_;
  output::Provenance provenance_;
  Folder main_;
  std::optional<Folder> replacement_;
  bool is_new_replacement_ = false;
  std::map<std::string, std::string> copy_;
};

}  // namespace

void perform_task(const Task& task, const scenario::Scenario& scenario, const Notify& notify,
                  const Communicator& world, const std::function<void(TaskFolder&)>& work) {
  if (task.directory.empty()) throw InputError("the folder for the results has no name. Give one.");
  std::optional<Folders> folders;
  TaskFolder place{{}, nullptr, {}};
  std::string path;
  world.on_root([&] {
    place.record = folders.emplace(task, scenario, notify).begin(world.size());
    place.folder = &folders->working();
    path = place.folder->path();
  });
  world.broadcast(path);
  place.path = path;
  try {
    work(place);
  } catch (const InputError&) {
    if (folders) folders->give_up();
    throw;
  }
  world.on_root([&] { folders->finish(); });
}

}  // namespace skerry::workflows
