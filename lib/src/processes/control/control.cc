// Control: a removal of animals, with its tally and its cost. A Rate or a Quota is a local
// transition. A Fraction is an impulse, and so is a known catch from Observations.
#include "processes/new_event.h"
#include "processes/traps/read_traps.h"
#include "scenario/sites.h"
#include "setup/placement/regions.h"
#include "solver/costs.h"
#include "support/limits.h"
#include "support/table.h"

#include <nlohmann/json.hpp>

namespace skerry::processes {
namespace {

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
  control.assign(
      fraction, Range::non_negative,
      [place = fraction.place](Control& event, double share) {
        event.amount = share;
        if (share > 1) refuse(place, "a fraction cannot be above 1. Write 90% as 0.9.");
      },
      Derivative::by_adjoint);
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
  if (action.key == "Rate") {
    control->rate = action.setting;
    if (const Setting half_life = section.optional("Half life"); !half_life.value.empty())
      control.set(&Control::half_life, half_life, Range::positive);
  } else {
    section.forbid("Half life",
                   "only a Rate decays. Give the bait's effect as a Rate, or remove this.");
  }
  if (action.key == "Quota") {
    control->kind = Control::Kind::quota;
    control.set_amount(&Control::amount, action.setting);
  }
  if (action.key == "Fraction") {
    read_fraction(action.setting, section, scenario.config.time.end, control);
  } else if (action.key == "Sites") {
    read_traps(section, scenario);
    read_repeats(section, scenario.config.time.end, control);
    control.set_amount(&Control::cost_per_night, section.optional("Cost per night", "0"));
  } else {
    section.forbid(
        "Every",
        "only a Fraction repeats, or traps. For a seasonal Rate, multiply it by season(from, to).");
  }
  control.set_amount(&Control::cost, section.optional("Cost", "0"));
  const Setting yearly = section.optional("Cost per year", "0");
  control.assign(
      yearly, Range::non_negative,
      [place = yearly.place](Control& event, double cost) {
        event.cost_per_year = cost;
        if (event.kind == Control::Kind::fraction && event.every == 0 && cost > 0)
          refuse(place, "a single Fraction takes no time. Give a Cost for each animal.");
      },
      Derivative::by_adjoint);
}

void place_known_catches(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  for (std::size_t c = 0; c < request.config.controls.size(); ++c) {
    const Control& control = request.config.controls[c];
    if (control.kind != Control::Kind::catches) continue;
    if (request.known != nullptr) {
      supports.traps[c] = request.known->supports.traps[c];
      continue;
    }
    for (setup::FoundRegion& region : setup::find_regions(
             control.regions, request.zoned, request.config.has_coast(), request.notify))
      supports.traps[c].push_back(std::move(region.weights));
  }
}

output::Table removals_table(const solver::DiscreteProblem& problem,
                             const output::Census& /*census*/) {
  const RunConfig& config = problem.config;
  output::Table table{"removals", {"control", "species"}, {"removed", "cost"}};
  for (const Control& control : config.controls)
    table.labels.push_back({control.name, name_of_species(config, control.species)});
  table.add_numbers = [&config](const solver::State& state, std::vector<double>& numbers) {
    for (std::size_t c = 0; c < config.controls.size(); ++c)
      numbers.insert(numbers.end(), {state.removed[c], solver::control_cost(config, state, c)});
  };
  return table;
}

void summarise_controls(const output::Outcome& outcome, Json& summary) {
  const RunConfig& config = outcome.problem.config;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const Control& control = config.controls[c];
    summary["management"].push_back({{"kind", "control"},
                                     {"name", control.name},
                                     {"species", name_of_species(config, control.species)},
                                     {"removed", outcome.state.removed[c]},
                                     {"cost", solver::control_cost(config, outcome.state, c)}});
    if (!control.traps.empty()) summary["management"].back()["catches"] = outcome.state.caught[c];
  }
}

std::string controls_text(const output::Outcome& outcome) {
  const RunConfig& config = outcome.problem.config;
  std::vector<Row> rows = {{"control", "species", "removed", "cost"}};
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    rows.push_back({config.controls[c].name, name_of_species(config, config.controls[c].species),
                    fmt::format("{:.6g}", outcome.state.removed[c]),
                    fmt::format("{:.6g}", solver::control_cost(config, outcome.state, c))});
  }
  return align_columns(rows);
}

}  // namespace

Definition control_process() {
  using enum Key::Quantity;
  const SectionRule rule{
      .kind = "Control",
      .name = "NAME",
      .summary =
          "Removes animals, and counts them and their cost. Set exactly one of `Rate`, `Quota`, "
          "`Fraction` and `Sites`.",
      .keys = with_keys_of_traps(with_keys_of_period(
          {{"Species", "The species on which this section acts.", "the only one"},
           {"Zones",
            "The zones in which it acts, with commas between them. Put a name that has a comma in "
            "double quotes.",
            "all"},
           {"Rate", "The per-capita removal rate. It may be a formula of place and time."},
           {"Half life",
            "The time in which bait, and so the `Rate`, falls to half. It counts from `From`.", "",
            duration},
           {"Quota",
            "The animals that are taken in a year, in proportion to their density, while there are "
            "any."},
           {"Fraction", "The share of the animals that is taken at the time `From`."},
           {"Every",
            "The time between repeats of a `Fraction`, or of the traps' nights. The repeats stop "
            "before `To`; if there is no `To`, one that falls exactly on the `End` is made.",
            "", duration},
           {"Cost", "The cost of each animal that is removed.", "0"},
           {"Cost per year", "The cost of each year from `From` to `To`.", "0"},
           {"Cost per night", "The cost of one trap for one night.", "0"}}))};
  return {ProcessInput{rule, read_control},
          place_known_catches,
          {.is_present = [](const RunConfig& config) { return !config.controls.empty(); },
           .table = removals_table,
           .summarise = summarise_controls,
           .text = controls_text}};
}

}  // namespace skerry::processes
