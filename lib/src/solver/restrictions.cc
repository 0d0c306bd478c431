#include "solver/restrictions.h"

#include "solver/coefficients.h"
#include "solver/traps/sessions.h"

namespace skerry::solver {
namespace {

/// This binding names every member of RunConfig, so it stops compiling when one is added. Each
/// function in this file must then handle the new member.
[[maybe_unused]] void list_forms(const scenario::RunConfig& config) {
  [[maybe_unused]] const auto& [place, model, domain, has_provisional_cells, year, releases,
                                controls, known_totals, methods, fences, shores, movements,
                                weak_form_terms, jumps, ages, surveys, absence, chance, thresholds,
                                time, accuracy, output, observation_times] = config;
}

bool is_among(std::size_t field, const model::SpeciesList& fields) {
  return std::ranges::count(fields, field) > 0;
}

template <class List>
void erase_at(List& list, std::size_t k) {
  list.erase(list.begin() + static_cast<std::ptrdiff_t>(k));
}

/// Removes an age structure, so that the species and its age groups become ordinary fields.
void drop_ages(ModelInstance& run, std::size_t a) {
  const std::size_t s = run.config.ages[a].species;
  run.system.mobility_bands[s] = {};
  erase_at(run.config.ages, a);
  erase_at(run.system.vital_bands, a);
  erase_at(run.system.age_formulas, a);
  for (ZoneSystem& zone : run.system.zones) {
    zone.mobilities[s].resize(1);
    erase_at(zone.vitals, a);
    erase_at(zone.typed_vitals, a);
  }
}

/// For a control that takes nothing. Its events keep their times.
void make_plain(scenario::Control& control) {
  if (control.response)
    control.traps.assign(control.traps.size(), {.name = {}, .at = {}, .nights = 0});
  if (control.has_varying_fraction()) control.rate = {};
  control.removes = true;
  control.doses = control.capacity = HUGE_VAL;
  control.bycatch = 0;
  control.method.reset();
  control.tracks.reset();
  control.until.reset();
  control.response.reset();
}

/// Sets each trap from 0 to `end`, with the constant effort that it has at `time`.
void freeze_traps(scenario::Control& control, double time, double end) {
  for (scenario::Trap& trap : control.traps) {
    trap.nights = Sessions(control, trap).effort_at(time) * end;
    trap.from = 0;
    trap.to = end;
  }
  if (control.traps.empty()) return;
  control.catchability.clear();
  control.period = {};
  control.every = 0;
}

}  // namespace

ModelInstance holding(ModelInstance run, const model::SpeciesList& fields) {
  scenario::RunConfig& config = run.config;
  const auto is_held = [&](std::size_t field) {
    return is_among(config.species_of_group(field), fields);
  };
  for (ZoneSystem& zone : run.system.zones) {
    for_each_coefficient(zone, config, [&](Expression& e, std::size_t field, Role role) {
      // Land that is always lethal to a held prey stays so, since it limits its predators' range.
      if (!is_held(field) || (role == Role::lethality && e.is_constant())) return;
      e = e.constant(role == Role::preference ? 1 : 0);
    });
    std::erase_if(zone.conserved_sums,
                  [&](const model::SpeciesList& sum) { return std::ranges::any_of(sum, is_held); });
  }
  for (model::SpeciesList& compartment : run.system.compartments)
    std::erase_if(compartment, is_held);
  std::erase_if(run.system.compartments,
                [](const model::SpeciesList& members) { return members.size() < 2; });
  for (scenario::Release& release : config.releases)
    release.count *= is_held(release.species) ? 0 : 1;
  for (scenario::Shore& shore : config.shores)
    shore.is_lethal = shore.is_lethal && !is_held(shore.species);
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    if (!is_held(config.controls[c].species)) continue;
    config.controls[c].amount = 0;
    make_plain(config.controls[c]);
    for (mesh::NodeWeights& reach : run.supports.traps[c]) reach.clear();
  }
  for (scenario::KnownTotal& known : config.known_totals) std::erase_if(known.species, is_held);
  for (const std::size_t field : fields) run.supports.operators.erase(field);
  for (std::size_t a = config.ages.size(); a-- > 0;) {
    if (is_held(config.ages[a].species)) drop_ages(run, a);
  }
  return run;
}

ModelInstance without_arrivals(ModelInstance run, const model::SpeciesList& lineage) {
  const auto is_member = [&](std::size_t s) { return is_among(s, lineage); };
  // Immigration is the part of a rate that remains when the lineage is absent.
  const auto immigration = [&](Expression e) {
    return positive_part(run.system.with_densities(e, lineage, 0));
  };
  for (ZoneSystem& zone : run.system.zones) {
    for_each_coefficient(zone, run.config, [&](Expression& e, std::size_t field, Role role) {
      if (!is_member(field)) return;
      if (role == Role::initial || role == Role::inflow) e = e.constant(0);
      if (role == Role::rate || &e == &zone.kinetics[field].source) e = e - immigration(e);
    });
    std::erase_if(zone.gains, [&](const model::Gain& gain) {
      return is_member(gain.to) && !immigration(gain.amount).is(0);
    });
    for (auto& [change, rate] : zone.transitions) {
      if (std::ranges::any_of(change.adds, is_member) &&
          !(change.actor && is_member(*change.actor)))
        rate = rate - immigration(rate);
    }
  }
  for (scenario::Release& release : run.config.releases)
    release.count *= is_member(release.species) ? 0 : 1;
  for (scenario::Control& control : run.config.controls) {
    if (is_member(control.species)) control.catches.clear();
  }
  std::erase_if(run.config.known_totals, [&](const scenario::KnownTotal& known) {
    return std::ranges::any_of(known.species, is_member);
  });
  return run;
}

ModelInstance while_rare(ModelInstance run, const model::SpeciesList& lineage) {
  for (std::size_t c = 0; c < run.config.controls.size(); ++c) {
    scenario::Control& control = run.config.controls[c];
    if (control.kind != scenario::Control::Kind::quota || !is_among(control.species, lineage) ||
        std::exchange(control.amount, 0) == 0)
      continue;
    for (std::size_t z = 0; z < run.system.zones.size(); ++z) {
      Expression& lethal = run.system.zones[z].lethal[control.species];
      if (run.system.control_zones[c][z])
        lethal = make(formula::Op::max, lethal, run.system.during(control.period));
    }
  }
  return run;
}

ModelInstance frozen_at(ModelInstance run, double time) {
  scenario::RunConfig& config = run.config;
  for (ZoneSystem& zone : run.system.zones)
    for_each_coefficient(zone, config, [&](Expression& e, std::size_t /*field*/, Role /*role*/) {
      e = at_time(e, time);
    });
  config.known_totals.clear();
  config.releases.clear();
  run.supports.releases.clear();
  for (scenario::Control& control : config.controls) {
    const bool goes_on =
        control.kind == scenario::Control::Kind::quota && control.period.contains(time);
    if (goes_on) control.period = {};
    control.amount *= goes_on ? 1 : 0;
    if (!control.rate.value.empty() && !config.is_plain(control)) {
      const bool acts =
          control.kind == scenario::Control::Kind::rate && control.period.contains(time);
      control.period = {acts ? 0 : scenario::Period::called_off};
    }
    control.catches.clear();
    freeze_traps(control, time, 2 * config.time.end);
  }
  for (scenario::Fence& fence : config.fences)
    fence.period = {fence.period.contains(time) ? 0 : HUGE_VAL, HUGE_VAL};
  return run;
}

ModelInstance with_founders(ModelInstance run, std::size_t species,
                            std::span<const mesh::NodeWeights> places, double time) {
  // A founder must be simulated as an individual from the time of its release.
  if (time <= run.config.chance.from) run.config.chance.from = 0;
  for (const mesh::NodeWeights& place : places) {
    run.config.releases.push_back({species, 1, {}, 0, time});
    run.supports.releases.push_back(place);
  }
  return run;
}

}  // namespace skerry::solver
