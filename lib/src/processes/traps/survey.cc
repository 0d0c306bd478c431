// Survey: a search that has found nothing. It changes no population; workflows/absence turns it
// into the probability of absence, with the assumptions of the section Absence.
#include <fmt/format.h>
#include "processes/control/methods.h"
#include "processes/new_event.h"
#include "processes/traps/read_traps.h"
#include "solver/stepping/schedule.h"
#include "support/text.h"

namespace skerry::processes {
namespace {

/// The most rounds of one survey.
constexpr double most_rounds = 1000;

std::vector<double> read_rounds(const SectionReader& section, const Scenario& scenario) {
  const Setting list = section.optional("Time");
  if (list.value.empty()) {
    for (const char* key : {"Every", "To"})
      section.forbid(key, "give the Time of the survey's first round too.");
    return {};
  }
  const Calendar& calendar = scenario.statement.calendar;
  const double end = scenario.config.time.end;
  std::vector<double> times;
  for (const Setting& item : items_of(list)) times.push_back(calendar.time_in_run(item));
  std::ranges::sort(times);
  if (times.back() > end || std::ranges::adjacent_find(times) != times.end())
    refuse(list.place, "a round lies after the End, or is listed twice. Correct the list.");
  const Setting every = section.optional("Every");
  if (every.value.empty()) {
    section.forbid("To", "this ends the repeats of a survey. Give their Every too.");
    return times;
  }
  const Setting to = section.optional("To");
  const double last = to.value.empty() ? end : std::min(calendar.time(to), end);
  const double interval = positive_number(every);
  if (times.size() > 1 || (last - times.front()) / interval > most_rounds)
    refuse(every.place,
           fmt::format(
               "a survey repeats from one Time, for at most {:g} rounds. Change one of the two.",
               most_rounds));
  for (int k = 1; times.front() + k * interval <= last * (1 + 1e-9); ++k)
    times.push_back(std::min(solver::tidy(times.front() + k * interval), end));
  return times;
}

double price_in(const SectionReader& section, const std::string& key) {
  const Setting price = section.optional(key);
  return price.value.empty() ? 0 : non_negative_number(price);
}

void read_absence(const SectionReader& section, Scenario& scenario) {
  Absence& absence = scenario.config.absence;
  absence.is_stated = true;
  absence.risk = section.optional("Risk");
  absence.new_devices = whole_number(section.optional("New devices", "10"), 0, 1000);
  if (section.find("Cost of error") != nullptr)
    absence.cost_of_error = price_in(section, "Cost of error");
  const Setting reinvasion = section.optional("Reinvasion", "0");
  scenario.numbers.add(
      reinvasion, Range::non_negative, scenario.statement, scenario.config,
      [place = reinvasion.place](RunConfig& config, double value) {
        if (value >= 1)
          refuse(place, "this is a chance in one year, and must be below 1. Write 2% as 0.02.");
        config.absence.reinvasion = value;
      });
}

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
  Survey& survey = scenario.config.surveys.back();
  survey.times = read_rounds(section, scenario);
  survey.cost = price_in(section, "Cost");
  survey.cost_per_night = price_in(section, "Cost per night");
  devices.period.from = survey.times.empty() ? scenario.config.time.end : survey.times.front();
  devices.zones = section.optional("Zones", "all");
  if (section.find("Spacing") == nullptr) section.required("Sites", "cameras.csv");
  section.exactly_one({"Sites", "Spacing"});
  devices.method = read_method(section, "survey " + section.name(), scenario);
  read_devices(section, scenario);
  // A later survey of the same animals goes on from the earlier ones.
  const bool follows_another =
      std::ranges::any_of(std::span(scenario.config.surveys).first(index),
                          [&](const Survey& other) { return other.seeks_same_animals(survey); });
  const bool needs_prior = !are_individuals && !follows_another;
  const Setting prior =
      needs_prior ? section.required("Prior", "0.8") : section.optional("Prior", "auto");
  if (!needs_prior && lower_case(prior.value) == "auto") return;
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
          "A search that has found no animal. Skerry reports its sensitivity, and the [probability "
          "that the species is absent](absence.md).",
      .keys = with_keys_of_methods(with_keys_of_traps(
          {{"Species", "The species that the devices detect, with commas between them.",
            "the only one"},
           {"Zones", "The zones in which a survivor may be.", "all"},
           {"Time", "When it is made. Commas separate the times of several rounds.", "the `End`",
            Key::Quantity::duration},
           {"Every", "The time between its rounds, from its `Time` on.", "",
            Key::Quantity::duration},
           {"To", "The latest time of such a round.", "the `End`", Key::Quantity::duration},
           {"Cost", "The cost of each round.", "0"},
           {"Cost per night", "The cost of one device for one night.", "0"},
           {"Prior",
            "The probability of absence before the first search. For individuals it is by default "
            "the "
            "chance of eradication; for a density, the first survey must give it.",
            "auto"}}))};
  return {ProcessInput{rule, read_survey, ProcessInput::Order::last}};
}

Definition absence_process() {
  const SectionRule rule{
      .kind = "Absence",
      .summary = "What is assumed when the surveys are [added up](absence.md).",
      .keys = {
          {"Risk",
           "A formula of place, in proportion to which an unseen animal or a newcomer is placed.",
           "for a survivor, the run's density; for a newcomer, 1"},
          {"Reinvasion", "The probability in each year that an animal reaches the clear land.",
           "0"},
          {"Cost of error",
           "The cost of declaring success while animals are left. With it, Skerry finds the "
           "date at which declaring is cheapest.",
           "none"},
          {"New devices", "The number of places to suggest for further devices.", "10"}}};
  return {ProcessInput{rule, read_absence, ProcessInput::Order::last}};
}

}  // namespace skerry::processes
