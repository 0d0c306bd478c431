#include "setup/validate.h"
#include "solver/jumps/kernel.h"

#include "support/stopping.h"
#include "support/text.h"

#include <fmt/format.h>

#include <set>
#include <utility>
#include "solver/traps/sessions.h"
#include "support/diagnostics.h"

namespace skerry::setup {
namespace {

using formula::Expression;
using formula::Op;
using solver::EquationSystem;
using solver::MapVariables;
using solver::TypedValue;
using solver::ZoneSystem;

/// Returns 0, `end` and a golden-ratio sequence between them, which cannot alias with a season.
std::vector<double> sample_times(Expression value, double end, std::size_t points,
                                 Sampling sampling) {
  std::vector<double> times = {0};
  if (!value.depends(formula::on_time)) return times;
  const std::size_t count = std::max<std::size_t>(
      (sampling == Sampling::brief ? 200'000 : 4'000'000) / std::max<std::size_t>(points, 1000),
      20);
  for (std::size_t k = 1; k < count; ++k)
    times.push_back(end * std::fmod(static_cast<double>(k) * 0.6180339887498949, 1));
  times.push_back(end);
  std::ranges::sort(times);
  return times;
}

std::string where(const TypedValue& typed, Point point, double time, const std::string& zone) {
  const Expression value = typed.value;
  std::string text = typed.age ? fmt::format(" at the age {:.4g}", *typed.age) : "";
  if (value.depends(formula::on_position))
    text += fmt::format(" at x = {:g}, y = {:g} in the zone {}", point.x, point.y, quote(zone));
  if (value.depends(formula::on_time)) text += fmt::format(" at t = {:g}", time);
  return text;
}

void warn_of_late_events(const scenario::RunConfig& config, const Notify& notify) {
  const auto report_if_late = [&](const Place& place, const std::string& what, double time) {
    if (time > config.time.end && time != scenario::Period::called_off)
      notify(warning_at(
          place, "{} comes at t = {:g}, after the End. Times count from the start of the run.",
          what, time));
  };
  for (const auto& release : config.releases)
    report_if_late(release.at.place, "a release of " + config.model().species[release.species].name,
                   release.time);
  for (const auto& control : config.controls)
    report_if_late(control.place, "the control '" + control.name + "'", control.period.from);
  for (const auto& fence : config.fences)
    report_if_late((fence.line.value.empty() ? fence.zone : fence.line).place,
                   "the fence '" + fence.name + "'", fence.period.from);
}

void warn_of_intervals(const scenario::Control& control, const scenario::RunConfig& config,
                       const Notify& notify) {
  const auto report_if_long = [&](const char* key, double length) {
    if (length >= config.year && length < HUGE_VAL && length > 2 * config.time.end)
      notify(warning_at(control.place,
                        "{} is {:g} years, which is far longer than the run. If you mean days, "
                        "write them, as in `3 days`.",
                        key, length / config.year));
  };
  report_if_long("Checked every", control.check_interval);
  report_if_long("Half life", control.half_life);
  if (!control.until || control.until->counts_nights || control.every == 0) return;
  double session = 0;
  for (const scenario::Trap& trap : control.traps) {
    const scenario::Period first = solver::Sessions(control, trap).first;
    session = std::max(session, first.to - first.from);
  }
  if (control.until->length < control.every - session)
    notify(warning_at(control.place,
                      "the time of Until passes in the pause between two rounds, so the first is "
                      "also the last. Give a longer time."));
}

void warn_of_oldest(const scenario::RunConfig& config, const EquationSystem& system,
                    std::size_t aged, const Notify& notify) {
  const scenario::Ages& ages = config.ages[aged];
  const std::string& name = config.model().species[ages.species].name;
  std::vector<Expression> formulas = system.age_formulas[aged].groups;
  bool should_breed = false;
  bool breeds = false;
  for (const ZoneSystem& zone : system.zones) {
    solver::Vitals vitals = zone.typed_vitals[aged];
    solver::Mobility mobility = zone.typed_mobilities[ages.species];
    for (const auto& parts : {vitals.parts(), mobility.parts()}) {
      for (const Expression* const part : parts) formulas.push_back(*part);
    }
    should_breed = should_breed || vitals.fertility.depends(formula::on_age);
    breeds = breeds || !std::ranges::all_of(zone.vitals[aged], [](const solver::Vitals& band) {
               return band.fertility.is(0);
             });
  }
  const std::vector<double> later =
      solver::turning_ages(formulas, ages.oldest * (1 + 1e-9), 100 * ages.oldest);
  if (should_breed && !breeds) {
    notify(warning_at(ages.place,
                      "Fertility is 0 at every age up to Oldest, {:g}, and all who are older count "
                      "as that old; so {} never breeds. Raise Oldest past the first breeding.",
                      ages.oldest, name));
  } else if (!later.empty()) {
    notify(warning_at(ages.place,
                      "a formula of {} changes at the age {:.4g}, but all who are older than "
                      "Oldest, {:g}, count as that old. Raise Oldest.",
                      name, later.front(), ages.oldest));
  }
}

/// Warns if the model's rate, which acts on all ages alike, has a term in an age group or births.
void warn_of_own_rate(const scenario::RunConfig& config, const EquationSystem& system,
                      std::size_t aged, const Place& place, const Notify& notify) {
  const scenario::Ages& ages = config.ages[aged];
  const std::string& name = config.model().species[ages.species].name;
  for (const ZoneSystem& zone : system.zones) {
    const model::Kinetics own =
        model::split_rate(zone.rates[ages.species], system.densities[ages.species]);
    const Expression rest = system.with_densities(zone.rates[ages.species], {ages.species}, 0);
    const std::vector<Expression> read = formula::variables_in({&rest, 1}, formula::on_state);
    if (std::ranges::any_of(ages.groups, [&](const auto& group) {
          return std::ranges::count(read, system.densities[group.species]) > 0;
        }))
      return notify(warning_at(place,
                               "a term in a Group of {} is shared over all its ages. To let it act "
                               "on some ages alone, write it in Mortality or Fertility.",
                               name));
    if (ages.fertility.value == "0" && (own.growth.node().may_be_positive || !own.source.is(0)))
      return notify(warning_at(place,
                               "what this rate adds to {} is shared over the ages that are there, "
                               "so none is newborn. Write births as Fertility.",
                               name));
  }
}

/// Jumps shorter than a cell are treated as diffusion, which cannot cross uninhabitable land.
void note_short_jumps(const scenario::Jump& jump, const EquationSystem& system,
                      const mesh::Mesh& mesh, const Notify& notify) {
  const double cell = mesh::typical_cell(mesh);
  const double deviation = std::sqrt(solver::variance_of(jump, mesh.dimension));
  const bool has_barriers = std::ranges::any_of(system.zones, [&](const ZoneSystem& zone) {
    return zone.lethal[jump.species].is(1) || zone.typed_mobilities[jump.species].preference.is(0);
  });
  if (has_barriers && deviation < cell && deviation > cell / 4)
    notify(note_at(
        jump.place,
        "these jumps are shorter than the cells, and too few of them cross land where the species "
        "cannot be. If a strip of that is under {:.2g} wide, use cells of {:.2g} or less.",
        4 * deviation, deviation / 2));
}

/// Evaluates expressions in one zone at time 0, with the initial densities.
class Start {
 public:
  Start(const EquationSystem& system, const ZoneSystem& zone, std::span<const Point> points,
        const MapVariables& map_variables)
      : points_(points), map_variables_(map_variables) {
    for (std::size_t s = 0; s < system.species(); ++s)
      initial_.emplace_back(system.densities[s], zone.initial[s]);
  }

  [[nodiscard]] std::vector<double> values(Expression e) const {
    const Expression value = substitute(e, initial_);
    return solver::evaluate(value, value.depends(formula::on_position) ? points_ : points_.first(1),
                            map_variables_, 0);
  }

 private:
  std::span<const Point> points_;
  const MapVariables& map_variables_;
  std::vector<std::pair<Expression, Expression>> initial_;
};

/// Tests whether the rate of `s` can be negative at density 0, with the others from 1e-4 to 1e4.
bool falls_from_zero(const EquationSystem& system, const ZoneSystem& zone, std::size_t s,
                     Point point, const MapVariables& map_variables, double end) {
  const Expression rate = solver::at_point(zone.rates[s], point, map_variables);
  const Expression at_zero = substitute(rate, {{system.densities[s], rate.constant(0)}});
  if (!at_zero.node().may_be_negative) return false;
  formula::Program program({&at_zero, 1}, system.densities);
  std::vector<double> densities(system.species());
  std::vector<double> result;
  for (int trial = 0; trial < 200; ++trial) {
    for (std::size_t k = 0; k < densities.size(); ++k) {
      densities[k] = std::pow(
          10.0, 8 * formula::apply<double>(Op::noise, trial, static_cast<double>(k), 0) - 4);
    }
    program.set_time(end * formula::apply<double>(Op::noise, trial, 0, 1));
    program.run_point<double>(densities, {}, result);
    if (result.front() < 0) return true;
  }
  return false;
}

}  // namespace

void check_value(const TypedValue& typed, std::span<const Point> points,
                 const MapVariables& map_variables, double end, const std::string& zone,
                 Sampling sampling) {
  if (!typed.value.depends(formula::on_position)) points = points.first(1);
  // A valid constant, the commonest case, needs no sampling.
  const double number = typed.value.node().value;
  if (typed.value.is_constant() && std::isfinite(number) && (number >= 0 || !typed.non_negative) &&
      !typed.is_share)
    return;
  solver::SampledProgram program({&typed.value, 1}, {}, points, map_variables);
  double largest = 0;
  double least = 0;
  std::string least_where;
  for (const double time : sample_times(typed.value, end, points.size(), sampling)) {
    stop_if_asked();
    const std::vector<double> values = program.values(time);
    const auto bad = std::ranges::find_if(values, [](double v) { return !std::isfinite(v); });
    if (bad != values.end()) {
      refuse(typed.place,
             fmt::format("the formula gives {}{}. Look for a division by 0, or a root or logarithm "
                         "of too small a number.",
                         std::isnan(*bad) ? "NaN (not a number)" : "infinity",
                         where(typed, points[bad - values.begin()], time, zone)));
    }
    const auto [low, high] = std::ranges::minmax_element(values);
    largest = std::max(largest, *high);
    if (typed.is_share && *high > 1 + 1e-12)
      refuse(typed.place,
             fmt::format("a fraction cannot be above 1, and this is {:g}{}. Write 90% as 0.9.",
                         *high, where(typed, points[high - values.begin()], time, zone)));
    if (*low < least) least_where = where(typed, points[low - values.begin()], time, zone);
    least = std::min(least, *low);
  }
  // A negative value from round-off, as in sin(2 pi), is accepted. The equations take it as 0.
  if (typed.non_negative && least < -1e-12 * largest) {
    refuse(typed.place,
           fmt::format(
               "the value is negative ({:g}){}. Give 0 or more{}.", least, least_where,
               typed.value.is_constant() && !typed.age ? "" : ", for instance with max(0, ...)"));
  }
}

void validate(const scenario::RunConfig& config, const EquationSystem& system,
              const std::map<std::string, Place>& places, const ZonedMesh& zoned,
              const Notify& notify, Sampling sampling) {
  const auto place_of_rate = [&](std::size_t s) {
    const std::string& name = config.model().species[s].name;
    const auto found = places.find(name);
    return found != places.end() ? found->second : Place{"model " + config.model().name, 0, name};
  };
  const auto has_groups = [&](std::size_t s) {
    const auto aged = config.ages_of(s);
    return aged && !config.ages[*aged].groups.empty();
  };
  const mesh::Mesh& mesh = zoned.mesh;
  const MapVariables& map_variables = zoned.map_variables;
  const auto& points = zoned.zone_nodes;
  std::set<std::size_t> falling;
  double fastest_growth = 0;
  for (std::size_t z = 0; z < system.zones.size(); ++z) {
    const ZoneSystem& zone = system.zones[z];
    // Subexpressions have lower ids, so in this order the first error found is the root cause.
    std::vector<TypedValue> typed = zone.typed;
    std::ranges::stable_sort(typed, {}, [](const TypedValue& entry) { return entry.value.id; });
    const Start start(system, zone, points[z], map_variables);
    for (const TypedValue& entry : typed) {
      if (!entry.value.depends(formula::on_state)) {
        check_value(entry, points[z], map_variables, config.time.end, mesh.zones[z].name, sampling);
      } else if (std::ranges::any_of(start.values(entry.value),
                                     [](double v) { return std::isnan(v); })) {
        refuse(entry.place, "this gives NaN (not a number) at the initial densities in the zone " +
                                quote(mesh.zones[z].name) +
                                ". Look for a root or logarithm of a negative number.");
      }
    }
    for (std::size_t s = 0; s < system.species(); ++s) {
      const auto [source, growth, crowding] = zone.kinetics[s];
      const Expression sum = source + system.densities[s] * (make(Op::abs, growth) + crowding);
      if (std::ranges::any_of(start.values(sum), [](double v) { return std::isnan(v); })) {
        refuse(place_of_rate(s),
               "this rate gives NaN (not a number) at the initial densities in the zone " +
                   quote(mesh.zones[z].name) +
                   ". Look for a root or logarithm of a negative number.");
      }
      if (!has_groups(s) &&
          falls_from_zero(system, zone, s, points[z].front(), map_variables, config.time.end))
        falling.insert(s);
      if (config.time.scheme == scenario::Scheme::lie)
        fastest_growth = std::max(fastest_growth, std::ranges::max(start.values(growth)));
    }
  }
  for (const std::size_t s : falling) {
    const std::string& name = config.model().species[s].name;
    notify(warning_at(
        place_of_rate(s),
        "this rate can be negative where {0} is 0, and would drive {0} below zero. The loss is "
        "taken to stop when {0} is gone. To say how it fades, multiply it by {0}/({0} + eps).",
        name));
  }
  for (const model::SpeciesList& set : system.compartments) {
    const auto has_source = [&](std::size_t s) {
      return !system.zones.front().kinetics[s].source.is(0);
    };
    // In a built-in model, predators gain exactly what prey lose only by a coincidence of values.
    if (config.time.scheme != scenario::Scheme::lie ||
        (config.model().name != "custom" && std::ranges::none_of(set, has_source)))
      continue;
    notify(warning("the lie scheme does not conserve the animals that move between {}. Use strang.",
                   model::names_of(set, config.model())));
  }
  if (fastest_growth * config.time.step.value_or(0) >= 1) {
    notify(
        warning("the lie scheme assumes growth rate x Step < 1, and here that is {:.3g}. Densities "
                "stay non-negative but are not accurate; shorten Step, or use strang.",
                fastest_growth * config.time.step.value_or(0)));
  }
  warn_of_late_events(config, notify);
  for (const scenario::Control& control : config.controls)
    warn_of_intervals(control, config, notify);

  for (std::size_t a = 0; a < config.ages.size(); ++a) {
    warn_of_oldest(config, system, a, notify);
    warn_of_own_rate(config, system, a, place_of_rate(config.ages[a].species), notify);
  }
  for (const scenario::Jump& jump : config.jumps) note_short_jumps(jump, system, mesh, notify);
}

}  // namespace skerry::setup
