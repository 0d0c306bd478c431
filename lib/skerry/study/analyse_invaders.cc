#include <skerry/analysis/establishment.h>
#include <skerry/output/folder.h>
#include <skerry/output/vtu.h>
#include <skerry/study/analysis_parts.h>
#include <skerry/support/text.h>

namespace skerry::study {
namespace {

using analysis::Indices;

std::vector<Indices> invaders(const scenario::Scenario& scenario, const solver::System& system,
                              const std::string& chosen) {
  std::vector<Indices> lineages = analysis::lineages_of(system);
  if (!chosen.empty()) {
    const auto s = static_cast<int>(
        look_up({chosen, {"--invader"}}, model::species_names(scenario.model()), "species"));
    std::erase_if(lineages,
                  [&](const Indices& lineage) { return std::ranges::count(lineage, s) == 0; });
    return lineages;
  }
  const Indices last = lineages.back();
  std::erase_if(lineages, [&](const Indices& lineage) {
    return std::ranges::any_of(system.zones, [&](const solver::ZoneSystem& zone) {
      return std::ranges::any_of(lineage, [&](int s) { return !zone.initial[s].is(0); });
    });
  });
  return lineages.empty() ? std::vector<Indices>{last} : lineages;
}

/// Takes the lineage out of the scenario. Returns the time of its first release, or else 0.
double leave_out(const Indices& lineage, scenario::Scenario& scenario) {
  double first = HUGE_VAL;
  for (const int s : lineage) {
    scenario.thresholds[s] = 0;
    std::erase_if(scenario.releases, [&](const scenario::Release& release) {
      if (static_cast<int>(release.species) == s) first = std::min(first, release.time);
      return static_cast<int>(release.species) == s;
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
                      const AnalysisOptions& options) {
  const auto lineages = invaders(
      scenario, solver::System(scenario, terrain.mesh.zone_names(), terrain.mesh.crs.has_value()),
      options.invader);
  const double chosen_time =
      options.time.empty() ? NAN : non_negative_number({options.time, {"--time"}});
  const auto folder =
      options.directory.empty() ? nullptr : std::make_unique<output::Folder>(options.directory);
  const auto space = space_of(terrain);
  Json result = Json::array();
  for (const Indices& lineage : lineages) {
    std::vector<std::string> names;
    std::vector<double> trace;
    for (const int s : lineage) {
      names.push_back(scenario.model().species[s].name);
      trace.push_back(std::max(scenario.thresholds[s], scenario.output.presence[s]));
    }
    scenario::Scenario without = scenario;
    const double first_release = leave_out(lineage, without);
    const double time =
        std::isnan(chosen_time) ? std::min(first_release, scenario.time.end) : chosen_time;
    if (time > scenario.time.end)
      refuse({"--time"},
             "this is after the scenario's End. Give an earlier time, or a later End with --set.");

    solver::Evolution evolution =
        evolution_of(Checked(without, terrain, listener({})), terrain, space);
    solver::State residents = evolution.start();
    for (const int s : lineage) std::ranges::fill(residents.fields[s], 0);
    while (residents.time < time) evolution.step(residents, time);
    const auto found =
        analysis::establishment(evolution.problem(), terrain.geography, residents, lineage, trace);
    Json entry = {
        {"species", names},
        {"time", time},
        {"eigenvalue",
         std::ranges::max(found.islands, {}, &analysis::IslandVerdict::eigenvalue).eigenvalue},
        {"islands", islands_json(found, terrain.mesh)}};
    entry["rates_vary_in_time"] =
        std::ranges::any_of(evolution.problem().system.zones, [&](const solver::ZoneSystem& zone) {
          return std::ranges::any_of(lineage, [&](int s) {
            return (zone.kinetics[s].growth + zone.kinetics[s].source + zone.lethal[s])
                .depends(formula::on_time);
          });
        });
    if (folder) entry["map"] = decode(write_map(found, space->part, names, *folder));
    result.push_back(entry);
  }
  return result;
}

}  // namespace skerry::study
