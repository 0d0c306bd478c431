#include "scenario/sections.h"
#include "support/text.h"

namespace skerry::scenario {
namespace {

void read_drift(const Setting& drift, const Scenario& scenario, Movement& movement) {
  std::vector<Setting> parts = items_of(drift);
  const bool on_line = scenario.domain.kind == DomainKind::interval;
  if (on_line && parts.size() == 2 && to_number(parts[1].value) == 0.0) parts.pop_back();
  if (parts.size() != (on_line ? 1 : 2) ||
      std::ranges::any_of(parts, [](const Setting& part) { return part.value.empty(); })) {
    refuse(drift.place, on_line ? "on an interval, give one velocity, with a decimal point."
                                : "give the velocity to the east and that to the north, with "
                                  "decimal points and a comma between them, as in 0.5, 0.");
  }
  std::ranges::copy(parts, movement.drift.begin());
}

void read_advection(const SectionReader& section, Scenario& scenario) {
  Movement movement{species_of_title(section, scenario)};
  movement.preference = section.optional("Preference");
  if (const Setting drift = section.optional("Drift"); !drift.value.empty())
    read_drift(drift, scenario, movement);
  for (const Entry& entry : section.entries()) {
    if (entry.key != "Taxis") continue;
    const std::size_t other = species_or_group_named({entry.name, entry.setting.place}, scenario);
    if (scenario.config.species_of_group(other) == movement.species) {
      refuse(entry.setting.place,
             "a species that climbs its own density collapses into spikes as narrow as the cells. "
             "Name another species.");
    }
    movement.taxis.push_back({other, entry.setting});
  }
  if (section.entries().empty())
    refuse(section.place(), "nothing steers this species. Set Preference, Drift or Taxis.");
  scenario.config.movements.push_back(std::move(movement));
}

void read_jump(const SectionReader& section, Scenario& scenario) {
  Jump jump;
  jump.name = section.name();
  jump.place = section.place();
  jump.species = species_named(species_key(section, scenario), scenario);
  jump.rate = section.required("Rate", "0.5");
  const Setting scale = section.required("Scale", "2");
  const Setting kernel = section.optional("Kernel", "gaussian");
  jump.kernel = static_cast<Kernel>(look_up_keyword(kernel, {"gaussian", "exponential"}, "kernel"));
  jump.is_lost_at_sea =
      look_up_keyword(section.optional("At sea", "lost"), {"lost", "stay"}, "fate") == 0;
  jump.flies = yes_or_no(section.optional("Flies", "false"));
  scenario.config.jumps.push_back(jump);
  scenario.numbers.add(scale, EventNumbers::Range::positive, scenario.statement, scenario.config,
                       [k = scenario.config.jumps.size() - 1](RunConfig& config, double value) {
                         config.jumps[k].scale = value;
                       });
}

}  // namespace

void read_movement(const SectionReader& document, Scenario& scenario) {
  for (const SectionReader& section : document.sections()) {
    if (section.kind() != "Movement" && section.kind() != "Jump") continue;
    if (scenario.domain.kind == DomainKind::point)
      refuse(section.place(), "on a point there is nowhere to go. Remove this.");
    (section.kind() == "Jump" ? read_jump : read_advection)(section, scenario);
  }
}

}  // namespace skerry::scenario
