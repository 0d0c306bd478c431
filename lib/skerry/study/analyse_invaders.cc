#include <skerry/output/folder.h>
#include <skerry/output/vtu.h>
#include <skerry/study/analysis_parts.h>
#include <skerry/study/invasion.h>
#include <skerry/support/text.h>

namespace skerry::study {
namespace {

using model::SpeciesList;

std::vector<SpeciesList> invaders(const scenario::Scenario& scenario, const solver::System& system,
                                  const std::string& chosen) {
  std::vector<SpeciesList> lineages = system.lineages;
  if (!chosen.empty()) {
    const std::size_t s =
        look_up({chosen, {"--invader"}}, model::species_names(scenario.model()), "species");
    std::erase_if(lineages,
                  [&](const SpeciesList& lineage) { return std::ranges::count(lineage, s) == 0; });
    return lineages;
  }
  const auto multiplies = [&](const SpeciesList& lineage) { return system.can_multiply(lineage); };
  if (std::ranges::any_of(lineages, multiplies)) std::erase_if(lineages, std::not_fn(multiplies));
  const SpeciesList last = lineages.back();
  std::erase_if(lineages, [&](const SpeciesList& lineage) {
    return std::ranges::any_of(system.zones, [&](const solver::ZoneSystem& zone) {
      return std::ranges::any_of(lineage, [&](std::size_t s) { return !zone.initial[s].is(0); });
    });
  });
  return lineages.empty() ? std::vector<SpeciesList>{last} : lineages;
}

/// Takes the lineage out of the scenario. Returns the time of its first release, or else 0.
double leave_out(const SpeciesList& lineage, scenario::Scenario& scenario) {
  double first = HUGE_VAL;
  for (const std::size_t s : lineage) {
    scenario.thresholds[s] = 0;
    std::erase_if(scenario.releases, [&](const scenario::Release& release) {
      if (release.species == s) first = std::min(first, release.time);
      return release.species == s;
    });
  }
  return std::isfinite(first) ? first : 0;
}

Json islands_json(const analysis::Establishment& found, const mesh::Mesh& mesh) {
  const auto to_degrees =
      mesh.crs ? std::optional(geo::Transform(*mesh.crs, geo::Crs::lon_lat())) : std::nullopt;
  Json islands = Json::array();
  for (const auto& [area, eigenvalue, best_place] : found.islands) {
    const Point place = to_degrees ? (*to_degrees)(best_place) : best_place;
    islands.push_back({{"island", islands.size() + 1},
                       {"area", area},
                       {"eigenvalue", eigenvalue},
                       {"can_establish", eigenvalue > 1e-10},
                       {"best_place", {place.x, place.y}}});
  }
  return islands;
}

std::string write_map(const analysis::Establishment& found, const mesh::Mesh& mesh,
                      const std::vector<std::string>& names, output::Folder& folder) {
  std::vector<output::NamedValues> arrays;
  for (std::size_t k = 0; k < names.size(); ++k)
    arrays.push_back({"eigenfunction_" + names[k], found.eigenfunctions[k]});
  arrays.push_back({"eigenvalue", found.eigenvalue});
  arrays.push_back({"island", found.island});
  const std::string name = "establishment-" + names.front() + ".vtu";
  folder.write(name, output::VtuWriter(mesh).file(arrays));
  return (folder.path() / name).string();
}

}  // namespace

Json analyse_invaders(const scenario::Scenario& scenario, const Terrain& terrain,
                      const AnalysisOptions& options, const Notify& notify) {
  const auto lineages = invaders(
      scenario, solver::System(scenario, terrain.mesh.zone_names(), terrain.mesh.crs.has_value()),
      options.invader);
  const double chosen_time =
      options.time.empty() ? NAN : non_negative_number({options.time, {"--time"}});
  const auto folder =
      options.directory.empty() ? nullptr : std::make_unique<output::Folder>(options.directory);
  const auto space = space_of(terrain);
  Json result = Json::array();
  for (const SpeciesList& lineage : lineages) {
    std::vector<std::string> names;
    analysis::Invader invader{lineage, {}};
    for (const std::size_t s : lineage) {
      names.push_back(scenario.model().species[s].name);
      invader.trace.push_back(std::max(scenario.thresholds[s], scenario.output.presence[s]));
    }
    scenario::Scenario without = scenario;
    const double first_release = leave_out(lineage, without);
    const double time =
        std::isnan(chosen_time) ? std::min(first_release, scenario.time.end) : chosen_time;
    if (time > scenario.time.end)
      refuse({"--time"},
             "this is after the scenario's End. Give an earlier time, or a later End with --set.");

    Invasion invasion(Checked(without, terrain, listener({})), terrain, space, invader);
    if (terrain.mesh.dimension == 0 && !invasion.is_seasonal(time) && options.invader.empty() &&
        options.time.empty())
      continue;
    const auto [found, period] = invasion.arriving_at(time, notify);
    Json entry = {{"species", names},
                  {"time", time},
                  {"eigenvalue", found.best()},
                  {"period", period ? Json(*period) : Json()},
                  {"islands", islands_json(found, terrain.mesh)},
                  {"rates_vary_in_time", period || invasion.rates_vary_in_time()}};
    if (folder) entry["map"] = decode(write_map(found, space->part, names, *folder));
    result.push_back(entry);
  }
  return result;
}

}  // namespace skerry::study
