#include "setup/check_individuals.h"

#include "model/equations.h"
#include "setup/validate.h"
#include "stochastic/channels.h"
#include "stochastic/years.h"
#include "support/limits.h"

#include <fmt/format.h>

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
    if (const double cell = mesh::typical_cell(mesh); cell > home_range)
      notify(fmt::format(
          "{}: warning: the cells, of {:.2g}, are larger than the Home range of {}, so the mesh "
          "decides how crowded its animals are. Use cells of {:.2g} or less.",
          describe(config.chance.place), cell, name, home_range));
  }
}

void warn_of_mixed_lineages(const solver::ModelInstance& run, const Notify& notify) {
  const scenario::RunConfig& config = run.config;
  for (const model::SpeciesList& lineage : run.system.lineages) {
    model::SpeciesList densities = lineage;
    std::erase_if(densities, [&](std::size_t s) { return config.chance.has_individuals(s); });
    if (densities.empty() || densities == lineage) continue;
    notify(fmt::format(
        "{}: warning: {} multiply together, but {} stays a density, which never quite dies out and "
        "can bring the others back. Give all of them their Deaths.",
        describe(config.chance.place), model::names_of(lineage, config.model()),
        model::names_of(densities, config.model())));
  }
}

/// What is drawn for each year takes the place of the parameter's own value.
void warn_of_drawn_values(const scenario::Chance& chance, const formula::Values& values,
                          const Notify& notify) {
  for (const scenario::Chance::Yearly& yearly : chance.years) {
    if (values.contains(yearly.parameter.value))
      notify(fmt::format(
          "{}: warning: the replicates draw {} anew, and ignore the value given for it.",
          describe(yearly.parameter.place), yearly.parameter.value));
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

void check_chance(const CompiledScenario& compiled, const solver::ModelInstance& run,
                  const formula::Values& values, const Notify& notify) {
  const scenario::RunConfig& config = run.config;
  if (config.chance.replicates == 0) return;
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  require_room(config, mesh.zones.size());
  warn_of_mixed_lineages(run, notify);
  warn_of_drawn_values(config.chance, values, notify);
  const solver::ModelInstance extreme = replicate_of({config, run.system, {}}, compiled.parsed(),
                                                     values, stochastic::extreme_years(config));
  check_home_ranges(extreme, mesh, notify);
  if (config.chance.years.empty()) return;
  try {
    validate(config, extreme.system, compiled.scenario().statement.places, compiled.zoned(),
             listener({}));
  } catch (const InputError& error) {
    notify(fmt::format(
        "{}: warning: more than one year in a thousand has a value that the scenario could not "
        "have "
        "had, and a rate below 0 then counts as 0. A lognormal or a uniform can avoid that. With "
        "such a value: {}",
        describe(config.chance.years.front().parameter.place), error.what()));
  }
}

}  // namespace skerry::setup
