#include <skerry/study/analyse.h>

#include <skerry/study/analysis_parts.h>
#include <skerry/support/threads.h>

namespace skerry::study {

Json analyse(const fs::path& file, const AnalysisOptions& options) {
  Warnings warnings(listener(options.notify));
  const Notify notify = warnings.listener();
  const scenario::Scenario scenario =
      scenario::interpret(scenario::read_document(file, options.overrides));
  const bool on_point = scenario.domain.kind == scenario::Domain::Kind::point;
  if (on_point && !options.directory.empty()) {
    throw InputError("-o is for maps, and this domain is a point. Leave it out.");
  }
  const Setup setup(scenario, assemble(scenario, nullptr, notify), notify);
  setup.warn_of_patches(notify);

  Json result = {{"format_version", 1}, {"model", scenario.model().name}};
  with_threads(options.threads, [&] {
    result["zones"] = analyse_zones(setup, options);
    const Json invaders = analyse_invaders(setup, options, notify);
    if (!on_point || !invaders.empty()) result["establishment"] = invaders;
  });
  result["warnings"] = warnings.heard();
  return result;
}

}  // namespace skerry::study
