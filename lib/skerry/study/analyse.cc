#include <skerry/study/analyse.h>

#include <skerry/study/analysis_parts.h>
#include <skerry/support/threads.h>

namespace skerry::study {

Json analyse(const fs::path& file, const AnalysisOptions& options) {
  const Notify notify = listener(options.notify);
  const scenario::Scenario scenario =
      scenario::interpret(scenario::read_document(file, options.overrides));
  const bool on_point = scenario.domain.kind == scenario::Domain::Kind::point;
  if (on_point && !(options.invader.empty() && options.time.empty() && options.directory.empty())) {
    throw InputError(
        "--invader, --time and -o are about maps, and this domain is a point. Leave them out.");
  }
  const Terrain terrain(load_domain(scenario.domain, notify), scenario, notify);
  const Checked checked(scenario, terrain, notify);
  Json result = {{"format_version", 1}, {"model", scenario.model().name}};
  with_threads(options.threads, [&] {
    result["zones"] = analyse_zones(checked.scenario, terrain, options);
    if (!on_point) result["establishment"] = analyse_invaders(checked.scenario, terrain, options);
  });
  return result;
}

}  // namespace skerry::study
