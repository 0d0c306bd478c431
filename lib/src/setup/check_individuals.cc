#include "setup/check_individuals.h"

#include "model/equations.h"
#include "setup/validate.h"
#include "stochastic/channels.h"
#include "stochastic/years.h"
#include "support/limits.h"

#include <fmt/format.h>
#include <numeric>
#include "scenario/capabilities.h"
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

void check_home_ranges(const solver::ModelInstance& run, const mesh::Mesh& mesh,
                       const Notify& notify) {
  if (mesh.dimension == 0) return;
  const scenario::RunConfig& config = run.config;
  const stochastic::Channels channels(config, run.system);
  const Box map = bounding_box(mesh.nodes);
  const double size = std::max(map.width(), map.height());
  for (const auto& [s, deaths, home_range] : config.chance.individuals) {
    const std::string& name = config.model().species[s].name;
    if (home_range > 0 && home_range < 1e-6 * size)
      refuse(
          config.chance.place,
          fmt::format("the Home range of {}, {:g}, does not fit a map that is {:.3g} across. Give "
                      "it in the map's unit of length, which is km for a coast.",
                      name, home_range, size));
    if (!channels.reads(s) && !stochastic::is_read_everywhere(config, run.system, channels, s))
      continue;
    if (home_range == 0)
      refuse(
          config.chance.place,
          fmt::format("{0} has no Home range, and a rate depends on its density, as crowding and "
                      "predation do. One animal has no density until it is spread over some land. "
                      "Add `subsection Home range` here, with `set {0} = ...`: how far its animals "
                      "are felt, in the map's unit of length.",
                      name));
    if (const double cell = mesh::typical_cell(mesh);
        cell > home_range && !config.has_provisional_cells)
      notify(warning_at(config.chance.place,
                        "the cells, of {:.2g}, are larger than the Home range of {}, so the mesh "
                        "decides how crowded its animals are. Use cells of {:.2g} or less.",
                        cell, name, home_range));
  }
}

void warn_of_mixed_lineages(const solver::ModelInstance& run, const Notify& notify) {
  const scenario::RunConfig& config = run.config;
  for (const model::SpeciesList& lineage : run.system.lineages) {
    model::SpeciesList densities = lineage;
    std::erase_if(densities, [&](std::size_t s) { return config.chance.has_individuals(s); });
    if (densities.empty() || densities == lineage) continue;
    notify(warning_at(config.chance.place,
                      "{} multiply together, but {} stays a density, which never quite dies out "
                      "and can bring the others back. Simulate all of them as individuals.",
                      model::names_of(lineage, config.model()),
                      model::names_of(densities, config.model())));
  }
}

/// Net rates do not say whether a gain that matches a loss is a change of stage, or births and
/// deaths. Warns of this unless Deaths and the changes of stage account for all losses.
void ask_for_transitions(const solver::ModelInstance& run, const Notify& notify) {
  const scenario::Chance& chance = run.config.chance;
  if (!run.config.model().transitions.empty()) return;
  model::SpeciesList all(run.system.species());
  std::iota(all.begin(), all.end(), 0);
  for (const solver::ZoneSystem& zone : run.system.zones) {
    const auto transitions = run.system.transitions_in(zone, chance);
    for (std::size_t k = 0; k < chance.individuals.size(); ++k) {
      const std::size_t s = chance.individuals[k].species;
      const auto conversion = std::ranges::find_if(transitions, [&](const auto& transition) {
        return transition.change.actor == s && transition.change.ends &&
               chance.has_individuals(transition.change.adds.front());
      });
      const auto net = std::ranges::find_if(transitions, [&](const auto& transition) {
        return transition.change.actor == s && transition.change.is_net;
      });
      if (conversion == transitions.end() || net == transitions.end()) continue;
      const formula::Expression births =
          run.system.with_densities(net->rate + zone.deaths[k], all, 0);
      if (!births.is_constant() || births.node().value > -1e-9) continue;
      const std::vector<Species>& species = run.config.model().species;
      notify(warning_at(
          chance.individuals[k].deaths.place,
          "{0} loses more than its Deaths and the gain of {1} account for. So the rates do not say "
          "whether {0} turns into {1}, as is assumed, or gives birth to it; and the chances "
          "differ. Write the model as `subsection Transitions`, or give {0} all of its Deaths.",
          species[s].name, species[conversion->change.adds.front()].name));
      return;
    }
  }
}

/// Warns if a value is given for a parameter that the replicates draw anew each year.
void warn_of_drawn_values(const scenario::Chance& chance, const formula::Values& values,
                          const Notify& notify) {
  for (const scenario::Chance::Yearly& yearly : chance.years) {
    if (values.contains(yearly.parameter.value))
      notify(warning_at(yearly.parameter.place,
                        "the replicates draw {} anew, and ignore the value given for it.",
                        yearly.parameter.value));
  }
}

void require_room(const scenario::RunConfig& config, std::size_t zones) {
  double numbers = (config.time.end / config.output.every + 2) *
                   static_cast<double>(config.species() * (zones == 1 ? 1 : zones + 1));
  for (const scenario::Control& control : config.controls)
    numbers += static_cast<double>(control.traps.size());
  const double bytes = numbers * sizeof(double) * static_cast<double>(config.chance.replicates);
  if (bytes > limits::replicate_bytes)
    refuse(config.chance.place,
           fmt::format("the records of so many replicates would take {:.3g} GB, past the limit of "
                       "{:.3g}. Give fewer Replicates, or a longer Output/Every.",
                       bytes / 1e9, limits::replicate_bytes / 1e9));
}

}  // namespace

solver::ModelInstance replicate_of(solver::ModelInstance run, const solver::ParsedScenario& parsed,
                                   const formula::Values& values, const formula::Courses& years) {
  run.config = stochastic::without_thresholds(std::move(run.config));
  run.system = {solver::bind(parsed.formulas, values, {}, years), run.config};
  return run;
}

void require_deaths_for_traits(const solver::ModelInstance& run) {
  const scenario::RunConfig& config = run.config;
  for (const scenario::Control& control : config.controls) {
    if (!config.has_traits(control) || config.chance.has_individuals(control.species)) continue;
    const auto is_net_growth = [&](const model::ZoneTransition& transition) {
      return transition.change.is_net && transition.change.actor == control.species &&
             transition.rate.node().may_be_positive;
    };
    for (const solver::ZoneSystem& zone : run.system.zones) {
      if (std::ranges::any_of(run.system.transitions_in(zone, config.chance), is_net_growth))
        refuse(control.place,
               fmt::format("the model gives only the net growth rate of {0}. The young do not "
                           "inherit this control's traits, so its result depends on the births "
                           "and the deaths separately. Add `subsection Chance`, with `subsection "
                           "Deaths` and a line such as `set {0} = 0.3`; or write the births and "
                           "deaths as the Transitions of a custom model.",
                           config.model().species[control.species].name));
    }
  }
}

void check_chance(const CompiledScenario& compiled, const solver::ModelInstance& run,
                  const formula::Values& values, const Notify& notify) {
  const scenario::RunConfig& config = run.config;
  if (config.chance.replicates == 0) return;
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  require_room(config, mesh.zones.size());
  if (!config.chance.target.value.empty())
    scenario::zones_in(config.chance.target, mesh.zone_names());
  for (const scenario::Chance::Individuals& entry : config.chance.individuals) {
    if (run.system.mobility_bands[entry.species].size() > 1)
      require(scenario::Engine::individuals, scenario::Form::age_classes, config.chance.place);
  }
  warn_of_mixed_lineages(run, notify);
  ask_for_transitions(run, notify);
  warn_of_drawn_values(config.chance, values, notify);
  const solver::ModelInstance extreme = replicate_of({config, run.system, {}}, compiled.parsed(),
                                                     values, stochastic::extreme_years(config));
  check_home_ranges(extreme, mesh, notify);
  if (config.chance.years.empty()) return;
  try {
    validate(config, extreme.system, compiled.scenario().statement.places, compiled.zoned(),
             listener({}));
  } catch (const InputError& error) {
    notify(warning_at(config.chance.years.front().parameter.place,
                      "more than one year in a thousand has a value that the scenario could not "
                      "have had, and a rate below 0 then counts as 0. A lognormal or a uniform can "
                      "avoid that. With such a value: {}",
                      error.what()));
  }
}

}  // namespace skerry::setup
