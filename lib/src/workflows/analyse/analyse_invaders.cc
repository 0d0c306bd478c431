#include "output/folder.h"
#include "output/vtu.h"
#include "support/text.h"
#include "workflows/analyse/analysis_parts.h"
#include "workflows/analyse/invasion.h"

#include <fmt/format.h>
#include "support/diagnostics.h"

namespace skerry::workflows {
namespace {

using model::SpeciesList;

/// An Inflow counts as a release at time 0.
double first_release(const scenario::RunConfig& config, std::size_t s) {
  double first = HUGE_VAL;
  for (const scenario::Release& release : config.releases) {
    if (release.species == s) first = std::min(first, release.time);
  }
  for (const scenario::Shore& shore : config.shores) {
    if (shore.species == s && !shore.inflow.value.empty()) first = 0;
  }
  return first;
}

/// Returns when the species first appears: -1 if it is present initially, and infinity if never.
double first_presence(const scenario::RunConfig& config, const solver::EquationSystem& system,
                      std::size_t s) {
  const bool starts = std::ranges::any_of(
      system.zones, [&](const solver::ZoneSystem& zone) { return !zone.initial[s].is(0); });
  return starts ? -1 : first_release(config, s);
}

/// Returns the members of the lineage that invade with `s`. That is all of them, unless some are
/// present earlier and do not produce `s`, such as a resident strain that can share a host.
SpeciesList invading_with(std::size_t s, const SpeciesList& lineage,
                          const scenario::RunConfig& config, const solver::EquationSystem& system) {
  if (analysis::needs_mates(system, lineage)) return lineage;
  SpeciesList absent = lineage;
  std::erase_if(absent, [&](std::size_t other) {
    return other != s &&
           first_presence(config, system, other) < std::max(first_presence(config, system, s), 0.0);
  });
  absent = absent.size() < lineage.size() ? system.never_born(absent) : lineage;
  return std::ranges::count(absent, s) > 0 ? absent : lineage;
}

std::vector<SpeciesList> possible_invaders(const scenario::RunConfig& config,
                                           const solver::EquationSystem& system,
                                           const std::string& chosen) {
  std::vector<SpeciesList> lineages = system.lineages;
  if (!chosen.empty()) {
    const std::size_t s = config.species_of_group(
        look_up({chosen, {"--invader"}}, model::species_names(config.model()), "species"));
    const auto has_it = [&](const SpeciesList& lineage) {
      return std::ranges::count(lineage, s) > 0;
    };
    return {invading_with(s, *std::ranges::find_if(lineages, has_it), config, system)};
  }
  const auto multiplies = [&](const SpeciesList& lineage) { return system.can_multiply(lineage); };
  if (std::ranges::any_of(lineages, multiplies)) std::erase_if(lineages, std::not_fn(multiplies));
  const auto starts = [&](std::size_t s) { return first_presence(config, system, s) < 0; };
  std::vector<SpeciesList> found;
  for (const SpeciesList& lineage : lineages) {
    const auto first = std::ranges::find_if_not(lineage, starts);
    if (first == lineage.end()) continue;
    const SpeciesList members = invading_with(*first, lineage, config, system);
    if (std::ranges::none_of(members, starts)) found.push_back(members);
  }
  return found.empty() ? std::vector<SpeciesList>{lineages.back()} : found;
}

/// A control that is not plain has no eigenvalue, so its species is left out.
std::vector<SpeciesList> invaders(const scenario::RunConfig& config,
                                  const solver::EquationSystem& system, const std::string& chosen,
                                  const Notify& notify = ignore_diagnostic) {
  std::vector<SpeciesList> lineages = possible_invaders(config, system, chosen);
  std::erase_if(lineages, [&](const SpeciesList& lineage) {
    if (config.has_plain_controls(lineage)) return false;
    const std::string problem = fmt::format(
        "a control of {} has traits, tracks, limits or a stopping rule, so the species' growth "
        "when rare is not computed. Remove that control, or run the scenario.",
        model::names_of(lineage, config.model()));
    if (!chosen.empty()) refuse({"--invader"}, problem);
    notify(note_at(config.place, "{}", problem));
    return true;
  });
  return lineages;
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

std::string write_establishment_map(const analysis::Establishment& found, const mesh::Mesh& mesh,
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

analysis::Invader invader_of(const SpeciesList& lineage, const scenario::RunConfig& config) {
  analysis::Invader invader{lineage, {}};
  for (const std::size_t s : lineage)
    invader.trace.push_back(std::max(config.thresholds[s], config.output.presence[s]));
  return invader;
}

}  // namespace

double landing_time(const scenario::RunConfig& config, const SpeciesList& lineage,
                    const AnalysisOptions& options) {
  if (!options.time.empty()) {
    const double time = non_negative_number({options.time, {"--time"}});
    if (time > config.time.end)
      refuse({"--time"},
             "this is after the scenario's End. Give an earlier time, or a later End with --set.");
    return time;
  }
  double first = HUGE_VAL;
  for (const std::size_t s : lineage) first = std::min(first, first_release(config, s));
  return std::isfinite(first) ? std::min(first, config.time.end) : 0;
}

accuracy::Figures eigenvalue_figures(const setup::CompiledScenario& compiled,
                                     const AnalysisOptions& options) {
  const scenario::RunConfig& config = compiled.config();
  accuracy::Figures figures;
  for (const SpeciesList& lineage :
       invaders(config, compiled.system({}, config), options.invader)) {
    const double eigenvalue = Invasion(compiled, invader_of(lineage, config))
                                  .best_at(landing_time(config, lineage, options));
    // Near 0, what matters is the error that the eigenvalue puts into a population over the run.
    if (std::isfinite(eigenvalue))
      figures.push_back({"eigenvalue", config.model().species[lineage.front()].name, "all",
                         eigenvalue, std::max(std::abs(eigenvalue), 1 / config.time.end)});
  }
  return figures;
}

Json analyse_invaders(const setup::CompiledScenario& compiled, const AnalysisOptions& options,
                      const Notify& notify, std::vector<Analysis::Invader>& growth) {
  const scenario::RunConfig& config = compiled.config();
  const setup::ZonedMesh& zoned = compiled.zoned();
  const auto lineages = invaders(config, compiled.system({}, config), options.invader, notify);
  const auto folder = options.directory.empty()
                          ? nullptr
                          : std::make_unique<output::Folder>(options.directory, notify);

  Json result = Json::array();
  for (const SpeciesList& lineage : lineages) {
    std::vector<std::string> names;
    for (const std::size_t s : lineage) names.push_back(config.model().species[s].name);
    const analysis::Invader invader = invader_of(lineage, config);
    const double time = landing_time(config, lineage, options);
    Invasion invasion(compiled, invader);
    if (zoned.mesh.dimension == 0 && !invasion.is_seasonal(time) &&
        !invasion.is_seasonal(0.9 * config.time.end) && options.invader.empty() &&
        options.time.empty())
      continue;
    const auto [found, period] = invasion.arriving_at(time, notify);
    growth.push_back({names, time, found.best()});
    Json entry = {{"species", names},
                  {"time", time},
                  {"eigenvalue", found.best()},
                  {"period", period ? Json(*period) : Json()},
                  {"islands", islands_json(found, zoned.mesh)},
                  {"rates_vary_in_time", period || invasion.rates_vary_in_time()}};
    if (analysis::jumps(compiled.system({}, config), lineage)) entry["joined_by_jumps"] = true;
    if (folder)
      entry["map"] = decode(write_establishment_map(
          found, compiled.mesh().discrete_space->space.part, names, *folder));
    result.push_back(entry);
  }
  return result;
}

}  // namespace skerry::workflows
