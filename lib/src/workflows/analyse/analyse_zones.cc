#include "analysis/criteria.h"
#include "analysis/design.h"
#include "analysis/equilibria.h"
#include "analysis/fate.h"
#include "analysis/stability.h"
#include "analysis/thresholds.h"
#include "support/stopping.h"
#include "support/text.h"
#include "workflows/analyse/analysis_parts.h"

#include <numbers>
#include <numeric>
#include "analysis/demography.h"
#include "scenario/capabilities.h"
#include "solver/totals.h"

namespace skerry::workflows {
namespace {

using analysis::LocalModel;
using analysis::VectorXd;

constexpr double full_turn = 2 * std::numbers::pi;

Json state_json(const VectorXd& state, const Model& model) {
  Json json = Json::object();
  for (int s = 0; s < state.size(); ++s) json[model.species[s].name] = state[s];
  return json;
}

Json dispersion_json(const analysis::Dispersion& dispersion) {
  Json json = {{"wavenumber", Json::array()}, {"growth", Json::array()}, {"peak", nullptr}};
  for (const analysis::Wave& wave : dispersion.waves) {
    json["wavenumber"].push_back(wave.wavenumber);
    json["growth"].push_back(wave.growth.real());
  }
  if (const auto& peak = dispersion.peak) {
    json["peak"] = {{"wavenumber", peak->wavenumber},
                    {"wavelength", full_turn / peak->wavenumber},
                    {"growth", peak->growth.real()},
                    {"frequency", std::abs(peak->growth.imag())}};
  }
  return json;
}

Json equilibrium_json(const LocalModel& local, const VectorXd& state, const Model& model) {
  const analysis::Stability stability = analysis::stability(local, state);
  Json json = {{"state", state_json(state, model)},
               {"eigenvalues", Json::array()},
               {"stable", stability.stable},
               {"type", stability.type},
               {"invaders", Json::object()}};
  for (const auto value : stability.values)
    json["eigenvalues"].push_back({value.real(), value.imag()});
  for (const analysis::Invasion& invasion : analysis::invasions(local, state)) {
    for (const int s : invasion.species) {
      json["invaders"][model.species[s].name] = {{"can_invade", invasion.growth > 1e-12},
                                                 {"growth", invasion.growth},
                                                 {"speed", invasion.speed}};
    }
  }
  if (const auto dispersion = analysis::dispersion(local, state); !dispersion.waves.empty())
    json["dispersion"] = dispersion_json(dispersion);
  return json;
}

Json fate_json(const analysis::WellMixedFate& fate, const Model& model) {
  Json json = {{"kind", fate.kind},
               {"state", state_json(fate.state, model)},
               {"period", fate.kind == "cycle" ? Json(fate.period) : Json()},
               {"extinctions", Json::array()}};
  for (const auto& [s, time] : fate.extinctions) {
    json["extinctions"].push_back(
        {{"species", model.species[s].name}, {"finite", std::isfinite(time)}, {"time", time}});
  }
  return json;
}

void add_thesis(Json& zone, const Model& model, const analysis::ParameterValues& p) {
  if (model.name == "birds-cats" && !analysis::is_regularised(p) && p.at("K_b") > 0) {
    const analysis::ThesisRegion region = analysis::thesis_region(p.at("r_b"), p.at("r_c"));
    zone["region"] = region.name;
    zone["region_meaning"] = region.meaning;
  }
  zone["criteria"] = Json::array();
  for (const auto& [source, condition, holds, consequence] :
       analysis::thesis_criteria(model.name, p)) {
    zone["criteria"].push_back({{"source", source},
                                {"condition", condition},
                                {"holds", holds},
                                {"consequence", consequence}});
  }
}

/// Returns the centre of the zone's cell that is nearest to the zone's centroid.
Point middle_of(const mesh::Mesh& mesh, int zone) {
  Point moment;
  double area = 0;
  for (const mesh::Cell& cell : mesh.cells) {
    if (cell.zone != zone) continue;
    moment = moment + mesh.measure(cell) * mesh.centre(cell);
    area += mesh.measure(cell);
  }
  return mesh.centre(*std::ranges::min_element(mesh.cells, {}, [&](const mesh::Cell& cell) {
    return cell.zone == zone ? distance(mesh.centre(cell), (1 / area) * moment) : HUGE_VAL;
  }));
}

VectorXd mean_initial_state(const solver::EquationSystem& system, const setup::ZonedMesh& zoned,
                            int zone) {
  std::vector<Point> centres;
  std::vector<double> areas;
  for (const mesh::Cell& cell : zoned.mesh.cells) {
    if (cell.zone != zone) continue;
    centres.push_back(zoned.mesh.centre(cell));
    areas.push_back(zoned.mesh.measure(cell));
  }
  VectorXd state(system.species());
  for (int s = 0; s < state.size(); ++s) {
    const auto values =
        solver::evaluate(system.zones[zone].initial[s], centres, zoned.map_variables, 0);
    state[s] = std::inner_product(areas.begin(), areas.end(), values.begin(), 0.0) /
               std::accumulate(areas.begin(), areas.end(), 0.0);
  }
  return state;
}

/// The parameter of --along, and the values at which it is sampled.
struct Scan {
  Scan(const std::string& text, const scenario::Scenario& scenario,
       const solver::EquationSystem& system) {
    analysis::Axis axis(text, "--along");
    if (!axis.list.empty()) refuse(axis.place, "give a range, as in --along b=0.1:0.3.");
    name = axis.key.substr(axis.key.rfind('/') + 1);
    std::vector<std::string> known;
    for (const auto& entry : system.zones.front().parameters) known.push_back(entry.first);
    look_up({name, axis.place}, known, "parameter");
    formula::Graph graph;
    if (axis.low < 0 && model::Symbols(graph, scenario.statement, {}).must_be_non_negative(name)) {
      refuse(axis.place, name + " cannot be negative. Start the range at 0 or above.");
    }
    axis.logarithmic = axis.logarithmic || (axis.low > 0 && axis.high > 100 * axis.low);
    const std::size_t count = std::clamp<std::size_t>(axis.count, 201, 10'001);
    for (std::size_t k = 0; k < count; ++k)
      values.push_back(number({axis.at(static_cast<double>(k) / static_cast<double>(count - 1))}));
  }

  std::string name;
  std::vector<double> values;
};

Json thresholds_json(const Scan& scan, const setup::CompiledScenario& compiled,
                     const scenario::RunConfig& unmanaged, std::size_t zone,
                     const analysis::Site& site) {
  const scenario::Scenario& scenario = compiled.scenario();
  const auto model_at = [&](double value) {
    stop_if_asked();
    formula::Values values = {{scan.name, value}};
    for (const scenario::Zone& entry : scenario.zones)
      values[model::parameter_key(entry.name.value, scan.name)] = value;
    return LocalModel(unmanaged, compiled.system(values, unmanaged), zone, site);
  };
  Json list = Json::array();
  for (const analysis::Threshold& threshold : analysis::find_thresholds(model_at, scan.values)) {
    Json json = {{"kind", threshold.kind},
                 {"parameter", scan.name},
                 {"value", threshold.value},
                 {"state", state_json(threshold.state, scenario.model())},
                 {"unstable_above", threshold.unstable_above}};
    if (threshold.frequency > 0) json["period"] = full_turn / threshold.frequency;
    if (threshold.wavenumber > 0) {
      json["wavenumber"] = threshold.wavenumber;
      json["wavelength"] = full_turn / threshold.wavenumber;
      json["stable_when_mixed"] =
          analysis::stability(model_at(threshold.value), threshold.state).stable;
    }
    list.push_back(json);
  }
  return list;
}

Json ages_json(const scenario::RunConfig& config, const solver::EquationSystem& system,
               std::size_t zone, const analysis::Site& site, const VectorXd& densities) {
  Json json;
  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    const analysis::Demography found =
        analysis::demography(config, system, a, zone, site, densities);
    json[config.model().species[config.ages[a].species].name] = {
        {"growth_rate", found.growth},
        {"generation_time", found.generation_time},
        {"lifetime_young", found.lifetime_young},
        {"stable_ages",
         found.shares.empty() ? Json() : Json{{"age", found.ages}, {"share", found.shares}}},
        {"seasons_averaged", found.has_seasons}};
  }
  return json;
}

/// With age structure, only the demography is reported, since equilibria would depend on the ages.
Json zones_with_ages(const setup::CompiledScenario& compiled, const scenario::RunConfig& unmanaged,
                     const solver::EquationSystem& system) {
  const setup::ZonedMesh& zoned = compiled.zoned();
  const solver::Evolution evolution = compiled.evolution(compiled.instantiate());
  const fem::Discretisation& space = *evolution.problem().space;
  const auto totals = solver::zone_totals(space, evolution.start().fields);
  Json zones = Json::object();
  for (std::size_t z = 0; z < zoned.mesh.zones.size(); ++z) {
    const analysis::Site site{middle_of(zoned.mesh, static_cast<int>(z)), 0, zoned.map_variables};
    const VectorXd densities = VectorXd::NullaryExpr(
        std::ssize(totals), [&](Eigen::Index s) { return totals[s][z].sum / space.zone_areas[z]; });
    Json& zone = zones[zoned.mesh.zones[z].name] = {
        {"equilibria", Json::array()}, {"ages", ages_json(unmanaged, system, z, site, densities)}};
    std::vector<formula::Expression> rates = system.zones[z].rates;
    for (const solver::Vitals& vitals : system.zones[z].typed_vitals)
      rates.insert(rates.end(), {vitals.fertility, vitals.mortality});
    if (std::ranges::any_of(
            rates, [](formula::Expression rate) { return rate.depends(formula::on_position); }))
      zone["read_at"] = {{"x", site.point.x}, {"y", site.point.y}};
  }
  return zones;
}

}  // namespace

Json analyse_zones(const setup::CompiledScenario& compiled, const AnalysisOptions& options) {
  const scenario::Scenario& scenario = compiled.scenario();
  const setup::ZonedMesh& zoned = compiled.zoned();
  const mesh::Mesh& mesh = zoned.mesh;
  scenario::RunConfig unmanaged = compiled.config();
  unmanaged.controls.clear();
  const solver::EquationSystem system = compiled.system({}, unmanaged);
  if (!unmanaged.ages.empty()) {
    if (!options.along.empty())
      require(scenario::Engine::continuation, scenario::Form::ages, {"--along"});
    return zones_with_ages(compiled, unmanaged, system);
  }
  const Model& model = scenario.model();
  const std::optional<Scan> scan =
      options.along.empty() ? std::nullopt : std::optional(Scan(options.along, scenario, system));
  const std::vector<double> areas = mesh.zone_areas();

  Json zones = Json::object();
  for (std::size_t z = 0; z < mesh.zones.size(); ++z) {
    const analysis::Site site{middle_of(mesh, static_cast<int>(z)), 0, zoned.map_variables};
    const LocalModel local(unmanaged, system, z, site);
    const auto fate = analysis::well_mixed_fate(
        unmanaged, system, z, site, local, mean_initial_state(system, zoned, static_cast<int>(z)),
        std::accumulate(areas.begin(), areas.end(), 0.0));
    Json& zone = zones[mesh.zones[z].name] = {{"equilibria", Json::array()}};
    for (const VectorXd& state : analysis::find_equilibria(
             local, fate.state.allFinite() ? std::vector{fate.state} : std::vector<VectorXd>{})) {
      zone["equilibria"].push_back(equilibrium_json(local, state, model));
    }
    zone["all_combinations_searched"] =
        std::ssize(local.viable()) <= analysis::most_species_searched_fully;
    zone["fate"] = fate_json(fate, model);
    add_thesis(zone, model, local.parameters());
    if (scan) zone["thresholds"] = thresholds_json(*scan, compiled, unmanaged, z, site);
    const auto varies = [](formula::Expression rate) {
      return rate.depends(formula::on_position | formula::on_time);
    };
    if (std::ranges::any_of(system.zones[z].rates, varies))
      zone["read_at"] = {{"x", site.point.x}, {"y", site.point.y}, {"t", site.time}};
    zone["parameters"] = local.parameters();
  }
  return zones;
}

}  // namespace skerry::workflows
