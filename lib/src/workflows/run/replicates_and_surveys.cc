#include "workflows/run/replicates_and_surveys.h"

#include "support/diagnostics.h"
#include "support/threads.h"
#include "workflows/replicates/chance_files.h"
#include "workflows/replicates/replicates.h"

namespace skerry::workflows {

std::vector<std::string> ReplicatesAndSurveys::results() const {
  std::vector<std::string> names;
  if (compiled_.config().chance.replicates > 0) names = chance_file_names();
  if (!compiled_.config().surveys.empty()) names.emplace_back("surveys.csv");
  if (!declarations_.is_empty())
    std::ranges::copy(Declarations::file_names(), std::back_inserter(names));
  return names;
}

std::vector<std::string> ReplicatesAndSurveys::stores(int ranks) const {
  std::vector<std::string> names;
  for (int rank = 0; rank < ranks && compiled_.config().chance.replicates > 0; ++rank)
    names.push_back(store_name(rank));
  return names;
}

void ReplicatesAndSurveys::perform(const RunOptions& options, std::vector<solver::Field> densities,
                                   setup::Warnings& warnings, const Communicator& world,
                                   RunResult& result) const {
  std::unique_ptr<output::Folder> folder;
  world.on_root([&] {
    folder = std::make_unique<output::Folder>(options.directory, warnings.listener());
    for (const std::string& name : stores(world.size())) folder->open_for_appending(name);
  });
  const bool has_chance = compiled_.config().chance.replicates > 0;
  nlohmann::ordered_json chance;
  std::vector<double> survey_means;
  nlohmann::ordered_json declared;
  try {
    if (has_chance)
      chance = run_replicates(compiled_, surveys_, options, folder.get(), warnings.listener(),
                              world, survey_means);
    tasks::TaskRunner runner(
        {.ranks = world,
         .threads = thread_count(options.threads == 0 && world.size() > 1 ? 1 : options.threads),
         .should_stop = options.should_stop});
    declared = declarations_.conclude(runner, folder.get());
  } catch (const Stopped&) {
    result.finished = false;
    result.outcome.clear();
    return;
  }
  world.on_root([&] {
    chance["surveys"] = surveys_.conclusions(survey_means, compiled_.config().chance.replicates,
                                             std::move(densities));
    chance["warnings"] = texts_of(warnings.heard());
    if (has_chance)
      result.outcome += "\n" + chance_text(chance, compiled_.scenario().statement.calendar);
    if (!chance["surveys"].empty()) {
      result.outcome += "\n" + surveys_text(chance["surveys"]);
      folder->write("surveys.csv", surveys_file(chance["surveys"]));
    }
    if (!declared.empty()) result.outcome += "\n" + declarations_text(declared);
    folder->sync();
    if (has_chance) folder->write("chance.json", chance.dump(2) + "\n");
    folder->sync();
  });
}

}  // namespace skerry::workflows
