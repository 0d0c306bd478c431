// Survey: a search at the End that has found nothing. It changes no population; workflows/absence
// turns it into the probability of absence.
#include "processes/control/methods.h"
#include "processes/new_event.h"
#include "processes/traps/read_traps.h"

namespace skerry::processes {
namespace {

void read_survey(const SectionReader& section, Scenario& scenario) {
  require(scenario.domain.kind, Form::survey, section.place());
  const Setting names = species_key(section, scenario);
  std::vector<std::size_t> all;
  for (const Setting& name : items_of(names)) all.push_back(species_named(name, scenario));
  const bool are_individuals = std::ranges::all_of(
      all, [&](std::size_t s) { return scenario.config.chance.has_individuals(s); });
  const std::size_t index = scenario.config.surveys.size();
  Control& devices = scenario.config.surveys.emplace_back().devices;
  devices.name = section.name();
  devices.place = section.place();
  devices.species = all.front();
  scenario.config.surveys.back().species = all;
  devices.zones = section.optional("Zones", "all");
  if (section.find("Spacing") == nullptr) section.required("Sites", "cameras.csv");
  section.exactly_one({"Sites", "Spacing"});
  devices.method = read_method(section, "survey " + section.name(), scenario);
  read_devices(section, scenario);
  const Setting prior =
      are_individuals ? section.optional("Prior", "auto") : section.required("Prior", "0.8");
  if (are_individuals && lower_case(prior.value) == "auto") return;
  scenario.numbers.add(prior, Range::positive, scenario.statement, scenario.config,
                       [index, place = prior.place](RunConfig& config, double value) {
                         if (value >= 1)
                           refuse(place,
                                  "this is the chance that no animal is left, and must be below "
                                  "1. Write 80% as 0.8.");
                         config.surveys[index].prior = value;
                       });
}

}  // namespace

Definition survey_process() {
  const SectionRule rule{
      .kind = "Survey",
      .name = "NAME",
      .summary =
          "A search at the `End` that has found no animal. Skerry reports its sensitivity, and the "
          "probability that the species is absent.",
      .keys = with_keys_of_methods(with_keys_of_traps(
          {{"Species", "The species that the devices detect, with commas between them.",
            "the only one"},
           {"Zones", "The zones in which a survivor may be.", "all"},
           {"Prior",
            "The probability of absence before the search. For individuals it is by default the "
            "chance of eradication; for a density it must be given.",
            "auto"}}))};
  return {ProcessInput{rule, read_survey, ProcessInput::Order::last}};
}

}  // namespace skerry::processes
