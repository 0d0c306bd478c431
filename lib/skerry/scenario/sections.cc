#include <skerry/scenario/sections.h>

#include <skerry/support/text.h>

namespace skerry::scenario {
namespace {

/// The commas between a function's arguments do not count.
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

}  // namespace

std::size_t species_named(const Setting& name, const Scenario& scenario) {
  return look_up(name, model::species_names(scenario.model()), "species");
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
