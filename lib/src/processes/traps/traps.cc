// Traps: a Control with Sites. In one night, a trap catches an animal at distance r with
// probability g0 exp(-r² / 2σ²). Its form is a local transition, with a hazard per trap and node.
#include "processes/traps/grid.h"
#include "processes/traps/read_traps.h"
#include "processes/traps/trap_reach.h"
#include "solver/traps/sessions.h"
#include "support/csv.h"

#include <fmt/ranges.h>

namespace skerry::processes {
namespace {

/// Whether the traps of control `c` have the same places, values and dates in both runs. The dates
/// decide which fences confine them.
bool have_same_reach(const RunConfig& one, const RunConfig& other, std::size_t c) {
  const auto values = [](const Trap& trap) {
    return std::tie(trap.at.coordinates, trap.g0, trap.sigma, trap.nights, trap.from, trap.to);
  };
  const Control& a = one.controls[c];
  const Control& b = other.controls[c];
  return a.period == b.period && a.every == b.every &&
         std::ranges::equal(a.traps, b.traps, {}, values, values) &&
         std::ranges::equal(one.fences, other.fences, {}, &Fence::period, &Fence::period);
}

void place_traps(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  for (std::size_t c = 0; c < request.config.controls.size(); ++c) {
    const Control& control = request.config.controls[c];
    if (control.traps.empty()) continue;
    if (request.known != nullptr && have_same_reach(request.config, request.known->config, c)) {
      supports.traps[c] = request.known->supports.traps[c];
      if (control.response) supports.trap_places[c] = request.known->supports.trap_places.at(c);
      continue;
    }
    const std::vector<Point> places = setup::places_of(control.traps, request.zoned.mesh);
    supports.traps[c] =
        reach_of_traps(request.config, control, places, request.zoned, request.notify);
    if (control.response) supports.trap_places[c] = places;
  }
}

std::string catches_file(const output::Outcome& outcome) {
  const RunConfig& config = outcome.problem.config;
  const solver::State& state = outcome.state;
  std::string text = "control,site,x,y,nights,caught,species\n";
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const Control& control = config.controls[c];
    for (std::size_t k = 0; k < control.traps.size(); ++k) {
      const Trap& trap = control.traps[k];
      text += fmt::format("{},{},{},{:.12g},{},{}\n", csv_text(control.name), csv_text(trap.name),
                          fmt::join(trap.at.coordinates, ","),
                          solver::Sessions(control, trap)
                              .nights_by(std::min(state.time, state.stop_of(config.lead_of(c)))),
                          state.caught[c][k], name_of_species(config, control.species));
    }
  }
  return text;
}

}  // namespace

std::vector<Key> with_keys_of_traps(std::vector<Key> keys) {
  keys.insert(
      keys.end(),
      {{"Sites",
        "A table of the points at which traps, baits or cameras stand. In one night, each catches "
        "or finds an animal at the distance r with the probability g0 exp(−r²/2σ²)."},
       {"Spacing",
        "In place of `Sites`: the distance between devices on a square grid over the `Zones`, or "
        "along the `Tracks`.",
        "", Key::Quantity::length},
       {"Tracks",
        "A GIS file of lines that are flown or walked. They carry devices at a `Spacing`, or have "
        "a `Swath`."},
       {"g0",
        "The nightly probability of capture at the distance 0: one number for all sites, or the "
        "name of a column. It may be a distribution, from which each replicate draws. In a "
        "control, it may use the parameters of `Years`.",
        "the column `g0`"},
       {"Sigma",
        "σ, given like `g0`. Keep the cells under 2σ. With a `Swath`, it is the σ of the home "
        "range "
        "within which an animal meets the swath; by default its `Home range`, or else 0.",
        "the column `sigma`", Key::Quantity::length},
       {"Nights", "The nights for which each site is set: one number, or the name of a column.",
        "the column `nights`, or else the nights between the dates", Key::Quantity::duration},
       {"Name", "The column of the sites' names.", "`trap`, `name`, `station`, `site` or `id`"},
       {"Start", "The column of the dates on which the devices are set.",
        "`start`, `from`, `date set`, `installed` or `date`"},
       {"End",
        "The column of the dates on which the devices are taken up. The nights are then spread "
        "evenly up "
        "to this date; without it they are consecutive.",
        "`end`, `to`, `date removed` or `retrieval date`"},
       {"Visit",
        "The column of the dates on which the devices were checked. A column of nights then counts "
        "those "
        "before the visit.",
        "`date checked` or `visit date`"}});
  return with_keys_of_tables(std::move(keys));
}

Definition trap_process() {
  return {{},
          place_traps,
          {.is_present = [](const RunConfig& config) { return config.has_traps(); },
           .file = "catches.csv",
           .content = catches_file},
          lay_out_devices};
}

}  // namespace skerry::processes
