#include "scenario/sections.h"

#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

std::size_t true_species(const Scenario& scenario) {
  return scenario.species() - scenario.statement.groups.size();
}

}  // namespace

std::map<std::string, Setting*> parameters_of(Scenario& scenario) {
  std::map<std::string, Setting*> all;
  for (auto& [name, setting] : scenario.statement.parameters) all[name] = &setting;
  for (Zone& zone : scenario.zones) {
    for (auto& [name, setting] : zone.parameters)
      all[model::parameter_key(zone.name.value, name)] = &setting;
  }
  return all;
}

const Setting& parameter_named(const Setting& name, Scenario& scenario) {
  const auto parameters = parameters_of(scenario);
  if (parameters.contains(name.value)) return *parameters.at(name.value);
  std::vector<std::string> names;
  names.reserve(parameters.size());
  for (const auto& entry : parameters) names.push_back(entry.first);
  refuse(name.place, quote(name.value) +
                         " is no parameter. Give it a first guess in Parameters; a zone's own is "
                         "named as in `Zone coast/K`. " +
                         suggest(name.value, names));
}

bool yes_or_no(const Setting& setting) {
  return look_up_keyword(setting, {"true", "false", "yes", "no", "on", "off"}, "value") % 2 == 0;
}

std::vector<Setting> items_of(const Setting& list) {
  std::vector<Setting> items(1, {"", list.place});
  int depth = 0;
  for (const char c : list.value) {
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (c == ',' && depth == 0) {
      items.push_back({"", list.place});
    } else {
      items.back().value += c;
    }
  }
  for (Setting& item : items) item.value = trim(item.value);
  return items;
}

std::pair<std::size_t, std::vector<Setting>> call_in(const Setting& text, const Row& words,
                                                     const std::vector<std::size_t>& arguments,
                                                     const std::string& kind) {
  const std::size_t bracket = text.value.find('(');
  std::string word = trim(text.value.substr(0, bracket));
  std::ranges::replace_if(
      word, [](char c) { return c == '_' || c == ' '; }, '-');
  const std::size_t found = look_up_keyword({word, text.place}, words, kind);
  std::vector<Setting> given;
  if (bracket != std::string::npos && text.value.ends_with(')'))
    given = items_of({text.value.substr(bracket + 1, text.value.size() - bracket - 2), text.place});
  if (given.size() != arguments[found] || (given.empty() && bracket != std::string::npos) ||
      std::ranges::count(given, "", &Setting::value) > 0)
    refuse(text.place,
           fmt::format("write this as {}{}.", words[found],
                       std::array{"", "(FORMULA)", "(FORMULA, FORMULA)"}.at(arguments[found])));
  return {found, given};
}

std::size_t species_or_group_named(const Setting& name, const Scenario& scenario) {
  return look_up(name, model::species_names(scenario.model()), "species");
}

std::size_t species_named(const Setting& name, const Scenario& scenario) {
  const std::size_t s = species_or_group_named(name, scenario);
  if (s < true_species(scenario)) return s;
  refuse(name.place,
         quote(name.value) +
             " is an age group. Name its species; a Rate, a Preference or a Drift may use `age`.");
}

Setting species_key(const SectionReader& section, const Scenario& scenario) {
  const std::string& last = scenario.model().species[true_species(scenario) - 1].name;
  return true_species(scenario) == 1 ? section.optional("Species", last)
                                     : section.required("Species", last);
}

std::size_t species_of_title(const SectionReader& section, const Scenario& scenario) {
  if (!section.name().empty()) return species_named({section.name(), section.place()}, scenario);
  refuse(section.place(), "name the species, as in `subsection " + section.kind() + " " +
                              scenario.model().species.front().name + "`.");
}

std::vector<Setting> coordinates_of(const SectionReader& section, const Scenario& scenario) {
  if (scenario.domain.kind == Domain::Kind::point) return {};
  const bool on_line = scenario.domain.kind == Domain::Kind::interval;
  const Setting at = section.required("At", on_line ? "0.5" : "70.219, -49.349");
  std::vector<Setting> coordinates = items_of(at);
  if (on_line && coordinates.size() == 2 && to_number(coordinates[1].value) == 0.0)
    coordinates.pop_back();
  if (coordinates.size() != (on_line ? 1 : 2)) {
    refuse(at.place, on_line
                         ? "give one number, x, with a decimal point."
                         : "give two numbers with decimal points and a comma between them: "
                           "longitude and latitude on a georeferenced mesh, otherwise x and y.");
  }
  return coordinates;
}

}  // namespace skerry::scenario
