// Adds up the surveys: the probability of absence through time, and when to declare success.
#pragma once

#include "output/folder.h"
#include "tasks/task_runner.h"
#include "workflows/absence/series.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

class Declarations {
 public:
  /// Refuses surveys that cannot be added up. `compiled` must outlive this object, and hold the
  /// whole mesh.
  Declarations(const setup::CompiledScenario& compiled, const Notify& notify);

  /// True if the scenario has no more than single surveys at the End.
  [[nodiscard]] bool is_empty() const { return all_.empty(); }
  [[nodiscard]] static std::vector<std::string> file_names();

  /// Returns an entry for each series of surveys. Unless `folder` is null, it also writes the
  /// files. Collective over the ranks of `runner`.
  nlohmann::ordered_json conclude(tasks::TaskRunner& runner, output::Folder* folder) const;

 private:
  const setup::CompiledScenario& compiled_;
  std::vector<SurveySeries> all_;
};

std::string declarations_text(const nlohmann::ordered_json& entries);

}  // namespace skerry::workflows
