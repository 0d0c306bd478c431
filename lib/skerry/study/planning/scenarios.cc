#include <skerry/study/planning/scenarios.h>

#include <skerry/formula/parser.h>
#include <skerry/output/scenario_copy.h>

#include <fmt/format.h>

namespace skerry::study::planning {
namespace {

using scenario::Section;

/// The dial's parameter follows its carrier within the period.
void connect(const Dial& dial, double end, Section& document) {
  std::vector<std::string> limits;
  if (dial.period.from > 0) limits.push_back(fmt::format("t >= {}", dial.period.from));
  if (dial.period.to < end) limits.push_back(fmt::format("t < {}", dial.period.to));
  set_value(document, scenario::path_of_parameter(dial.name.value),
            limits.empty()
                ? dial.carrier
                : fmt::format("{} ? {} : {}", fmt::join(limits, " && "), dial.carrier, dial.usual));
  set_value(document, {"Parameters", dial.carrier}, fmt::to_string(dial.usual));
}

void set_values(const Dial& dial, const Plan& plan, Section& document) {
  for (std::size_t place = 0; place < (dial.lattice ? 1 : dial.places()); ++place) {
    std::vector<std::string> values;
    for (std::size_t piece = 0; piece < dial.pieces; ++piece) {
      const std::span<const double> own = dial.of(plan, piece);
      values.push_back(fmt::to_string(own[place]));
      if (!dial.lattice || std::ranges::adjacent_find(own, std::not_equal_to()) == own.end())
        continue;
      values.back() = fmt::format("{}_{}", dial.carrier, piece + 1);
      set_value(document, {"Rasters", values.back()},
                fmt::format("{}|{} smooth", lattice_file(dial), piece + 1));
    }
    set_value(document, scenario::path_of_parameter(dial.key(place)),
              std::ranges::count(values, values.front()) == std::ssize(values)
                  ? values.front()
                  : fmt::format("pieces({}, {}, {})", dial.period.from, dial.period.to,
                                fmt::join(values, ", ")));
  }
}

/// The choices, and the parameters that are made of them.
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

std::string lattice_file(const Dial& dial) { return "maps/" + dial.name.value + ".lattice.tif"; }

Section scenario_of(const scenario::Scenario& question, const Choices& choices, const Plan& plan) {
  Section document = without_defaults(question.document);
  document.sections.remove_if([](const Section& section) { return section.kind == "Choice"; });
  if (const Section* const posterior = question.document.find_section("Posterior")) {
    if (const scenario::Entry* const kept = posterior->find("Except"))
      set_value(document, {"Posterior", "Except"}, kept->setting.value);
  }
  for (const Dial& dial : choices.dials) {
    if (!dial.is_plain()) connect(dial, question.protocol.time.end, document);
    set_values(dial, plan, document);
  }
  return document;
}

Section open_scenario(const scenario::Scenario& question, const Choices& choices) {
  return scenario_of(question, choices,
                     choices.uniform([](const Dial& dial) { return dial.usual; }));
}

Section scenario_without_action(const scenario::Scenario& question, const Choices& choices,
                                const Plan& cheapest) {
  Plan plan = cheapest;
  for (const Dial& dial : choices.dials) {
    if (dial.usual == 0 && dial.low > 0 && !dial.approach.is_one_number)
      std::ranges::fill(dial.of(plan), 0);
  }
  Section document = scenario_of(question, choices, plan);
  const std::set<std::string> chosen = names_that_follow(question);
  for (const Section& section : question.document.sections) {
    if (section.kind != "Control" && section.kind != "Fence") continue;
    for (const scenario::Entry& entry : section.entries) {
      const bool is_name = entry.key == "Species" || entry.key.starts_with("Zone") ||
                           entry.key == "Sites" || entry.key == "Line";
      // A Rate may have a part that is no choice.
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

void write_plan_scenario(const Setup& question, const Choices& choices, const Plan& plan,
                         output::Folder& folder) {
  for (const Dial& dial : choices.dials) {
    if (!dial.lattice) continue;
    std::vector<geo::Band> bands;
    for (std::size_t piece = 0; piece < dial.pieces; ++piece)
      bands.push_back({fmt::format("{}_{}", dial.name.value, piece + 1),
                       dial.lattice->pixels(dial.of(plan, piece))});
    const geo::GeoTiff file = geo::geotiff(dial.lattice->grid, question.zoned().mesh.crs, bands);
    folder.write(lattice_file(dial), file.bytes);
    if (!file.side_file.empty()) folder.write(lattice_file(dial) + ".aux.xml", file.side_file);
  }
  folder.write("plan.prm", output::portable_text("The scenario with its best plan",
                                                 scenario_of(question.scenario(), choices, plan),
                                                 question.scenario(), folder.path()));
  folder.sync();
}

}  // namespace skerry::study::planning
