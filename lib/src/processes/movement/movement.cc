// Movement: habitat preference, drift and taxis. Its form is the flux -d g ∇(u / g) + w u, with g
// the preference and w the velocity.
#include "processes/movement/movement.h"
#include "support/text.h"

namespace skerry::processes {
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
  for (std::size_t axis = 0; axis < parts.size(); ++axis)
    add_velocity(parts[axis], movement.drift[axis]);
}

void read_movement(const SectionReader& section, Scenario& scenario) {
  require(scenario.domain.kind, Form::movement, section.place());
  Movement& movement = movement_for(species_of_title(section, scenario), scenario.config);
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
}

}  // namespace

Movement& movement_for(std::size_t species, RunConfig& config) {
  const auto found = std::ranges::find(config.movements, species, &Movement::species);
  return found != config.movements.end() ? *found
                                         : config.movements.emplace_back(Movement{species});
}

void add_velocity(const Setting& velocity, Setting& sum) {
  sum = {sum.value.empty() ? velocity.value : "(" + sum.value + ") + (" + velocity.value + ")",
         velocity.place};
}

Definition movement_process() {
  const SectionRule rule{
      .kind = "Movement",
      .name = "SPECIES",
      .summary =
          "Directs the movement of one species. Each key may be a formula of place, time and "
          "parameters.",
      .keys = {
          {"Preference",
           "g in the flux −d g ∇(u/g). Left alone, the density settles in proportion to g. `1/d_c` "
           "gives ecological diffusion. Animals never enter land where it is 0.",
           "1"},
          {"Drift",
           "The velocity to the east and to the north, in km/year; on an interval, one number.",
           "0"},
          {"Taxis NAME",
           "The velocity for each unit of the gradient of the species NAME: up the gradient, or "
           "down it if negative. It may use densities, as in `chi / (1 + B)`.",
           "0"}}};
  return {ProcessInput{rule, read_movement}};
}

}  // namespace skerry::processes
