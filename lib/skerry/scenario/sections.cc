#include <skerry/scenario/sections.h>

#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::scenario {

Setting required(Section& section, const std::string& key, const std::string& example) {
  if (const Entry* const entry = section.find(key)) return entry->setting;
  refuse(section.place,
         fmt::format("{} is missing. In `subsection {}`, add a line such as `set {} = {}`.", key,
                     section.title(), key, example));
}

Setting optional(Section& section, const std::string& key, const std::string& fallback) {
  if (const Entry* const entry = section.find(key)) return entry->setting;
  Setting setting{fallback, {section.place.file, section.place.line, section.title() + "/" + key}};
  if (!fallback.empty())
    section.entries.push_back({.key = key, .name = "", .setting = setting, .is_default = true});
  return setting;
}

void forbid(Section& section, const std::string& key, const std::string& reason_and_remedy) {
  if (const Entry* const entry = section.find(key)) refuse(entry->setting.place, reason_and_remedy);
}

Setting data_file(Entry& entry, Scenario& scenario,
                  std::initializer_list<std::string_view> separators) {
  Setting& setting = entry.setting;
  // A separator may be part of the file's own name. So the path is the longest that exists, or else
  // the shortest.
  std::size_t end = setting.value.size();
  std::error_code ignored;
  for (std::size_t at = end; at-- > 1;) {
    const std::string_view rest = std::string_view(setting.value).substr(at);
    if (std::ranges::any_of(separators,
                            [&](std::string_view mark) { return rest.starts_with(mark); }) &&
        !fs::exists(resolve_path(setting.value.substr(0, end), setting.place), ignored))
      end = at;
  }
  fs::path file = resolve_path(setting.value.substr(0, end), setting.place);
  if (!file.has_filename()) file = file.parent_path();
  if (!fs::is_directory(file, ignored)) {
    blame(setting.place, [&] { require_file(file, SIZE_MAX); });
  }
  // The file keeps its own name, should it be a link: its .prj lies beside that.
  scenario.data_files.push_back(fs::canonical(fs::absolute(file).parent_path()) / file.filename());
  setting.value = scenario.data_files.back().string() + setting.value.substr(end);
  return setting;
}

std::vector<double> numbers(const Setting& list) {
  std::vector<double> values;
  for (const std::string& item : split(list.value, ","))
    values.push_back(number({item, list.place}));
  return values;
}

std::size_t species_named(const Setting& name, const Scenario& scenario) {
  return look_up(name, model::species_names(scenario.model()), "species");
}

std::vector<double> by_species(const Section& section, const Scenario& scenario) {
  std::vector<double> values(scenario.species());
  for (const Entry& entry : section.entries) {
    values[species_named({entry.key, entry.setting.place}, scenario)] =
        non_negative_number(entry.setting);
  }
  return values;
}

Position position(Section& section, const Scenario& scenario) {
  if (scenario.domain.kind == Domain::Kind::point) return {{}, section.place};
  const bool on_line = scenario.domain.kind == Domain::Kind::interval;
  const Setting at = required(section, "At", on_line ? "0.5" : "70.219, -49.349");
  Position result{numbers(at), at.place};
  if (on_line && result.coordinates.size() == 2 && result.coordinates[1] == 0)
    result.coordinates.pop_back();
  if (result.coordinates.size() != (on_line ? 1 : 2)) {
    refuse(at.place, on_line
                         ? "give one number, x, with a decimal point."
                         : "give two numbers with decimal points and a comma between them: "
                           "longitude and latitude on a georeferenced mesh, otherwise x and y.");
  }
  return result;
}

}  // namespace skerry::scenario
