#include "setup/compiled_scenario.h"
#include "setup/check_individuals.h"

#include "accuracy/patches.h"
#include "setup/defaults.h"
#include "support/text.h"

#include <fmt/format.h>

#include <numeric>
#include "setup/placement/layout.h"
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

/// Refuses values that give a zone zero diffusivity where the mesh is not cut along its border.
void refuse_new_walls(const solver::ModelInstance& run, std::span<const solver::NodeGroup> groups,
                      const mesh::Mesh& mesh, const std::string& origin) {
  for (const solver::NodeGroup& group : groups) {
    for (std::size_t s = 0; s < run.system.species(); ++s) {
      const auto is_wall = [&](int z) { return run.system.zones[z].diffusivity[s].is(0); };
      const auto wall = std::ranges::find_if(group.zones, is_wall);
      if (wall == group.zones.end() || std::ranges::all_of(group.zones, is_wall)) continue;
      refuse({origin},
             fmt::format("these values make the diffusivity of {} 0 in the zone {}. Such a wall "
                         "shapes the mesh that all runs share. Set it in the scenario, and make a "
                         "variant of the study.",
                         run.config.model().species[s].name, quote(mesh.zones[*wall].name)));
    }
  }
}

}  // namespace

CompiledScenario::CompiledScenario(scenario::Scenario scenario, AssembledMesh mesh,
                                   const Notify& notify)
    : scenario_(std::move(scenario)),
      mesh_(std::move(mesh)),
      parsed_(solver::parse(scenario_, zoned().mesh.zone_names(), zoned().mesh.crs.has_value(),
                            notify)) {
  std::ranges::for_each(scenario_.notes, notify);
  resolve_mesh_defaults(notify);
  solver::ModelInstance own = checked({}, {}, nullptr, [&](const Diagnostic& note) {
    notes_on_values_.push_back(note);
    notify(note);
  });
  own_ = {std::move(own.config), std::move(own.supports)};
}

CompiledScenario::CompiledScenario(scenario::Scenario scenario, AssembledMesh mesh,
                                   solver::NodalSupports found,
                                   std::span<const double> class_widths)
    : scenario_(std::move(scenario)),
      mesh_(std::move(mesh)),
      parsed_(solver::parse(scenario_, zoned().mesh.zone_names(), zoned().mesh.crs.has_value(),
                            listener({}))) {
  resolve_mesh_defaults(listener({}));
  own_ = {config_with(solver::bind(parsed_.formulas, {})), std::move(found)};
  for (std::size_t a = 0; a < class_widths.size(); ++a) own_.config.ages[a].width = class_widths[a];
}

void CompiledScenario::resolve_mesh_defaults(const Notify& notify) {
  const Box& box = zoned().outline.bounds;
  const std::array corners = {box.low, box.high, Point{box.low.x, box.high.y},
                              Point{box.high.x, box.low.y}};
  for (const std::string name : {"x", "y", "lon", "lat"}) {
    if (name.size() > 1 && !zoned().mesh.crs) continue;
    const std::vector<double> values = zoned().map_variables(name, corners);
    if (std::ranges::max(values) > std::ranges::min(values))
      parsed_.formulas.coordinates[name] = {std::ranges::min(values), std::ranges::max(values)};
  }
  if (std::ranges::none_of(scenario_.config.releases, &scenario::Release::has_automatic_radius))
    return;
  // Parse into a separate expression graph, since every run copies the whole graph of `parsed_`.
  const solver::ParsedScenario scratch = solver::parse(scenario_, zoned().mesh.zone_names(),
                                                       zoned().mesh.crs.has_value(), listener({}));
  const std::vector<double>& areas = mesh_.discrete_space->space.zone_areas;
  choose_radii(scenario_.config, scratch.formulas, std::reduce(areas.begin(), areas.end()),
               zoned().mesh.dimension, notify);
}

scenario::RunConfig CompiledScenario::config_with(const solver::Formulas& formulas,
                                                  const Notify& notify) const {
  std::vector<double> numbers;
  for (const formula::Expression number : formulas.event_numbers)
    numbers.push_back(number.node().value);
  scenario::RunConfig config = scenario_.config;
  scenario_.numbers.assign(numbers, config);
  for (const auto& [k, factors] : formulas.years.factors)
    scenario_.numbers.yearly().at(k)(config, factors);
  for (std::size_t k = 0; k < config.known_totals.size(); ++k)
    config.known_totals[k].count = formulas.state.at(scenario::key_of_total(k));
  for (std::size_t a = 0; a < own_.config.ages.size(); ++a)
    config.ages[a].width = own_.config.ages[a].width;
  lay_out({config, zoned(), zoned().mesh.zone_names(), mesh_.discrete_space->space.zone_areas,
           scenario_.unit_of_length().size, own_.config.stated_model ? &own_.config : nullptr,
           notify});
  return config;
}

solver::ModelInstance CompiledScenario::placed(const formula::Values& values,
                                               const std::string& origin,
                                               const ConfigWithSupports* known,
                                               const Notify& notify, Sampling sampling) const {
  solver::Formulas formulas = solver::bind(parsed_.formulas, values, origin);
  scenario::RunConfig config = config_with(formulas, notify);
  solver::EquationSystem equations(std::move(formulas), config);
  validate(config, equations, scenario_.statement.places, zoned(), notify, sampling);
  solver::NodalSupports supports = supports_of(config, equations, zoned(), known, notify);

  return {std::move(config), std::move(equations), std::move(supports)};
}

solver::ModelInstance CompiledScenario::instantiate_trial(const formula::Values& values) const {
  return placed(values, {}, &own_, listener({}), Sampling::brief);
}

solver::ModelInstance CompiledScenario::instantiate_between(const formula::Values& values,
                                                            const formula::Courses& courses) const {
  solver::Formulas formulas = solver::bind(parsed_.formulas, values, {}, courses);
  scenario::RunConfig config = config_with(formulas);
  solver::EquationSystem equations(std::move(formulas), config);
  solver::NodalSupports supports = supports_of(config, equations, zoned(), &own_, listener({}));

  return {std::move(config), std::move(equations), std::move(supports)};
}

solver::ModelInstance CompiledScenario::checked(const formula::Values& values,
                                                const std::string& origin,
                                                const ConfigWithSupports* known,
                                                const Notify& notify) const {
  solver::ModelInstance run = placed(values, origin, known, notify, Sampling::thorough);
  if (known != nullptr) refuse_new_walls(run, mesh_.discrete_space->groups, zoned().mesh, origin);
  if (std::ranges::any_of(run.config.ages, &scenario::Ages::has_automatic_width)) {
    run = with_ages(std::move(run), values, scenario_.config.ages);
    std::vector<scenario::Ages> ages = run.config.ages;
    const std::vector<double> widths = choose_class_widths(
        run, [&](const scenario::RunConfig& trial) { return system(values, trial); }, zoned(),
        notify);
    for (std::size_t a = 0; a < ages.size(); ++a) ages[a].width = widths[a];
    run = with_ages(std::move(run), values, ages);
  }
  require_deaths_for_traits(run);
  check_chance(*this, run, values, notify);
  return run;
}

solver::ModelInstance CompiledScenario::with_ages(solver::ModelInstance run,
                                                  const formula::Values& values,
                                                  const std::vector<scenario::Ages>& ages) const {
  if (std::ranges::equal(run.config.ages, ages, {}, &scenario::Ages::width, &scenario::Ages::width))
    return run;
  run.config.ages = ages;
  run.system = system(values, run.config);
  return run;
}

solver::NodalSupports CompiledScenario::supports_for(const solver::ModelInstance& run) const {
  return supports_of(run.config, run.system, zoned(), &own_, listener({}));
}

solver::ModelInstance CompiledScenario::instantiate() const {
  solver::EquationSystem equations = system({}, own_.config);
  return {own_.config, std::move(equations), own_.supports};
}

solver::ModelInstance CompiledScenario::instantiate(const formula::Values& values,
                                                    const Notify& notify,
                                                    const std::string& origin) const {
  if (values.empty()) {
    std::ranges::for_each(notes_on_values_, notify);
    return instantiate();
  }
  const std::set<std::string>& names = parsed_.parameters;
  for (const auto& [name, value] : values) {
    if (!names.contains(name))
      refuse({origin}, "unknown parameter " + quote(name) + ". " +
                           suggest(name, {names.begin(), names.end()}));
    if (!std::isfinite(value))
      refuse({origin, 0, name},
             fmt::format("the value is {}. Give a finite number, or leave it out.", value));
    const auto own = scenario_.statement.parameters.find(name);
    if (own != scenario_.statement.parameters.end() && to_number(own->second.value) == value)
      continue;
    if (parsed_.hidden.contains(name)) {
      notify(
          warning("the value given for {0} has no effect, since every zone has its own. Give it "
                  "for 'Zone NAME/{0}'.",
                  name));
    }
    if (parsed_.shaping.contains(name)) {
      refuse({origin, 0, name},
             "a zone's Where uses this, so it shapes the mesh that all runs share. "
             "Set it in the scenario, and make a variant of the study.");
    }
  }
  return checked(values, origin, &own_, notify);
}

void CompiledScenario::warn_of_patches(const Notify& notify) const {
  if (scenario_.domain.has_automatic_cells) return;  // those are graded to such patches
  const ZonedMesh& on = zoned();
  accuracy::warn_of_narrow_patches(config(), system({}, config()), on.mesh, on.links,
                                   on.map_variables, on.where, notify);
}

}  // namespace skerry::setup
