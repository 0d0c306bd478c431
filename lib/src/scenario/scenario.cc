#include "scenario/scenario.h"

#include "geo/zones.h"
#include "scenario/quantities.h"
#include "scenario/sections.h"
#include "scenario/sites.h"
#include "support/csv.h"
#include "support/limits.h"
#include "support/table.h"
#include "support/text.h"

#include <fmt/format.h>
#include "scenario/schema.h"

namespace skerry::scenario {
namespace {

bool is_auto(const Setting& setting) { return lower_case(setting.value) == "auto"; }

double interval_within(const Setting& setting, double end, double most, const std::string& things) {
  const double interval = positive_number(setting);
  if (end / interval > most) {
    refuse(setting.place, fmt::format("{} would make {:.3g} {}, past the limit of {:.3g}. Give a "
                                      "longer time, in the unit of End.",
                                      setting.value, end / interval, things, most));
  }
  return interval;
}

Accuracy read_accuracy(const SectionReader& section, Domain& domain) {
  domain.refines_borders =
      yes_or_no(section.optional("Refine borders", domain.has_automatic_cells ? "true" : "false"));
  const Setting error = section.optional("Error", "0.01");
  const bool is_per_cent = error.value.ends_with('%');
  const double share =
      to_number(trim(error.value.substr(0, error.value.size() - (is_per_cent ? 1 : 0))))
          .value_or(NAN) /
      (is_per_cent ? 100 : 1);
  if (!(share >= 1e-6 && share <= 0.5))
    refuse(error.place, "give a relative error between 1e-6 and 0.5, such as 0.01 or 1%.");
  return {share, positive_number(section.optional("Work limit", "1e9")),
          yes_or_no(section.optional("Estimate", "true"))};
}

Time read_time(const SectionReader& section, Scenario& scenario) {
  const Calendar& calendar = scenario.statement.calendar;
  Time time;
  const Setting end = section.required("End", "100");
  time.end = to_number(end.value) ? positive_number(end) : calendar.time(end);
  if (time.end <= 0)
    refuse(end.place, quote(end.value) + " is not after the Start. Give a later date.");
  const Setting step = section.optional("Step", "auto");
  if (!is_auto(step)) time.step = interval_within(step, time.end, limits::steps, "steps");
  time.scheme =
      look_up_keyword(section.optional("Scheme", "strang"), {"strang", "lie"}, "scheme") == 0
          ? Scheme::strang
          : Scheme::lie;
  const bool well_mixed =
      scenario.domain.kind == Domain::Kind::point && time.scheme == Scheme::strang;
  const std::string usual = !well_mixed ? "1e-4" : scenario.statement.has_ages ? "1e-7" : "1e-10";
  Setting tolerance =
      section.optional("Tolerance", scenario.domain.has_automatic_cells ? "auto" : usual);
  scenario.config.accuracy.chooses_tolerance =
      is_auto(tolerance) || (well_mixed && section.find("Tolerance") == nullptr);
  if (is_auto(tolerance)) tolerance.value = usual;
  time.tolerance = number(tolerance);
  if (time.tolerance < 1e-13 || time.tolerance > 0.1) {
    refuse(tolerance.place, "give a relative error for each step between 1e-13 and 0.1.");
  }
  return time;
}

/// A point whose controls are not plain is split into stages, which cannot afford the tolerance of
/// its ODEs.
void loosen_for_splitting(const SectionReader& section, RunConfig& config) {
  if (config.domain != DomainKind::point || config.time.scheme != Scheme::strang ||
      config.has_plain_controls() || !config.accuracy.chooses_tolerance)
    return;
  config.time.tolerance = 1e-7;
  if (section.find("Tolerance") == nullptr) section.record("Tolerance", "1e-7");
}

void read_calendar(const SectionReader& section, const Section& document, Scenario& scenario) {
  Calendar& calendar = scenario.statement.calendar;
  calendar =
      Calendar(section.optional("Start"), section.optional("Unit"), section.optional("Time zone"));
  scenario.states_time_zone = calendar.zone().has_value();
  if (const auto zone = first_time_zone(document)) calendar.adopt_zone(*zone);
}

Probe read_probe(const SectionReader& section, const Scenario& scenario) {
  forbid_keys_of_sites(section);
  Probe probe{section.name(), {{}, section.place()}};
  for (const Setting& coordinate : coordinates_of(section, scenario)) {
    probe.at.coordinates.push_back(number(coordinate));
    probe.at.place = coordinate.place;
  }
  return probe;
}

void read_output(const SectionReader& section, Scenario& scenario) {
  const Domain::Kind kind = scenario.domain.kind;
  Output& output = scenario.config.output;
  output.frames =
      yes_or_no(section.optional("Frames", kind == Domain::Kind::point ? "false" : "true"));
  // By default, write output every hundredth of the run, rounded up to a multiple of a fixed step.
  const double step = kind == Domain::Kind::point ? 0 : scenario.config.time.step.value_or(0);
  const double hundredth = scenario.config.time.end / 100;
  const double usual = step > 0 ? step * std::ceil(hundredth / step - 1e-9) : hundredth;
  output.every = interval_within(
      section.optional("Every", fmt::format("{:.14g}", usual)), scenario.config.time.end,
      output.frames ? limits::frames : limits::point_records, output.frames ? "frames" : "records");
  if (const Setting digits = section.optional("Digits", "all"); lower_case(digits.value) != "all")
    output.digits = static_cast<int>(whole_number(digits, 4, 15));
  output.geotiff = yes_or_no(section.optional("GeoTIFF", "false"));
  if (output.geotiff && (kind == Domain::Kind::point || kind == Domain::Kind::interval)) {
    section.forbid("GeoTIFF", "a GeoTIFF needs a domain with two dimensions. Set this to false.");
  }
  if (const Setting pixel = section.optional("Pixel size", "auto"); !is_auto(pixel)) {
    positive_number(pixel);
    output.pixel_size = pixel;
  }
  if (const Setting pause = section.optional("Checkpoint every", "auto"); !is_auto(pause)) {
    output.checkpoint_seconds = non_negative_number(pause);
  }
  for (const SectionReader& inner : section.sections()) {
    if (inner.kind() == "Probe" && inner.find("Sites") == nullptr)
      output.probes.push_back(read_probe(inner, scenario));
  }
  for (const SectionReader& inner : section.sections()) {
    if (inner.kind() == "Probe" && inner.find("Sites") != nullptr)
      std::ranges::copy(probes_at_sites(inner, scenario), std::back_inserter(output.probes));
  }
  output.presence.resize(scenario.species());
  for (const Entry& entry : section.section("Presence").entries())
    output.presence[species_or_group_named({entry.key, entry.setting.place}, scenario)] =
        non_negative_number(entry.setting);
}

/// The pages read this section themselves, from the scenario that is stored with the results.
void check_names(const SectionReader& report, const Scenario& scenario) {
  for (const Entry& entry : report.section("Names").entries())
    species_or_group_named({entry.key, entry.setting.place}, scenario);
}

std::vector<std::string> plain_names(const std::vector<std::string>& zones) {
  std::vector<std::string> plain;
  plain.reserve(zones.size());
  for (const std::string& zone : zones) plain.push_back(squeeze(plain_typography(zone)));
  return plain;
}

}  // namespace

model::Statement Scenario::statement_on(bool georeferenced) const {
  model::Statement result = statement;
  if (georeferenced) result.position_names.insert(result.position_names.end(), {"lon", "lat"});
  return result;
}

Scenario interpret(const Section& document) {
  Scenario scenario;
  Section resolved = document;
  Section converted = document;
  const SectionReader reader(&converted, resolved);
  // Only a Mesh can have a unit other than kilometres, and none of its keys is a length.
  for (Section& section : converted.sections) {
    if (section.kind == "Domain") convert_units(section, kilometre);
  }
  read_domain(reader.section("Domain"), scenario);
  convert_units(converted, scenario.unit_of_length());
  scenario.domain.files = scenario.data_files;
  for (const Entry& entry : resolved.section("Domain").entries)
    scenario.domain.settings.emplace_back(entry.key + " " + entry.name, entry.setting);
  scenario.config.place = document.place;
  scenario.config.domain = scenario.domain.kind;
  const SectionReader time = reader.section("Time");
  read_calendar(time, document, scenario);
  convert_units(converted, scenario.unit_of_time());
  scenario.config.year = scenario.statement.calendar.year();
  scenario.statement.has_ages = std::ranges::count(document.sections, "Ages", &Section::kind) > 0;
  scenario.config.accuracy = read_accuracy(reader.section("Accuracy"), scenario.domain);
  scenario.config.time = read_time(time, scenario);
  refuse_bare_years(converted, scenario.statement.calendar, scenario.config.time.end);
  read_equations(reader, scenario);
  scenario.config.thresholds.resize(scenario.species());
  read_processes(ProcessInput::Order::first, reader, scenario);
  read_processes(ProcessInput::Order::usual, reader, scenario);
  read_fit_input(reader, scenario);
  read_chance(reader, scenario);
  read_processes(ProcessInput::Order::last, reader, scenario);
  check_campaign(scenario.config);
  loosen_for_splitting(time, scenario.config);
  read_planning(reader, scenario);
  check_formulas(scenario);
  read_output(reader.section("Output"), scenario);
  for (const SectionReader& section : reader.sections()) {
    if (section.kind() == "Report") check_names(section, scenario);
  }
  if (const auto& zone = scenario.statement.calendar.zone(); zone && !scenario.states_time_zone)
    time.optional("Time zone", time_zone_text(*zone));
  scenario.document = std::move(resolved);
  return scenario;
}

int find_zone(const Setting& name, const std::vector<std::string>& zones) {
  return static_cast<int>(geo::look_up_zone({squeeze(name.value), name.place}, plain_names(zones)));
}

std::vector<bool> zones_in(const Setting& list, const std::vector<std::string>& zones) {
  const bool is_one_name = std::ranges::count(plain_names(zones), squeeze(list.value)) > 0;
  std::vector<bool> chosen(zones.size(), !is_one_name && lower_case(list.value) == "all");
  if (chosen.front()) return chosen;
  for (const std::string& name : is_one_name ? Row{list.value} : csv_fields(list.value)) {
    chosen[find_zone({name, list.place}, zones)] = true;
  }
  return chosen;
}

}  // namespace skerry::scenario
