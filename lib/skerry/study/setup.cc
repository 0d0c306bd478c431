#include <skerry/study/replicates/checks.h>
#include <skerry/study/setup.h>

#include <skerry/accuracy/patches.h>
#include <skerry/accuracy/shores.h>
#include <skerry/study/shore_cover.h>
#include <skerry/study/validate.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

namespace skerry::study {

Setup::Setup(scenario::Scenario scenario, AssembledMesh mesh, const Notify& notify)
    : scenario_(std::move(scenario)),
      mesh_(std::move(mesh)),
      parsed_(solver::parse(scenario_, zoned().mesh.zone_names(), zoned().mesh.crs.has_value(),
                            notify)) {
  std::ranges::for_each(scenario_.notes, notify);
  solver::Specification own = checked({}, {}, nullptr, [&](const std::string& note) {
    notes_on_values_.push_back(note);
    notify(note);
  });
  own_ = {std::move(own.protocol), std::move(own.footprints)};
}

Setup::Setup(scenario::Scenario scenario, AssembledMesh mesh, solver::Footprints found)
    : scenario_(std::move(scenario)),
      mesh_(std::move(mesh)),
      parsed_(solver::parse(scenario_, zoned().mesh.zone_names(), zoned().mesh.crs.has_value(),
                            listener({}))),
      own_{protocol_with(solver::bind(parsed_.formulas, {})), std::move(found)} {}

scenario::Protocol Setup::protocol_with(const solver::Formulas& formulas) const {
  std::vector<double> numbers;
  for (const formula::Expression number : formulas.event_numbers)
    numbers.push_back(number.node().value);
  scenario::Protocol protocol = scenario_.protocol;
  scenario_.numbers.assign(numbers, protocol);
  return protocol;
}

solver::Specification Setup::placed(const formula::Values& values, const std::string& origin,
                                    const Placed* known, const Notify& notify) const {
  solver::Formulas formulas = solver::bind(parsed_.formulas, values, origin);
  scenario::Protocol protocol = protocol_with(formulas);
  solver::System equations(std::move(formulas), protocol);
  validate(protocol, equations, scenario_.statement.places, zoned(), notify);
  solver::Footprints footprints = footprints_of(protocol, zoned(), known, notify);
  footprints.shores = shore_covers(protocol, equations, zoned(), notify);
  return {std::move(protocol), std::move(equations), std::move(footprints)};
}

solver::Specification Setup::specify_trial(const formula::Values& values) const {
  return placed(values, {}, &own_, listener({}));
}

solver::Specification Setup::specify_between(const formula::Values& values,
                                             const formula::Courses& courses) const {
  solver::Formulas formulas = solver::bind(parsed_.formulas, values, {}, courses);
  scenario::Protocol protocol = protocol_with(formulas);
  solver::System equations(std::move(formulas), protocol);
  solver::Footprints footprints = footprints_of(protocol, zoned(), &own_, listener({}));
  footprints.shores = shore_covers(protocol, equations, zoned(), listener({}));
  return {std::move(protocol), std::move(equations), std::move(footprints)};
}

solver::Specification Setup::checked(const formula::Values& values, const std::string& origin,
                                     const Placed* known, const Notify& notify) const {
  solver::Specification run = placed(values, origin, known, notify);
  accuracy::warn_of_shore_layers(run, zoned().mesh, zoned().shoreline, zoned().map_variables,
                                 notify);
  check_chance(*this, run, values, notify);
  return run;
}

solver::Specification Setup::specify() const {
  solver::System equations = system({}, own_.protocol);
  return {own_.protocol, std::move(equations), own_.footprints};
}

solver::Specification Setup::specify(const formula::Values& values, const Notify& notify,
                                     const std::string& origin) const {
  if (values.empty()) {
    std::ranges::for_each(notes_on_values_, notify);
    return specify();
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
          fmt::format("Warning: the value given for {0} has no effect, since every zone has its "
                      "own. Give it for 'Zone NAME/{0}'.",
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

void Setup::warn_of_patches(const Notify& notify) const {
  const ZonedMesh& on = zoned();
  accuracy::warn_of_narrow_patches(protocol(), system({}, protocol()), on.mesh, on.gates,
                                   on.map_variables, on.where, notify);
}

}  // namespace skerry::study
