#include <skerry/study/analyse.h>

#include <skerry/output/replacement.h>
#include <skerry/study/analysis_parts.h>
#include <skerry/study/implementations.h>
#include <skerry/support/stopping.h>
#include <skerry/support/threads.h>

namespace skerry {

Findings analyse(const Study& study, const AnalysisOptions& options) {
  const study::Setup& setup = study.implementation().setup;
  const bool on_point = study.dimension() == 0;
  if (on_point && !options.directory.empty())
    throw InputError("-o is for maps, and this domain is a point. Leave it out.");

  study::Warnings warnings(study::listener(options.notify), study.warnings());
  if (!options.directory.empty()) {
    output::Folder folder(options.directory, warnings.listener());
    output::require_replaceable(folder, "analysis", setup.scenario(), options.overwrite);
    if (const std::string held = output::kind_of_results(folder);
        !held.empty() && held != "run" && held != "analysis")
      output::remove_results(folder, warnings.listener());
  }
  study::Json result = {{"format_version", 1}, {"model", setup.scenario().model().name}};
  with_threads(study.implementation().threads, [&] {
    with_stop_check(options.should_stop, [&] {
      result["zones"] = study::analyse_zones(setup, options);
      const study::Json invaders = study::analyse_invaders(setup, options, warnings.listener());
      if (!on_point || !invaders.empty()) result["establishment"] = invaders;
      study::analyse_chance(setup, options, thread_count(study.implementation().threads),
                            warnings.listener(), result);
    });
  });
  result["warnings"] = warnings.heard();
  return {result.dump(2) + "\n", study::analysis_text(result)};
}

}  // namespace skerry
