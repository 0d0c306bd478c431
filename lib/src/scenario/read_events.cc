#include "formula/parser.h"
#include "scenario/sections.h"
#include "scenario/sites.h"
#include "support/limits.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>

namespace skerry::scenario {
namespace {

using Range = EventNumbers::Range;

/// The latest of a protocol's releases, controls or fences, while its section is read.
template <class Event>
class NewEvent {
 public:
  NewEvent(std::vector<Event> RunConfig::*list, Scenario& scenario)
      : list_(list), index_((scenario.config.*list).size()), scenario_(scenario) {
    (scenario.config.*list).emplace_back();
  }

  Event* operator->() const { return &(scenario_.config.*list_)[index_]; }

  /// assign(event, value) is called now, and again for each run if any number is a formula.
  template <class Assign>
  void assign(const Setting& text, Range range, Assign put) const {
    scenario_.numbers.add(text, range, scenario_.statement, scenario_.config,
                          [list = list_, index = index_, put](RunConfig& config, double value) {
                            put((config.*list)[index], value);
                          });
  }

  void set(double Event::*member, const Setting& text, Range range = Range::non_negative) const {
    assign(text, range, [member](Event& event, double value) { event.*member = value; });
  }

  void read_period(const SectionReader& section) const {
    read_dates(section);
    if (const Setting condition = section.optional("If"); !condition.value.empty())
      assign(condition, Range::any, [](Event& event, double holds) {
        if (holds == 0) event.period = {Period::called_off, Period::called_off};
      });
  }

 private:
  void read_dates(const SectionReader& section) const {
    assign(section.optional("From", "0"), Range::time_in_run,
           [](Event& event, double from) { event.period.from = from; });
    const Setting end = section.optional("To", "never");
    if (lower_case(end.value) == "never") return;
    assign(end, Range::time, [place = end.place](Event& event, double to) {
      event.period.to = to;
      if (!(to < event.period.from)) return;
      refuse(
          place,
          fmt::format("the period ends at {:g}, before it starts at {:g}. Make To later than From.",
                      to, event.period.from));
    });
  }

  std::vector<Event> RunConfig::*list_;
  std::size_t index_;
  Scenario& scenario_;
};

void read_release(const SectionReader& section, Scenario& scenario) {
  forbid_keys_of_sites(section);
  const NewEvent release(&RunConfig::releases, scenario);
  release->species = species_named(species_key(section, scenario), scenario);
  release.set(&Release::count, section.required("Count", "5"));
  release->at.place = section.place();
  for (const Setting& coordinate : coordinates_of(section, scenario)) {
    const std::size_t axis = release->at.coordinates.size();
    release->at.coordinates.emplace_back();
    release->at.place = coordinate.place;
    release.assign(coordinate, Range::any,
                   [axis](Release& event, double value) { event.at.coordinates[axis] = value; });
  }
  const Setting radius = section.optional("Radius", "auto");
  release->has_automatic_radius = lower_case(radius.value) == "auto";
  if (!release->has_automatic_radius) release.set(&Release::radius, radius);
  release.set(&Release::time, section.optional("Time", "0"), Range::time_in_run);
}

/// One section makes a release for each of its sites.
void read_releases(const SectionReader& section, Scenario& scenario) {
  const std::size_t first = scenario.config.releases.size();
  if (section.find("Sites") == nullptr) {
    read_release(section, scenario);
  } else if (read_releases_at_sites(section, scenario)) {
    return;
  }
  const std::size_t last = scenario.config.releases.size();
  const Setting age = section.optional("Age");
  if (age.value.empty()) return;
  for (std::size_t r = first; r < last; ++r) {
    if (!scenario.config.ages_of(scenario.config.releases[r].species))
      refuse(age.place, "this species has no ages. Remove this, or give it a `subsection Ages`.");
  }
  scenario.numbers.add(age, Range::non_negative, scenario.statement, scenario.config,
                       [first, last](RunConfig& config, double value) {
                         for (std::size_t r = first; r < last; ++r) config.releases[r].age = value;
                       });
}

void read_repeats(const SectionReader& section, double end, const NewEvent<Control>& control) {
  const Setting every = section.optional("Every");
  if (every.value.empty()) return;
  control.assign(every, Range::positive, [place = every.place, end](Control& event, double pause) {
    event.every = pause;
    if (end / pause > limits::point_records)
      refuse(place, fmt::format("this repeats more than {:g} times. Use a Rate instead.",
                                limits::point_records));
  });
}

void read_fraction(const Setting& fraction, const SectionReader& section, double end,
                   const NewEvent<Control>& control) {
  control->kind = Control::Kind::fraction;
  control.assign(fraction, Range::non_negative,
                 [place = fraction.place](Control& event, double share) {
                   event.amount = share;
                   if (share > 1) refuse(place, "a fraction cannot be above 1. Write 90% as 0.9.");
                 });
  read_repeats(section, end, control);
}

void read_control(const SectionReader& section, Scenario& scenario) {
  const NewEvent control(&RunConfig::controls, scenario);
  control->name = section.name();
  control->place = section.place();
  control->species = species_named(species_key(section, scenario), scenario);
  control->zones = section.optional("Zones", "all");
  control.read_period(section);
  const Entry& action = section.exactly_one({"Rate", "Quota", "Fraction", "Sites"});
  if (action.key != "Sites") {
    forbid_keys_of_sites(section);
    for (const char* key : {"g0", "Sigma", "Nights", "Cost per night"})
      section.forbid(key, "this is for traps. Give their Sites, or remove it.");
  }
  if (action.key == "Rate") control->rate = action.setting;
  if (action.key == "Quota") {
    control->kind = Control::Kind::quota;
    control.set(&Control::amount, action.setting);
  }
  if (action.key == "Fraction") {
    read_fraction(action.setting, section, scenario.config.time.end, control);
  } else if (action.key == "Sites") {
    read_traps(section, scenario);
    read_repeats(section, scenario.config.time.end, control);
    control.set(&Control::cost_per_night, section.optional("Cost per night", "0"));
  } else {
    section.forbid(
        "Every",
        "only a Fraction repeats, or traps. For a seasonal Rate, multiply it by season(from, to).");
  }
  control.set(&Control::cost, section.optional("Cost", "0"));
  const Setting yearly = section.optional("Cost per year", "0");
  control.assign(yearly, Range::non_negative, [place = yearly.place](Control& event, double cost) {
    event.cost_per_year = cost;
    if (event.kind == Control::Kind::fraction && event.every == 0 && cost > 0)
      refuse(place, "a single Fraction takes no time. Give a Cost for each animal.");
  });
}

void read_fence(const SectionReader& section, Scenario& scenario) {
  if (scenario.domain.kind == Domain::Kind::point)
    refuse(section.place(), "a point has no room for a fence. Remove it.");
  const NewEvent fence(&RunConfig::fences, scenario);
  fence->name = section.name();
  if (const Entry& course = section.exactly_one({"Line", "Zone"}); course.key == "Zone") {
    fence->zone = course.setting;
  } else if (scenario.domain.kind == Domain::Kind::interval) {
    refuse(course.setting.place,
           "on an interval, a fence stands at the edge of a zone. Set Zone instead.");
  } else {
    fence->line = section.data_file(course, scenario.data_files, {"|"});
  }
  fence->stops.resize(scenario.species());
  std::vector<std::string> all = model::species_names(scenario.model());
  all.resize(all.size() - scenario.statement.groups.size());
  const Setting species = section.optional("Species", fmt::to_string(fmt::join(all, ", ")));
  for (const std::string& name : split(species.value, ","))
    fence->stops[species_named({name, species.place}, scenario)] = true;
  fence.read_period(section);
  fence.set(&Fence::permeability, section.optional("Permeability", "0"));
  fence.set(&Fence::cost, section.optional("Cost", "0"));
}

void read_shore(const SectionReader& section, Scenario& scenario) {
  if (scenario.domain.kind == Domain::Kind::point)
    refuse(section.place(),
           "a point has no shore. Remove this; a custom model can have arrivals in its rates.");
  Shore shore{section.name(), section.place()};
  shore.boundary = section.optional("Boundary");
  shore.where = section.optional("Where");
  shore.inflow = section.optional("Inflow");
  shore.loss = section.optional("Loss");
  if (shore.inflow.value.empty() && shore.loss.value.empty())
    refuse(section.place(), "nothing happens at this shore. Set Inflow, Loss or both.");
  shore.is_lethal = lower_case(shore.loss.value) == "all";
  if (!shore.is_lethal && !scenario.statement.parameters.contains("all") &&
      std::ranges::count(formula::identifiers_in(shore.loss.value), "all") > 0)
    refuse(shore.loss.place,
           "`all` must stand alone. In a formula, use a large number such as 1e6.");
  if (shore.is_lethal) {
    section.forbid("Inflow",
                   "all who land on a lethal shore die there. Remove this, or give Loss a number.");
    shore.loss.value.clear();
  }
  const Setting species = species_key(section, scenario);
  std::set<std::size_t> chosen;
  for (const std::string& name : split(species.value, ",")) {
    shore.species = species_named({name, species.place}, scenario);
    if (chosen.insert(shore.species).second) scenario.config.shores.push_back(shore);
  }
}

void read_thresholds(const SectionReader& section, Scenario& scenario) {
  scenario.config.thresholds.resize(scenario.species());
  for (const Entry& entry : section.entries()) {
    const std::size_t s = species_named({entry.key, entry.setting.place}, scenario);
    scenario.numbers.add(
        entry.setting, Range::non_negative, scenario.statement, scenario.config,
        [s](RunConfig& config, double density) { config.thresholds[s] = density; });
  }
}

}  // namespace

void read_events(const SectionReader& document, Scenario& scenario) {
  for (const SectionReader& section : document.sections()) {
    if (section.kind() == "Release") read_releases(section, scenario);
    if (section.kind() == "Control") read_control(section, scenario);
    if (section.kind() == "Fence") read_fence(section, scenario);
    if (section.kind() == "Shore") read_shore(section, scenario);
  }
  read_thresholds(document.section("Thresholds"), scenario);
}

}  // namespace skerry::scenario
