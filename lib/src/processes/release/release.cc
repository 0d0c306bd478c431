// Release: animals that are put on the land at one time. Its form is an impulse.
#include "mesh/locate.h"
#include "processes/new_event.h"
#include "scenario/sites.h"
#include "scenario/tables/numbers.h"
#include "scenario/tables/times.h"
#include "setup/placement/reachable_land.h"
#include "support/headings.h"

namespace skerry::processes {
namespace {

/// Returns each site's release time, or nothing if the key Time or its default applies to all.
std::vector<double> times_of_releases(Sites& sites) {
  TableReader& reader = sites.reader;
  const TimeRole role{"time", "set Time = {}"};
  std::optional<Times> times;
  if (sites.section().find("Time") == nullptr) {
    times = find_times(reader, role, true);
    if (!times)
      reader.rule_out(
          "the time",
          [&](std::size_t column) {
            return tells_when(reader.table(), column) ||
                   has_word(reader.heading(column),
                            {"year", "month", "week", "day", "time", "when"});
          },
          "add `set Time = {}`");
  } else if (const auto source = sites.source_of({"Time", time_headings(), {}})) {
    times = times_from(reader, *source, role);
  }
  if (!times) return {};
  for (std::size_t site = 0; site < sites.size(); ++site) {
    if (!(times->values[site] >= 0))
      refuse(reader.table().place(site),
             std::isnan(times->values[site])
                 ? "this site has no time. Give it one, or set Time for all sites."
                 : "this is before the run starts. Give a later time.");
  }
  return times->values;
}

/// Returns whether the file gave the animals' ages.
bool read_releases_at_sites(const SectionReader& section, Scenario& scenario) {
  Sites sites(section, scenario);
  const std::size_t first = scenario.config.releases.size();
  const std::size_t count = sites.size();
  const std::optional<Setting> species = sites.source_of({"Species", {"species"}, {"species"}});
  for (std::size_t k = 0; k < count; ++k) {
    const Setting name = species
                             ? sites.reader.table().setting(
                                   k, sites.reader.use(sites.reader.required(*species), "species"))
                             : species_key(section, scenario);
    scenario.config.releases.push_back(
        {species_named(name, scenario), 0, sites.positions()[k], 0, 0});
  }
  const std::span releases = std::span(scenario.config.releases).subspan(first);
  const auto column = [&](const SiteValue& value) {
    const std::optional<Setting> source = sites.source_of(value);
    return source ? sites.numbers(*source, value) : std::vector<double>();
  };
  const auto set = [&](double Release::*member, const std::string& key,
                       const std::vector<double>& numbers) {
    for (std::size_t k = 0; k < numbers.size(); ++k) releases[k].*member = numbers[k];
    if (!numbers.empty()) return;
    scenario.numbers.add(
        key == "Count" ? section.required(key, "5") : section.optional(key, "0"),
        key == "Time" ? EventNumbers::Range::time_in_run : EventNumbers::Range::non_negative,
        scenario.statement, scenario.config,
        [=](RunConfig& config, double value) {
          for (Release& release : std::span(config.releases).subspan(first, count))
            release.*member = value;
        },
        key == "Time" ? Derivative::by_differences : Derivative::by_adjoint);
  };
  set(&Release::count, "Count", column({"Count", {"count", "individualcount"}, {}}));
  const std::vector<double> radii =
      column({"Radius", {"radius"}, {"radius"}, scenario.unit_of_length()});
  if (radii.empty() && lower_case(section.optional("Radius", "auto").value) == "auto") {
    for (Release& release : releases) release.has_automatic_radius = true;
  } else {
    set(&Release::radius, "Radius", radii);
  }
  set(&Release::time, "Time", times_of_releases(sites));
  const auto has_ages = [&](const Release& release) {
    return scenario.config.ages_of(release.species);
  };
  const std::vector<double> ages =
      std::ranges::all_of(releases,
                          [&](const Release& release) { return has_ages(release).has_value(); })
          ? column({"Age", {"age"}, {"age"}, scenario.unit_of_time()})
          : std::vector<double>();
  for (std::size_t k = 0; k < ages.size(); ++k) releases[k].age = ages[k];
  sites.reader.finish();
  return !ages.empty();
}

void read_release(const SectionReader& section, Scenario& scenario) {
  forbid_keys_of_sites(section);
  const NewEvent release(&RunConfig::releases, scenario);
  release->species = species_named(species_key(section, scenario), scenario);
  release.set_amount(&Release::count, section.required("Count", "5"));
  release->at.place = section.place();
  for (const Setting& coordinate : coordinates_of(section, scenario)) {
    const std::size_t axis = release->at.coordinates.size();
    release->at.coordinates.emplace_back();
    release->at.place = coordinate.place;
    release.assign(
        coordinate, Range::any,
        [axis](Release& event, double value) { event.at.coordinates[axis] = value; },
        Derivative::by_adjoint);
  }
  const Setting radius = section.optional("Radius", "auto");
  release->has_automatic_radius = lower_case(radius.value) == "auto";
  if (!release->has_automatic_radius) release.set_amount(&Release::radius, radius);
  release.set(&Release::time, section.optional("Time", "0"), Range::time_in_run);
}

/// Reads one Release section. With Sites, it makes one release for each site.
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
  scenario.numbers.add(
      age, Range::non_negative, scenario.statement, scenario.config,
      [first, last](RunConfig& config, double value) {
        for (std::size_t r = first; r < last; ++r) config.releases[r].age = value;
      },
      Derivative::by_adjoint);
}

bool covers_the_same(const scenario::Release& a, const scenario::Release& b) {
  return a.at.coordinates == b.at.coordinates && a.radius == b.radius &&
         describe(a.at.place) == describe(b.at.place);
}

void place_releases(setup::PlacementRequest& request, solver::NodalSupports& supports) {
  const setup::ConfigWithSupports* const known = request.known;
  for (std::size_t r = 0; r < request.config.releases.size(); ++r) {
    const Release& release = request.config.releases[r];
    const auto passages_in = [&](const RunConfig& run) {
      return setup::open_links_for(run, release.species, run.releases.at(r).time,
                                   request.zoned.links);
    };
    const auto open_links = passages_in(request.config);
    if (known != nullptr && covers_the_same(release, known->config.releases.at(r)) &&
        open_links == passages_in(known->config)) {
      supports.releases.push_back(known->supports.releases[r]);
      continue;
    }
    const mesh::Location centre =
        request.land_at(release.at, release.has_automatic_radius ? 0 : release.radius);
    supports.releases.push_back(
        mesh::weights_around(request.zoned.mesh, centre, release.radius, open_links));
  }
}

}  // namespace

Definition release_process() {
  using enum Key::Quantity;
  const SectionRule rule{
      .kind = "Release",
      .name = "NAME",
      .summary =
          "Adds animals at one time. With `Sites`, each of `Species`, `Count`, `Radius`, `Time` "
          "and `Age` may name a column; one that you leave out is read from the column of its own "
          "name.",
      .keys = with_keys_of_tables(
          {{"Species", "The species on which this section acts.", "the only one"},
           {"Count", "The number of animals. Exactly this many are added, on any mesh."},
           {"At",
            "The place: `lon, lat` on a georeferenced mesh, otherwise `x, y`, or `x` on an "
            "interval. A point less than a cell, or half the radius, offshore moves to the shore."},
           {"Sites", "In place of `At`, a table of points, with a release at each."},
           {"Radius",
            "The animals are spread evenly over the land within this circle that they can walk to "
            "and live on. By default the circle has a thirtieth of the land's area, or is the "
            "point itself if the animals do not affect one another.",
            "auto", length},
           {"Time", "When they are released.", "0", duration},
           {"Age", "Their age, if the species has `Ages`.", "its `Distribution`", duration}})};
  return {ProcessInput{rule, read_releases}, place_releases};
}

}  // namespace skerry::processes
