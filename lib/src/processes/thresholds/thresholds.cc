// Thresholds: densities below which a species does not multiply. They switch off some of the
// model's local transitions, as model/thresholds.h describes.
#include "processes/new_event.h"

namespace skerry::processes {
namespace {

void read_thresholds(const SectionReader& section, Scenario& scenario) {
  for (const Entry& entry : section.entries()) {
    const std::size_t s = species_named({entry.key, entry.setting.place}, scenario);
    scenario.numbers.add(
        entry.setting, Range::non_negative, scenario.statement, scenario.config,
        [s](RunConfig& config, double density) { config.thresholds[s] = density; });
  }
}

}  // namespace

Definition threshold_process() {
  const SectionRule rule{.kind = "Thresholds",
                         .summary = "Stops a trace of a species from growing into a population.",
                         .symbols = Key{"SPECIES",
                                        "Below this density the species has no young and infects "
                                        "no one. It still moves, matures, recovers and dies."}};
  return {ProcessInput{rule, read_thresholds}};
}

}  // namespace skerry::processes
