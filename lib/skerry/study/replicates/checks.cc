#include <skerry/study/replicates/checks.h>

#include <skerry/chance/channels.h>
#include <skerry/chance/years.h>
#include <skerry/model/equations.h>
#include <skerry/study/validate.h>
#include <skerry/support/limits.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

void check_home_ranges(const solver::Specification& run, const mesh::Mesh& mesh,
                       const Notify& notify) {
  if (mesh.dimension == 0) return;
  const scenario::Protocol& protocol = run.protocol;
  const chance::Channels channels(protocol, run.system);
  const Box map = bounding_box(mesh.nodes);
  const double size = std::max(map.width(), map.height());
  for (const auto& [s, deaths, home_range] : protocol.chance.whole) {
    const std::string& name = protocol.model().species[s].name;
    if (home_range > 0 && home_range < 1e-6 * size)
      refuse(
          protocol.chance.place,
          fmt::format("the Home range of {}, {:g}, does not fit a map that is {:.3g} across. Give "
                      "it in the map's unit of length, which is km for a coast.",
                      name, home_range, size));
    if (!channels.reads(s) && !chance::is_read_everywhere(protocol, run.system, channels, s))
      continue;
    if (home_range == 0)
      refuse(
          protocol.chance.place,
          fmt::format("{0} has no Home range, and a rate depends on its density, as crowding and "
                      "predation do. One animal has no density until it is spread over some land. "
                      "Add `subsection Home range` here, with `set {0} = ...`: how far its animals "
                      "are felt, in the map's unit of length.",
                      name));
    if (const double cell = mesh::typical_cell(mesh); cell > home_range)
      notify(fmt::format(
          "{}: warning: the cells, of {:.2g}, are larger than the Home range of {}, so the mesh "
          "decides how crowded its animals are. Use cells of {:.2g} or less.",
          describe(protocol.chance.place), cell, name, home_range));
  }
}

void warn_of_mixed_lineages(const solver::Specification& run, const Notify& notify) {
  const scenario::Protocol& protocol = run.protocol;
  for (const model::SpeciesList& lineage : run.system.lineages) {
    model::SpeciesList densities = lineage;
    std::erase_if(densities, [&](std::size_t s) { return protocol.chance.counts_whole(s); });
    if (densities.empty() || densities == lineage) continue;
    notify(fmt::format(
        "{}: warning: {} multiply together, but {} stays a density, which never quite dies out and "
        "can bring the others back. Give all of them their Deaths.",
        describe(protocol.chance.place), model::names_of(lineage, protocol.model()),
        model::names_of(densities, protocol.model())));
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

void require_room(const scenario::Protocol& protocol, std::size_t zones) {
  double numbers = (protocol.time.end / protocol.output.every + 2) *
                   static_cast<double>(protocol.species() * (zones == 1 ? 1 : zones + 1));
  for (const scenario::Control& control : protocol.controls)
    numbers += static_cast<double>(control.traps.size());
  const double bytes = numbers * sizeof(double) * static_cast<double>(protocol.chance.replicates);
  if (bytes > limits::replicate_bytes)
    refuse(protocol.chance.place,
           fmt::format("the records of so many replicates would take {:.3g} GB, past the limit of "
                       "{:.3g}. Give fewer Replicates, or a longer Output/Every.",
                       bytes / 1e9, limits::replicate_bytes / 1e9));
}

}  // namespace

solver::Specification replicate_of(solver::Specification run, const solver::ParsedScenario& parsed,
                                   const formula::Values& values, const formula::Courses& years) {
  run.protocol = chance::without_thresholds(std::move(run.protocol));
  run.system = {solver::bind(parsed.formulas, values, {}, years), run.protocol};
  return run;
}

void check_chance(const Setup& setup, const solver::Specification& run,
                  const formula::Values& values, const Notify& notify) {
  const scenario::Protocol& protocol = run.protocol;
  if (protocol.chance.replicates == 0) return;
  const mesh::Mesh& mesh = setup.zoned().mesh;
  require_room(protocol, mesh.zones.size());
  warn_of_mixed_lineages(run, notify);
  warn_of_drawn_values(protocol.chance, values, notify);
  const solver::Specification extreme = replicate_of({protocol, run.system, {}}, setup.parsed(),
                                                     values, chance::extreme_years(protocol));
  check_home_ranges(extreme, mesh, notify);
  if (protocol.chance.years.empty()) return;
  try {
    validate(protocol, extreme.system, setup.scenario().statement.places, setup.zoned(),
             listener({}));
  } catch (const InputError& error) {
    notify(fmt::format(
        "{}: warning: more than one year in a thousand has a value that the scenario could not "
        "have "
        "had, and a rate below 0 then counts as 0. A lognormal or a uniform can avoid that. With "
        "such a value: {}",
        describe(protocol.chance.years.front().parameter.place), error.what()));
  }
}

}  // namespace skerry::study
