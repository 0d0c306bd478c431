#include "stochastic/branching/dependence.h"

#include "formula/enclosure.h"
#include "solver/coefficients.h"
#include "solver/traps/sessions.h"

namespace skerry::stochastic {
namespace {

using model::SpeciesList;

bool has(const SpeciesList& list, std::size_t s) { return std::ranges::count(list, s) > 0; }

/// Returns all formulas that determine one species' births, deaths and movement.
std::vector<Expression> formulas_of(const Environment& environment, std::size_t s) {
  const solver::EquationSystem& system = environment.problem.system;
  const scenario::RunConfig& config = environment.problem.config;
  std::vector<Expression> formulas = environment.channels.immigration[s];
  for (const Channel& channel : environment.channels.of[s])
    std::ranges::copy(channel.rates, std::back_inserter(formulas));
  for (const scenario::Movement::Taxis& taxis : config.movement_of(s).taxis)
    formulas.push_back(system.densities[taxis.attractant]);
  if (system.taxis && system.taxis->follower == s)
    formulas.push_back(system.densities[system.taxis->attractant]);
  const auto is_own = [&](std::size_t field, solver::Role role) {
    using enum solver::Role;
    // For individuals, the channels and the immigration already contain the rate.
    if (role == rate) return field == s && !config.chance.has_individuals(s);
    return field == s && role != kinetics && role != individual && role != removal &&
           role != initial && role != inflow;
  };
  for (const solver::ZoneSystem& zone : system.zones)
    std::ranges::copy(coefficients_of(zone, config, is_own), std::back_inserter(formulas));
  return formulas;
}

/// Returns the species whose densities those formulas use. An age group counts as its species.
SpeciesList species_read_by(const Environment& environment, std::size_t s) {
  const std::vector<Expression>& inputs = environment.channels.inputs;
  SpeciesList read;
  for (const Expression density :
       formula::variables_in(formulas_of(environment, s), formula::on_state)) {
    read.push_back(density == inputs.back()
                       ? s
                       : environment.problem.config.species_of_group(
                             std::ranges::find(inputs, density) - inputs.begin()));
  }
  return read;
}

/// Returns the species that are individuals, and the densities that they affect, even indirectly.
SpeciesList random_species(const Environment& environment) {
  SpeciesList random = environment.channels.individuals;
  const auto is_random = [&](std::size_t s) { return has(random, s); };
  for (std::size_t known = 0; known != random.size();) {
    known = random.size();
    for (std::size_t s = 0; s < environment.problem.system.species(); ++s) {
      if (!is_random(s) && std::ranges::any_of(species_read_by(environment, s), is_random))
        random.push_back(s);
    }
  }
  return random;
}

/// Whether the rate of species X is c + a X - b X² with a, b and c independent of X, there is no
/// taxis, and no loss is shared among its animals. Its Deaths may depend on X.
bool is_logistic(const Environment& environment, std::size_t s) {
  const solver::EquationSystem& system = environment.problem.system;
  const auto is_free = [&](Expression e) { return system.with_densities(e, {s}, 1) == e; };
  const auto reads_total = [&](const Channel& channel) {
    return std::ranges::count(formula::variables_in(channel.rates, formula::on_state),
                              environment.channels.inputs.back()) > 0;
  };
  return environment.problem.config.movement_of(s).taxis.empty() && !system.taxis &&
         std::ranges::none_of(environment.channels.of[s], reads_total) &&
         std::ranges::all_of(system.zones, [&](const solver::ZoneSystem& zone) {
           const auto [source, growth, crowding] = zone.kinetics[s];
           return is_free(source) && is_free(growth) && is_free(crowding);
         });
}

}  // namespace

SpeciesList residents_read_by(const Environment& environment, const SpeciesList& lineage) {
  SpeciesList residents;
  for (const std::size_t s : lineage) {
    std::ranges::copy_if(species_read_by(environment, s), std::back_inserter(residents),
                         [&](std::size_t other) { return !has(lineage, other); });
  }
  return residents;
}

bool has_branching_equation(const scenario::RunConfig& config, const SpeciesList& lineage) {
  return config.chance.females == 1 && config.has_plain_controls(lineage) &&
         std::ranges::none_of(lineage,
                              [&](std::size_t s) { return config.ages_of(s).has_value(); });
}

Dependence dependence_of(const Environment& environment, const SpeciesList& lineage) {
  const scenario::RunConfig& config = environment.problem.config;
  const SpeciesList residents = residents_read_by(environment, lineage);
  const SpeciesList random = random_species(environment);
  const auto is_own_quota = [&](const scenario::Control& control) {
    return control.kind == scenario::Control::Kind::quota && has(lineage, control.species) &&
           control.amount > 0 && control.period.from < config.time.end;
  };
  if (!has_branching_equation(config, lineage) || config.has_uncertain_devices() ||
      !config.chance.years.empty() || std::ranges::any_of(config.controls, is_own_quota) ||
      std::ranges::find_first_of(residents, random) != residents.end())
    return Dependence::other;
  if (std::ranges::none_of(lineage, [&](std::size_t s) {
        const SpeciesList read = species_read_by(environment, s);
        return std::ranges::find_first_of(read, lineage) != read.end();
      }))
    return Dependence::none;
  return lineage.size() == 1 && is_logistic(environment, lineage.front()) ? Dependence::competition
                                                                          : Dependence::other;
}

bool is_steady_from(double time, const Environment& environment, const SpeciesList& lineage) {
  const scenario::RunConfig& config = environment.problem.config;
  const auto is_ahead = [&](double date) { return date > time && date < config.time.end; };
  const auto changes = [&](const scenario::Period& period) {
    return is_ahead(period.from) || is_ahead(period.to);
  };
  for (const scenario::Control& control : config.controls) {
    if (!has(lineage, control.species) || control.kind == scenario::Control::Kind::catches)
      continue;
    const bool comes_at_the_end =
        control.kind == scenario::Control::Kind::fraction && control.period.from == config.time.end;
    if (changes(control.period) || control.every > 0 || comes_at_the_end ||
        std::ranges::any_of(solver::trap_switches(control, config.time.end), is_ahead))
      return false;
  }
  std::vector<Expression> formulas;
  for (const std::size_t s : lineage)
    std::ranges::copy(formulas_of(environment, s), std::back_inserter(formulas));
  // Interval arithmetic shows when a subexpression such as `t >= 2` has become constant.
  const double inset = 1e-9 * config.time.end;
  const auto varies = [&](Expression part) {
    return formula::Enclosure(part).over(time + inset, config.time.end - inset).width() != 0;
  };
  return residents_read_by(environment, lineage).empty() &&
         std::ranges::none_of(config.fences, changes, &scenario::Fence::period) &&
         std::ranges::none_of(formula::largest_parts(formulas, formula::on_time), varies);
}

}  // namespace skerry::stochastic
