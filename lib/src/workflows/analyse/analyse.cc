#include <skerry/study/analyse.h>

#include "accuracy/advice.h"
#include "output/replacement.h"
#include "scenario/capabilities.h"
#include "support/diagnostics.h"
#include "support/rounding.h"
#include "support/stopping.h"
#include "support/threads.h"
#include "workflows/analyse/analysis_parts.h"
#include "workflows/implementations.h"
#include "workflows/resolution/refinement.h"

namespace skerry {
namespace {

/// An eigenvalue's sparse factorisation takes about this much of Accuracy/Work limit for each node.
constexpr double analysis_work = 3000;

/// Returns the scenario on the cells that the analysis needs. Adds the errors to `result`.
workflows::SharedScenario on_cells_for_analysis(const setup::CompiledScenario& start,
                                                const AnalysisOptions& options,
                                                const Notify& notify, workflows::Json& result) {
  const scenario::RunConfig& config = start.config();
  const workflows::SharedScenario unowned(workflows::SharedScenario(), &start);
  result["errors"] = workflows::Json::array();
  if (!start.scenario().domain.has_automatic_cells && !config.accuracy.is_estimated) return unowned;
  const auto measure = [&](const workflows::SharedScenario& compiled) {
    accuracy::Figures figures = workflows::eigenvalue_figures(*compiled, options);
    std::ranges::copy(workflows::eradication_figures(*compiled), std::back_inserter(figures));
    return figures;
  };
  const auto [compiled, errors] =
      workflows::refined_for(measure, unowned, config.accuracy.work_limit / analysis_work);
  result["errors"] = workflows::errors_json(errors);
  const bool is_automatic = start.scenario().domain.has_automatic_cells;
  for (const accuracy::FigureError& one : errors) {
    const double excess = one.relative(one.error) / config.accuracy.error;
    if (excess <= (is_automatic ? 1 : accuracy::warning_multiple)) continue;
    notify(warning(
        "the {} of {} is known only as {}. {}.", one.figure.kind, one.figure.species,
        with_error(one.figure.value, one.error),
        is_automatic ? "Raise Accuracy/Work limit, or accept a larger Accuracy/Error"
                     : accuracy::smaller_cells(config, workflows::cell_size_of(start) *
                                                           std::max(1 / std::sqrt(excess), 0.05))));
  }
  return compiled;
}

}  // namespace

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
      const auto refined = on_cells_for_analysis(compiled, options, warnings.listener(), result);
      const workflows::Json invaders =
          workflows::analyse_invaders(*refined, options, warnings.listener(), found.invaders);
      if (!on_point || !invaders.empty()) result["establishment"] = invaders;
      workflows::analyse_chance(*refined, options, thread_count(study.implementation().threads),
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
