#include <skerry/scenario/sections.h>
#include <skerry/scenario/sites.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::scenario {
namespace {

std::size_t one_species(Section& section, const Scenario& scenario) {
  const std::string& last = scenario.model().species.back().name;
  return species_named(scenario.species() == 1 ? optional(section, "Species", last)
                                               : required(section, "Species", last),
                       scenario);
}

Period read_period(Section& section, const Calendar& calendar) {
  Period period{calendar.time_in_run(optional(section, "From", "0"))};
  const Setting to = optional(section, "To", "never");
  if (lower_case(to.value) == "never") return period;
  period.to = calendar.time(to);
  if (period.to < period.from) {
    refuse(
        to.place,
        fmt::format("the period ends at {:g}, before it starts at {:g}. Make To later than From.",
                    period.to, period.from));
  }
  return period;
}

Release read_release(Section& section, const Scenario& scenario) {
  return {one_species(section, scenario), non_negative_number(required(section, "Count", "5")),
          position(section, scenario), non_negative_number(optional(section, "Radius", "0")),
          scenario.statement.calendar.time_in_run(optional(section, "Time", "0"))};
}

/// Refuses a section that has none or several of `keys`.
Entry exactly_one(Section& section, const std::vector<std::string>& keys) {
  std::vector<Entry> given;
  for (const std::string& key : keys) {
    if (const Entry* const entry = section.find(key)) given.push_back(*entry);
  }
  if (given.size() != 1) {
    refuse(given.empty() ? section.place : given.back().setting.place,
           fmt::format("set exactly one of {}.", fmt::join(keys, ", ")));
  }
  return given.front();
}

Control read_control(Section& section, const Scenario& scenario) {
  Control control;
  control.name = section.name;
  control.species = one_species(section, scenario);
  control.zones = optional(section, "Zones", "all");
  control.period = read_period(section, scenario.statement.calendar);
  const Entry action = exactly_one(section, {"Rate", "Quota", "Fraction"});
  if (action.key == "Rate") {
    control.rate = action.setting;
  } else {
    control.kind = action.key == "Quota" ? Control::Kind::quota : Control::Kind::fraction;
    control.amount = non_negative_number(action.setting);
  }
  if (control.kind != Control::Kind::fraction) {
    forbid(section, "Every",
           "only a Fraction repeats. For a seasonal Rate, multiply it by season(from, to).");
  } else if (control.amount > 1) {
    refuse(action.setting.place, "a fraction cannot be above 1. Write 90% as 0.9.");
  } else if (const Setting every = optional(section, "Every"); !every.value.empty()) {
    control.every = positive_number(every);
    if (scenario.time.end / control.every > limits::point_records) {
      refuse(every.place, fmt::format("this repeats more than {:g} times. Use a Rate instead.",
                                      limits::point_records));
    }
  }
  control.cost = non_negative_number(optional(section, "Cost", "0"));
  control.cost_per_year = non_negative_number(optional(section, "Cost per year", "0"));
  if (control.kind == Control::Kind::fraction && control.every == 0 && control.cost_per_year > 0) {
    forbid(section, "Cost per year",
           "a single Fraction takes no time. Give a Cost for each animal.");
  }
  return control;
}

Fence read_fence(Section& section, Scenario& scenario) {
  if (scenario.domain.kind == Domain::Kind::point)
    refuse(section.place, "a point has no room for a fence. Remove it.");
  Fence fence;
  fence.name = section.name;
  if (const Entry course = exactly_one(section, {"Line", "Zone"}); course.key == "Zone") {
    fence.zone = course.setting;
  } else if (scenario.domain.kind == Domain::Kind::interval) {
    refuse(course.setting.place,
           "on an interval, a fence stands at the edge of a zone. Set Zone instead.");
  } else {
    fence.line = data_file(*section.find("Line"), scenario, {"|"});
  }
  fence.stops.resize(scenario.species());
  const Setting species = optional(
      section, "Species", fmt::to_string(fmt::join(model::species_names(scenario.model()), ", ")));
  for (const std::string& name : split(species.value, ","))
    fence.stops[species_named({name, species.place}, scenario)] = true;
  fence.period = read_period(section, scenario.statement.calendar);
  fence.permeability = non_negative_number(optional(section, "Permeability", "0"));
  fence.cost = non_negative_number(optional(section, "Cost", "0"));
  return fence;
}

}  // namespace

void read_events(Section& document, Scenario& scenario) {
  for (Section& section : document.sections) {
    if (section.kind == "Release" && section.find("Sites") != nullptr) {
      std::ranges::copy(releases_at_sites(section, scenario),
                        std::back_inserter(scenario.releases));
    } else if (section.kind == "Release") {
      scenario.releases.push_back(read_release(section, scenario));
    }
    if (section.kind == "Control") scenario.controls.push_back(read_control(section, scenario));
    if (section.kind == "Fence") scenario.fences.push_back(read_fence(section, scenario));
  }
  scenario.thresholds = by_species(document.section("Thresholds"), scenario);
}

}  // namespace skerry::scenario
