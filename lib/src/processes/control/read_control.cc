#include "processes/control/read_control.h"

#include "formula/parser.h"
#include "processes/control/methods.h"
#include "processes/control/prices.h"
#include "processes/tracks/tracks.h"
#include "processes/traps/read_traps.h"
#include "scenario/sites.h"
#include "support/limits.h"
#include "support/text.h"

#include <regex>
#include <set>

namespace skerry::processes {
namespace {

constexpr double square_metres_in_a_hectare = 1e4;

/// Whether the formula differs between places, zones or times.
bool varies(const Setting& text, const Scenario& scenario) {
  std::set<std::string> seen;
  const model::Statement statement = scenario.statement_on(true);
  for (std::vector<std::string> open = formula::identifiers_in(text.value); !open.empty();) {
    const std::string name = open.back();
    open.pop_back();
    if (name == "t" || name == "season" || statement.timelines.contains(name) ||
        std::ranges::count(statement.position_names, name) > 0 ||
        std::ranges::any_of(scenario.zones,
                            [&](const Zone& zone) { return zone.parameters.contains(name); }))
      return true;
    if (statement.parameters.contains(name) && seen.insert(name).second)
      std::ranges::copy(formula::identifiers_in(statement.parameters.at(name).value),
                        std::back_inserter(open));
  }
  return false;
}

/// Reads the control of one of the section's species.
class ControlReader {
 public:
  ControlReader(const SectionReader& section, SectionSpecies species, Scenario& scenario)
      : section_(section),
        species_(species),
        scenario_(scenario),
        control_(&RunConfig::controls, scenario) {}

  void read(std::size_t species) {
    control_->name = section_.name();
    control_->place = section_.place();
    control_->species = species;
    control_->member = species_.position;
    control_->zones = section_.optional("Zones", "all");
    control_->night = scenario_.config.year / 365.25;
    control_.read_period(section_);
    for (const char* key : {"From", "If"}) {
      const Entry* const entry = section_.find(key);
      if (entry != nullptr && uses_parameters(entry->setting)) control_->has_variable_start = true;
    }

    read_action(section_.exactly_one({"Rate", "Quota", "Fraction", "Sites", "Spacing"}));
    if (control_->kind == Control::Kind::quota) {
      for (const char* key : {"Variation", "Never", "Become shy", "Method", "Tracks", "Swath",
                              "Sigma", "Until", "Removes"})
        section_.forbid(key, "a Quota takes its number whatever happens. Give a Rate instead.");
    } else {
      control_->method = read_method(section_, section_.name(), scenario_);
      if (const Setting removes = section_.optional("Removes"); !removes.value.empty())
        control_->removes = yes_or_no(removes);
      if (!control_->removes)
        section_.forbid("Doses",
                        "a control that removes nothing has no lethal doses. Remove this.");
      read_stopping_rule();
    }
    read_prices(section_, control_, species_, scenario_.domain.kind);
  }

 private:
  [[nodiscard]] bool uses_parameters(const Setting& text) const {
    return std::ranges::any_of(formula::identifiers_in(text.value), [&](const std::string& name) {
      return scenario_.statement.parameters.contains(name);
    });
  }

  void read_action(const Entry& action) {
    const bool has_traps = action.key == "Sites" || action.key == "Spacing";
    if (action.key == "Rate") {
      read_rate(species_.own(action.setting));
    } else {
      for (const char* key : {"Half life", "Doses"})
        section_.forbid(key,
                        "only a Rate has this. Give the bait's effect as one, or remove this.");
    }
    if (action.key == "Quota") {
      control_->kind = Control::Kind::quota;
      control_.set_amount(&Control::amount, species_.own(action.setting));
    }
    if (action.key == "Fraction") read_fraction(species_.own(action.setting));
    if (has_traps) {
      read_traps(section_, species_, scenario_);
      read_checks();
      read_response();
    } else {
      forbid_keys_of_sites(section_);
      for (const char* key :
           {"g0", "Nights", "Capacity", "Checked every", "Bycatch", "After", "Radius", "Delay"})
        section_.forbid(key, "this is for traps. Give their Sites or their Spacing, or remove it.");
      if (action.key != "Quota") read_swath(section_, control_, species_, scenario_);
    }
    if (has_traps || action.key == "Fraction") return read_repeats();
    section_.forbid(
        "Every",
        "only a Fraction repeats, or traps. For a seasonal Rate, multiply it by season(from, to).");
  }

  void read_rate(const Setting& rate) {
    control_->rate = rate;
    if (const Setting half_life = section_.optional("Half life"); !half_life.value.empty())
      control_.set(&Control::half_life, half_life, Range::positive);
    const Setting doses = section_.optional("Doses");
    if (doses.value.empty()) return;
    const DomainKind domain = scenario_.domain.kind;
    if (domain == DomainKind::interval)
      refuse(doses.place,
             "doses are sown by the hectare, and an interval has no area. Remove this.");
    const double hectares =
        domain == DomainKind::point
            ? 1
            : std::pow(scenario_.unit_of_length().size, 2) / square_metres_in_a_hectare;
    control_.assign(doses, Range::positive,
                    [hectares](Control& event, double value) { event.doses = value * hectares; });
  }

  void read_fraction(const Setting& fraction) {
    control_->kind = Control::Kind::fraction;
    if (varies(fraction, scenario_)) {
      control_->rate = fraction;
      return;
    }
    control_.assign(
        fraction, Range::non_negative,
        [place = fraction.place](Control& event, double share) {
          event.amount = share;
          if (share > 1) refuse(place, "a fraction cannot be above 1. Write 90% as 0.9.");
        },
        Derivative::by_adjoint);
  }

  /// Reads the time between events that recur throughout the run.
  void read_interval(const Setting& text, double Control::*member, const std::string& remedy) {
    if (text.value.empty()) return;
    control_.assign(
        text, Range::positive,
        [=, end = scenario_.config.time.end](Control& event, double interval) {
          event.*member = interval;
          if (end / interval > limits::point_records)
            refuse(text.place, fmt::format("this repeats more than {:g} times. {}",
                                           limits::point_records, remedy));
        },
        member == &Control::check_interval ? Derivative::none : Derivative::by_differences);
  }

  void read_repeats() {
    if (control_->response)
      section_.forbid("Every", "a response is set anew after each find. Remove this.");
    read_interval(section_.optional("Every"), &Control::every, "Use a Rate instead.");
  }

  void read_checks() {
    if (const Setting capacity = section_.optional("Capacity"); !capacity.value.empty())
      control_.assign(
          capacity, Range::positive,
          [capacity](Control& event, double animals) {
            event.capacity = animals;
            if (std::floor(animals) < animals)
              refuse(capacity.place, "a trap holds a whole number of animals, such as 1.");
          },
          Derivative::none);
    if (const Setting bycatch = section_.optional("Bycatch"); !bycatch.value.empty())
      control_.assign(bycatch, Range::non_negative, [bycatch](Control& event, double chance) {
        event.bycatch = chance;
        if (chance >= 1)
          refuse(bycatch.place,
                 "this is a chance in one night, and must be below 1. Write 10% as 0.1.");
      });
    read_interval(section_.optional("Checked every"), &Control::check_interval,
                  "Give a longer time, such as 3 days.");
    if (control_->can_close() && control_->check_interval == 0 && !control_->has_listed_checks &&
        species_.position == 0)
      scenario_.notes.push_back(note_at(
          section_.place(),
          "these traps are emptied only when they are taken up. To check them before that, add a "
          "line such as `set Checked every = 3 days`."));
  }

  void read_response() {
    const Setting after = section_.optional("After");
    if (after.value.empty()) {
      for (const char* key : {"Radius", "Delay"})
        section_.forbid(key, "this is for a response. In After, name the control that starts it.");
      return;
    }
    if (after.value == section_.name())
      refuse(after.place, "a response cannot start itself. Name the control that makes the finds.");
    section_.required("Nights", "14");
    section_.forbid("Until", "a response lasts for its Nights after each find. Remove this.");
    if (std::ranges::any_of(control_->traps, [](const Trap& trap) { return trap.from || trap.to; }))
      refuse(after.place, "a response is set after each find, so its Sites can have no dates.");
    control_->response = {after};
    control_.assign(section_.required("Radius", "100 m"), Range::positive,
                    [](Control& event, double radius) { event.response->radius = radius; });
    control_->response->delay = control_->night;
    if (const Setting delay = section_.optional("Delay"); !delay.value.empty())
      control_.assign(delay, Range::non_negative,
                      [](Control& event, double time) { event.response->delay = time; });
  }

  void read_stopping_rule() {
    const Setting until = section_.optional("Until");
    if (until.value.empty()) return;
    static const std::regex form(
        R"((.{1,200}?) ?((?:trap[ -])?nights?|[a-z]+) (?:with no|without an?y?) (?:catch|find|kill)(?:es|s)?)",
        std::regex::icase);
    const std::string text = squeeze(until.value);
    std::smatch found;
    const bool has_form = text.size() < 300 && std::regex_match(text, found, form);
    const bool counts_nights = has_form && lower_case(found.str(2)).find("night") != text.npos;
    const std::optional<Unit> unit = has_form ? unit_named(lower_case(found.str(2))) : std::nullopt;
    if (!counts_nights && !(unit && unit->quantity == Unit::Of::time))
      refuse(until.place,
             "write this as `90 days with no catch`, or in trap nights as `2000 nights with no "
             "catch`.");
    if (counts_nights && control_->kind != Control::Kind::traps)
      refuse(until.place,
             "nights count the effort of traps. Give a time, as in `90 days with no catch`.");
    if (control_->is_single_fraction())
      refuse(until.place, "a single Fraction has nothing to stop. Give its Every, or remove this.");
    const double scale = counts_nights ? 1 : unit->size / scenario_.unit_of_time().size;
    control_.assign(
        {found.str(1), until.place}, Range::positive,
        [=](Control& event, double count) {
          event.until = {count * scale, counts_nights};
        },
        Derivative::none);
  }

  const SectionReader& section_;
  SectionSpecies species_;
  Scenario& scenario_;
  NewEvent<Control> control_;
};

void read_control(const SectionReader& section, Scenario& scenario) {
  const std::vector<Setting> names = items_of(species_key(section, scenario));
  std::set<std::size_t> taken;
  for (const Setting& name : names) {
    const std::size_t species = species_named(name, scenario);
    if (!taken.insert(species).second)
      refuse(name.place, quote(name.value) + " is named twice. Remove one.");
    ControlReader(section, {taken.size() - 1, names.size()}, scenario).read(species);
  }
}

}  // namespace

ProcessInput control_input() {
  using enum Key::Quantity;
  std::vector<Key> keys = with_keys_of_period(
      {{"Species",
        "The species on which it acts, with commas between them. `Rate`, `Quota`, `Fraction`, "
        "`g0`, `Sigma` and `Cost` may then list a value for each.",
        "the only one"},
       {"Zones",
        "The zones in which it acts, with commas between them. Put a name that has a comma in "
        "double quotes.",
        "all"},
       {"Rate", "The per-capita removal rate. It may be a formula of place and time."},
       {"Half life",
        "The time in which bait, and so the `Rate`, falls to half. It counts from `From`.", "",
        duration},
       {"Doses",
        "The lethal doses of bait that are sown on each hectare, or on a point in all. Each animal "
        "that is taken eats one, and the `Rate` falls with the share that is left.",
        "no limit"},
       {"Quota",
        "The animals that are taken in a year, in proportion to their density, while there are "
        "any."},
       {"Fraction",
        "The share of the animals that is taken at the time `From`. It may be a formula of place "
        "and time."},
       {"Every",
        "The time between repeats of a `Fraction`, or of the traps' nights. The repeats stop "
        "before `To`; if there is no `To`, one that falls exactly on the `End` is made.",
        "", duration},
       {"Swath", "The width of the land that a `Rate` or a `Fraction` covers along its `Tracks`.",
        "", length},
       {"Removes", "If `no`, it only finds animals, as a dog or a camera does.", "yes"},
       {"Until",
        "A rule that stops it before `To`: a time, as in `90 days with no catch`, or trap nights, "
        "as in `2000 nights with no catch`. The number may be a parameter."},
       {"Capacity", "The animals that one trap holds. When it is full, it catches no more.",
        "no limit"},
       {"Checked every", "The time between the checks at which the traps are emptied and reset.",
        "never", duration},
       {"Checks",
        "A table with a row for each check of a trap, which is joined to the `Sites` by name; see "
        "[Learning from catches](catches.md#the-records)."},
       {"Bycatch", "The chance in a night that an open trap is filled or sprung by something else.",
        "0"},
       {"After",
        "Makes these traps a response. When the control of this name takes or finds an animal, "
        "those within the `Radius` are set for their `Nights`."},
       {"Radius", "The distance from a find within which a response sets its traps.", "", length},
       {"Delay", "The time from a find to its response.", "1 day", duration}});
  return {{.kind = "Control",
           .name = "NAME",
           .summary = "Removes animals, and counts them and their cost. Set exactly one of `Rate`, "
                      "`Quota`, `Fraction`, `Sites` and `Spacing`.",
           .keys = with_keys_of_prices(with_keys_of_methods(with_keys_of_traps(std::move(keys))))},
          read_control};
}

}  // namespace skerry::processes
