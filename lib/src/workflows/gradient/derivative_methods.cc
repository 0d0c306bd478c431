#include "workflows/gradient/derivative_methods.h"

#include "formula/pull_back.h"

namespace skerry::workflows {
namespace {

using formula::Expression;

std::set<std::string> names_in(const std::vector<Expression>& formulas) {
  std::set<std::string> names;
  for (const Expression parameter : formula::parameters_in(formulas))
    names.insert(parameter.node().name);
  return names;
}

/// Classifies the unknowns by the formulas in which they occur.
struct Uses {
  Uses(solver::Formulas formulas, const scenario::Scenario& scenario) {
    const scenario::RunConfig& config = scenario.config;
    std::vector<Expression> all;
    std::vector<Expression> fixed;  // the formulas that determine the mesh or the cohorts
    std::vector<Expression> ageing;
    for (const solver::AgeFormulas& ages : formulas.ages) {
      std::ranges::copy(ages.groups, std::back_inserter(fixed));
      ageing.push_back(ages.distribution);
    }
    for (solver::ZoneFormulas& zone : formulas.zones) {
      for (const auto* list : {&zone.rates, &zone.initial, &zone.control_rates, &zone.goal})
        std::ranges::copy(*list, std::back_inserter(all));
      for (const solver::ShoreFormulas& shore : zone.shores) {
        all.insert(all.end(), {shore.inflow, shore.loss});
        fixed.push_back(shore.where);
      }
      all.push_back(zone.taxis_sensitivity);
      std::ranges::copy(solver::assembled_formulas(zone, config), std::back_inserter(fixed));
      for (solver::Mobility& mobility : zone.typed_mobilities) {
        for (const Expression* const part : mobility.parts()) all.push_back(*part);
      }
      for (const solver::Vitals& vitals : zone.typed_vitals) {
        ageing.insert(ageing.end(), {vitals.fertility, vitals.mortality});
        // The initial age distribution depends on the vital rates at the initial densities.
        if ((vitals.fertility + vitals.mortality).depends(formula::on_state))
          std::ranges::copy(zone.initial, std::back_inserter(ageing));
      }
    }
    all.insert(all.end(), ageing.begin(), ageing.end());
    non_smooth = formula::switching_parameters(all);
    non_smooth.merge(names_in(fixed));
    for (std::size_t k = 0; k < formulas.event_numbers.size(); ++k) {
      using enum scenario::EventNumbers::Derivative;
      if (scenario.numbers.derivatives()[k] != by_adjoint)
        non_smooth.merge(names_in({formulas.event_numbers[k]}));
      if (scenario.numbers.derivatives()[k] == none)
        stepwise.merge(names_in({formulas.event_numbers[k]}));
    }
    in_ages = names_in(ageing);
    for (const solver::ZoneFormulas& zone : formulas.zones) in_start.merge(names_in(zone.initial));
    in_events = names_in(formulas.event_numbers);
    single = names_in(fixed);
    single.insert(in_events.begin(), in_events.end());
    // Immigrants have that age distribution too, at every step, which needs finite differences.
    if (std::ranges::any_of(config.shores, [&](const scenario::Shore& shore) {
          return config.ages_of(shore.species) && !shore.inflow.value.empty();
        }))
      non_smooth.insert(in_ages.begin(), in_ages.end());
  }

  std::set<std::string> non_smooth;
  std::set<std::string> stepwise;
  std::set<std::string> in_ages;
  std::set<std::string> in_start;
  std::set<std::string> in_events;
  std::set<std::string> single;
};

/// Updates `approach` according to what a small shift of the parameter does to the releases.
void study_events(const setup::CompiledScenario& compiled, formula::Values values,
                  const std::string& name, double shift, Approach& approach) {
  const scenario::RunConfig own = compiled.config_for(values);
  scenario::RunConfig other;
  try {
    values[name] += shift;
    other = compiled.config_for(values);
  } catch (const InputError&) {
    values[name] -= 2 * shift;
    other = compiled.config_for(values);
  }
  const mesh::Mesh& mesh = compiled.zoned().mesh;
  approach.method = std::max(approach.method, DerivativeMethod::amounts);
  for (std::size_t r = 0; r < own.releases.size(); ++r) {
    const scenario::Release& a = own.releases[r];
    const scenario::Release& b = other.releases[r];
    double moved = std::abs(a.radius - b.radius);
    for (std::size_t axis = 0; axis < a.at.coordinates.size(); ++axis)
      moved += std::abs(a.at.coordinates[axis] - b.at.coordinates[axis]) *
               (mesh.crs ? 111e3 / mesh.crs->unit_in_metres() : 1);
    if (moved > 0 || a.age != b.age || (a.count != b.count && own.ages_of(a.species)))
      approach.method = DerivativeMethod::arrivals;
    // A disc is mapped to the mesh by sample points, so its nodal weights change in small jumps.
    if (moved > 0 && a.radius > 0)
      approach.least_shift = shift / moved * mesh::typical_cell(mesh) / 5;
    // A date changes the lengths of the steps round it, unless it moves by a whole step.
    if (a.time != b.time && own.time.step && !own.is_well_mixed())
      approach.least_shift = shift / std::abs(a.time - b.time) * *own.time.step;
  }
}

}  // namespace

double shift_for(double value, double width, bool is_exact) {
  return (is_exact ? 1e-5 : 5e-3) * std::clamp(std::abs(value), 1e-3 * width, width);
}

std::vector<Approach> approaches(const setup::CompiledScenario& compiled,
                                 const std::vector<std::string>& names,
                                 std::span<const double> typical, std::span<const double> widths) {
  formula::Values values;
  for (std::size_t k = 0; k < names.size(); ++k) values[names[k]] = typical[k];
  const Uses uses(
      solver::bind(compiled.parsed().formulas, values, {}, {}, {names.begin(), names.end()}),
      compiled.scenario());
  // The adjoint differentiates the initial densities as values at the nodes.
  const bool has_nodal_start =
      uses.in_start.empty() ||
      solver::DiscreteProblem(compiled.instantiate_between(values, {}),
                              compiled.mesh().discrete_space, compiled.zoned().map_variables)
          .has_nodal_start;
  // The scenario's own configuration decides, since there a formula is never taken for 0.
  const bool has_plain_controls = compiled.scenario().config.has_plain_controls();
  std::vector<Approach> found(names.size());
  for (std::size_t k = 0; k < names.size(); ++k) {
    found[k].is_stepwise = uses.stepwise.contains(names[k]);
    found[k].is_one_number = uses.single.contains(names[k]);
    if (uses.in_ages.contains(names[k]) || (!has_nodal_start && uses.in_start.contains(names[k])))
      found[k].method = DerivativeMethod::arrivals;
    if (uses.in_events.contains(names[k]))
      study_events(compiled, values, names[k], shift_for(typical[k], widths[k], true), found[k]);
    if (uses.non_smooth.contains(names[k]) || !has_plain_controls ||
        compiled.config().time.scheme == scenario::Scheme::lie)
      found[k].method = DerivativeMethod::differences;
  }
  return found;
}

}  // namespace skerry::workflows
