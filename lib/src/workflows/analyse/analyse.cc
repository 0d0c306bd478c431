#include <skerry/study/analyse.h>

#include "output/replacement.h"
#include "scenario/capabilities.h"
#include "support/diagnostics.h"
#include "support/stopping.h"
#include "support/threads.h"
#include "workflows/analyse/analysis_parts.h"
#include "workflows/implementations.h"

namespace skerry {

Analysis analyse(const Study& study, const AnalysisOptions& options) {
  const setup::CompiledScenario& compiled = study.implementation().compiled;
  require(scenario::Engine::analysis, compiled.config());
  const bool on_point = study.dimension() == 0;
  if (on_point && !options.directory.empty())
    throw InputError("-o is for maps, and this domain is a point. Leave it out.");

  setup::Warnings warnings(setup::listener(options.notify), study.diagnostics());
  if (!options.directory.empty()) {
    output::Folder folder(options.directory, warnings.listener());
    output::require_replaceable(folder, "analysis", compiled.scenario(), options.overwrite);
    if (const std::string held = output::kind_of_results(folder);
        !held.empty() && held != "run" && held != "analysis")
      output::remove_results(folder, warnings.listener());
  }
  Analysis found;
  workflows::Json result = {{"format_version", 1}, {"model", compiled.scenario().model().name}};
  with_threads(study.implementation().threads, [&] {
    with_stop_check(options.should_stop, [&] {
      result["zones"] = workflows::analyse_zones(compiled, options);
      const workflows::Json invaders =
          workflows::analyse_invaders(compiled, options, warnings.listener(), found.invaders);
      if (!on_point || !invaders.empty()) result["establishment"] = invaders;
      workflows::analyse_chance(compiled, options, thread_count(study.implementation().threads),
                                warnings.listener(), result);
    });
  });
  result["warnings"] = texts_of(warnings.heard());
  found.json = result.dump(2) + "\n";
  found.text = workflows::analysis_text(result);
  found.warnings = warnings.heard();
  return found;
}

}  // namespace skerry
