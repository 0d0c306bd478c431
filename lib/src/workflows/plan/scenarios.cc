#include "workflows/plan/scenarios.h"

#include "formula/parser.h"
#include "output/scenario_copy.h"

#include <fmt/format.h>

namespace skerry::workflows::planning {
namespace {

using scenario::Section;

/// Makes the chosen parameter equal its bound parameter within the period, and `usual` outside it.
void connect(const DecisionVariable& variable, double end, Section& document) {
  std::vector<std::string> limits;
  if (variable.period.from > 0) limits.push_back(fmt::format("t >= {}", variable.period.from));
  if (variable.period.to < end) limits.push_back(fmt::format("t < {}", variable.period.to));
  set_value(document, scenario::path_of_parameter(variable.name.value),
            limits.empty() ? variable.bound_parameter
                           : fmt::format("{} ? {} : {}", fmt::join(limits, " && "),
                                         variable.bound_parameter, variable.usual));
  set_value(document, {"Parameters", variable.bound_parameter}, fmt::to_string(variable.usual));
}

void set_values(const DecisionVariable& variable, const Plan& plan, Section& document) {
  for (std::size_t place = 0; place < (variable.lattice ? 1 : variable.places()); ++place) {
    std::vector<std::string> values;
    for (std::size_t piece = 0; piece < variable.pieces; ++piece) {
      const std::span<const double> own = variable.of(plan, piece);
      values.push_back(fmt::to_string(own[place]));
      if (!variable.lattice || std::ranges::adjacent_find(own, std::not_equal_to()) == own.end())
        continue;
      values.back() = fmt::format("{}_{}", variable.bound_parameter, piece + 1);
      set_value(document, {"Rasters", values.back()},
                fmt::format("{}|{} smooth", lattice_file(variable), piece + 1));
    }
    set_value(document, scenario::path_of_parameter(variable.key(place)),
              std::ranges::count(values, values.front()) == std::ssize(values)
                  ? values.front()
                  : fmt::format("pieces({}, {}, {})", variable.period.from, variable.period.to,
                                fmt::join(values, ", ")));
  }
}

/// The names of the chosen parameters, and of all parameters that depend on them.
std::set<std::string> names_that_follow(const scenario::Scenario& question) {
  std::set<std::string> names;
  for (const scenario::Choice& choice : question.planning.choices)
    names.insert(scenario::path_of_parameter(choice.name.value).back());
  std::vector<const model::Settings*> lists = {&question.statement.parameters};
  for (const scenario::Zone& zone : question.zones) lists.push_back(&zone.parameters);
  for (std::size_t known = 0; known < names.size();) {
    known = names.size();
    for (const model::Settings* const list : lists) {
      for (const auto& [name, setting] : *list) {
        if (std::ranges::any_of(formula::identifiers_in(setting.value),
                                [&](const std::string& word) { return names.contains(word); }))
          names.insert(name);
      }
    }
  }
  return names;
}

}  // namespace

std::string lattice_file(const DecisionVariable& variable) {
  return "maps/" + variable.name.value + ".lattice.tif";
}

Section scenario_of(const scenario::Scenario& question, const Choices& choices, const Plan& plan) {
  Section document = without_defaults(question.document);
  document.sections.remove_if([](const Section& section) { return section.kind == "Choice"; });
  if (const Section* const posterior = question.document.find_section("Posterior")) {
    if (const scenario::Entry* const kept = posterior->find("Except"))
      set_value(document, {"Posterior", "Except"}, kept->setting.value);
  }
  for (const DecisionVariable& variable : choices.variables) {
    if (!variable.is_plain()) connect(variable, question.config.time.end, document);
    set_values(variable, plan, document);
  }
  return document;
}

Section search_scenario(const scenario::Scenario& question, const Choices& choices) {
  return scenario_of(question, choices, choices.uniform([](const DecisionVariable& variable) {
    return variable.usual;
  }));
}

Section scenario_without_action(const scenario::Scenario& question, const Choices& choices,
                                const Plan& cheapest) {
  Plan plan = cheapest;
  for (const DecisionVariable& variable : choices.variables) {
    if (variable.usual == 0 && variable.low > 0 && !variable.approach.is_one_number)
      std::ranges::fill(variable.of(plan), 0);
  }
  Section document = scenario_of(question, choices, plan);
  const std::set<std::string> chosen = names_that_follow(question);
  for (const Section& section : question.document.sections) {
    if (section.kind != "Control" && section.kind != "Fence") continue;
    for (const scenario::Entry& entry : section.entries) {
      const bool is_name = entry.key == "Species" || entry.key.starts_with("Zone") ||
                           entry.key == "Sites" || entry.key == "Line" || entry.key == "Tracks" ||
                           entry.key == "Method" || entry.key == "After";
      // A chosen Rate does not switch the control off, since part of the rate may be fixed.
      if (!is_name && entry.key != "Rate" &&
          std::ranges::any_of(formula::identifiers_in(entry.setting.value),
                              [&](const std::string& word) { return chosen.contains(word); })) {
        const scenario::Entry* const own = section.find("If");
        set_value(document, {section.title(), "If"},
                  own != nullptr ? "0 * (" + own->setting.value + ")" : "0");
      }
    }
  }
  return document;
}

void write_plan_scenario(const setup::CompiledScenario& question, const Choices& choices,
                         const Plan& plan, output::Folder& folder) {
  for (const DecisionVariable& variable : choices.variables) {
    if (!variable.lattice) continue;
    std::vector<geo::Band> bands;
    for (std::size_t piece = 0; piece < variable.pieces; ++piece)
      bands.push_back({fmt::format("{}_{}", variable.name.value, piece + 1),
                       variable.lattice->pixels(variable.of(plan, piece))});
    const geo::GeoTiff file =
        geo::geotiff(variable.lattice->grid, question.zoned().mesh.crs, bands);
    folder.write(lattice_file(variable), file.bytes);
    if (!file.side_file.empty()) folder.write(lattice_file(variable) + ".aux.xml", file.side_file);
  }
  folder.write("plan.prm", output::portable_text("The scenario with its best plan",
                                                 scenario_of(question.scenario(), choices, plan),
                                                 question.scenario(), folder.path()));
  folder.sync();
}

}  // namespace skerry::workflows::planning
