// Tracks: lines that carry devices, or whose swath confines a Rate or a Fraction. An animal's
// hazard is multiplied by its cover, which is the share of its home range that lies in the swath.
#include "processes/tracks/tracks.h"

#include "processes/tracks/subdivision.h"
#include "scenario/capabilities.h"

namespace skerry::processes {
namespace {

/// No aircraft, and no line of searchers, covers more.
constexpr double widest_swath_in_metres = 5000;

void lay_out_tracks(Control& control, const Control* known, const setup::LayoutRequest& request) {
  if (!control.tracks) return;
  Tracks& tracks = *control.tracks;
  tracks.lines = known != nullptr
                     ? known->tracks->lines
                     : std::make_shared<const std::vector<geo::Line>>(setup::lines_in(
                           tracks.file, request.zoned.mesh, request.notify, !control.has_swath()));
  double length = 0;
  for (const geo::Line& line : *tracks.lines) {
    for (std::size_t k = 1; k < line.size(); ++k) length += distance(line[k - 1], line[k]);
  }
  if (length == 0) refuse_tracks_at_sea(tracks);
  control.kilometres = length * request.metres / 1000;
  control.hectares = request.hectares_in(length * tracks.swath);
  if (!tracks.sigma) {
    const auto& individuals = request.config.chance.individuals;
    const auto own = std::ranges::find(individuals, control.species, &Chance::Individuals::species);
    tracks.sigma = own != individuals.end() ? own->home_range : 0;
  }
  const Box map = request.zoned.outline.bounds;
  if (const double width = std::max(tracks.swath, *tracks.sigma);
      width > std::max(map.width(), map.height()) &&
      width * request.metres > widest_swath_in_metres)
    refuse(control.place,
           fmt::format("a Swath or a Sigma of {0:g} is wider than the map. If it is in metres, "
                       "write `{0:g} m`.",
                       width));
  if (control.kind == Control::Kind::fraction && control.amount == 1 && *tracks.sigma > 0)
    refuse(control.place,
           "a Fraction of 1 is an endless hazard, so it would take every animal whose home range "
           "only touches the swath. Give less, such as 0.95, or set Sigma = 0.");
}

void lay_out_all_tracks(setup::LayoutRequest& request) {
  RunConfig& config = request.config;
  const RunConfig* const known = request.known;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const std::size_t lead = config.lead_of(c);
    lay_out_tracks(config.controls[c],
                   lead < c           ? &config.controls[lead]
                   : known != nullptr ? &known->controls[c]
                                      : nullptr,
                   request);
  }
  for (std::size_t k = 0; k < config.surveys.size(); ++k)
    lay_out_tracks(config.surveys[k].devices,
                   known != nullptr ? &known->surveys[k].devices : nullptr, request);
}

bool have_same_swaths(const RunConfig& one, const RunConfig& other) {
  const auto swath_of = [](const RunConfig& config) {
    return [&config](const Control& control) {
      return control.has_swath() ? std::tuple(control.tracks->swath, control.tracks->sigma,
                                              config.fences_standing(control.period.from))
                                 : std::tuple(0.0, std::optional<double>(), std::vector<bool>());
    };
  };
  return std::ranges::equal(one.controls, other.controls, {}, swath_of(one), swath_of(other));
}

void place_swaths(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  if (std::ranges::none_of(request.config.controls, &Control::has_swath)) return;
  supports.subcells =
      request.known != nullptr && have_same_swaths(request.config, request.known->config)
          ? request.known->supports.subcells
          : std::make_shared<const solver::Subcells>(subcells_of(request.config, request.zoned));
}

}  // namespace

std::optional<Tracks> read_tracks(const SectionReader& section, Scenario& scenario) {
  const Entry* const entry = section.find("Tracks");
  if (entry == nullptr) return std::nullopt;
  require(scenario.domain.kind, Form::tracks, entry->setting.place);
  return Tracks{section.data_file(*entry, scenario.data_files, {"|"})};
}

void read_swath(const SectionReader& section, const NewEvent<Control>& control,
                SectionSpecies species, Scenario& scenario) {
  control->tracks = read_tracks(section, scenario);
  if (!control->tracks) {
    section.forbid("Swath", "this is the width of Tracks. Give their file, or remove it.");
    section.forbid("Sigma", "this is for traps or a swath. Give Sites or Tracks, or remove it.");
    return;
  }
  const auto read_length = [&](const Setting& text, Range range, auto put) {
    control.assign(text, range,
                   [=, metres = scenario.domain.metres_per_unit](Control& event, double length) {
                     put(*event.tracks, length);
                     if (metres && length * *metres > widest_swath_in_metres)
                       refuse(text.place, fmt::format("that is {:g} km. If it is in metres, write "
                                                      "`{:g} m`.",
                                                      length * *metres / 1000, length));
                   });
  };
  read_length(section.required("Swath", "80 m"), Range::positive,
              [](Tracks& tracks, double swath) { tracks.swath = swath; });
  if (const Setting sigma = section.optional("Sigma"); !sigma.value.empty())
    read_length(species.own(sigma), Range::non_negative,
                [](Tracks& tracks, double length) { tracks.sigma = length; });
}

Definition tracks_process() { return {{}, place_swaths, {}, lay_out_all_tracks}; }

}  // namespace skerry::processes
