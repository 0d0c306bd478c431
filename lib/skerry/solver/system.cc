#include <skerry/solver/system.h>

#include <skerry/model/equations.h>
#include <skerry/model/thresholds.h>
#include <skerry/support/text.h>

#include <utility>

namespace skerry::solver {
namespace {

using formula::Op;
using scenario::Protocol;

std::size_t index_of(const std::string& species, const Model& model) {
  return look_up({species, {"model " + model.name}}, model::species_names(model), "species");
}

void add_kinetics(const System& system, std::size_t s, ZoneSystem& zone) {
  const Expression density = system.densities[s];
  model::Kinetics kinetics = model::split_rate(zone.rates[s], density);
  kinetics.crowding =
      make(Op::select, zone.capacities[s], kinetics.crowding, density.constant(HUGE_VAL));
  zone.lethal.push_back(model::lethality(kinetics, density, system.densities));
  zone.kinetics.push_back(kinetics);
}

void add_thresholds(const Protocol& protocol, const System& system, ZoneSystem& zone) {
  model::apply_thresholds(protocol.thresholds, system.densities, zone.rates, zone.gains,
                          zone.kept_sums, zone.kinetics);
  for (std::size_t s = 0; s < system.species(); ++s) {
    const std::string& name = protocol.model().species[s].parent;
    if (name.empty()) continue;
    const std::size_t parent = index_of(name, protocol.model());
    if (protocol.thresholds[parent] == 0) continue;
    const Expression few = system.graph->constant(protocol.thresholds[parent]);
    zone.kinetics[s].source = make(Op::select, make(Op::less, system.densities[parent], few),
                                   few.constant(0), zone.kinetics[s].source);
  }
}

void add_controls(const Protocol& protocol, const System& system, ZoneSystem& zone) {
  const Expression t = system.graph->variable("t", formula::on_time);
  zone.control_rates.resize(protocol.controls.size());
  for (std::size_t c = 0; c < protocol.controls.size(); ++c) {
    const scenario::Control& control = protocol.controls[c];
    Expression& rate = zone.control_rates[c];
    if (rate.is(0)) continue;
    rate = make(Op::less_equal, t.constant(control.period.from), t) *
           make(Op::less, t, t.constant(control.period.to)) * rate;
    zone.typed.push_back({rate, control.rate.place, true});
    rate = positive_part(rate);
    zone.kinetics[control.species].growth = zone.kinetics[control.species].growth - rate;
  }
}

}  // namespace

System::System(Formulas formulas, const Protocol& protocol)
    : graph(std::move(formulas.graph)),
      densities(std::move(formulas.densities)),
      control_zones(std::move(formulas.control_zones)) {
  const Model& model = protocol.model();
  if (model.taxis && protocol.domain != scenario::DomainKind::point) {
    taxis = {index_of(model.taxis->follower, model), index_of(model.taxis->attractant, model)};
  }

  std::vector<model::Gain> gains;
  std::vector<model::SpeciesList> sums;
  for (ZoneFormulas& typed : formulas.zones) {
    ZoneSystem& zone = zones.emplace_back(ZoneSystem{std::move(typed)});
    for (std::size_t s = 0; s < species(); ++s) add_kinetics(*this, s, zone);
    const auto alike = std::ranges::find(zones, zone.rates, &ZoneSystem::rates);
    if (&*alike == &zone) {
      zone.gains = model::find_gains(zone.rates, densities, protocol.time.end);
      zone.kept_sums = model::kept_sums(zone.rates, densities, protocol.time.end);
      sums.insert(sums.end(), zone.kept_sums.begin(), zone.kept_sums.end());
      gains.insert(gains.end(), zone.gains.begin(), zone.gains.end());
    } else {
      zone.gains = alike->gains;
      zone.kept_sums = alike->kept_sums;
    }
    add_thresholds(protocol, *this, zone);
    add_controls(protocol, *this, zone);
  }
  compartments = model::compartments(gains, sums, species());
  lineages = model::lineages(gains, species());
}

bool System::can_multiply(const model::SpeciesList& lineage) const {
  return lineage.size() > 1 || kin(lineage) == lineage ||
         std::ranges::any_of(zones, [&](const ZoneSystem& zone) {
           const model::Kinetics& own = zone.kinetics[lineage.front()];
           return own.growth.node().may_be_positive ||
                  with_densities(own.source, lineage, 0) != own.source;
         });
}

std::optional<model::SpeciesList> System::kin(const model::SpeciesList& lineage) const {
  const auto sources_without = [&](const model::SpeciesList& absent) {
    std::vector<Expression> sources;
    for (const ZoneSystem& zone : zones) {
      for (const std::size_t s : lineage)
        sources.push_back(with_densities(zone.kinetics[s].source, absent, 0));
    }
    std::erase_if(sources, [](Expression source) { return source.is(0); });
    return sources;
  };
  model::SpeciesList members = lineage;
  for (const Expression founder :
       formula::variables_in(sources_without(lineage), formula::on_state))
    members.push_back(std::ranges::find(densities, founder) - densities.begin());
  return sources_without(members).empty() ? std::optional(members) : std::nullopt;
}

model::SpeciesList System::never_born(model::SpeciesList absent) const {
  while (true) {
    const auto born = std::ranges::find_if(absent, [&](std::size_t s) {
      return std::ranges::any_of(zones, [&](const ZoneSystem& zone) {
        return !with_densities(zone.kinetics[s].source, absent, 0).is(0);
      });
    });
    if (born == absent.end()) return absent;
    absent.erase(born);
  }
}

Expression System::with_densities(Expression e, const model::SpeciesList& chosen,
                                  double value) const {
  std::vector<std::pair<Expression, Expression>> values;
  for (const std::size_t s : chosen) values.emplace_back(densities[s], graph->constant(value));
  return substitute(e, values);
}

}  // namespace skerry::solver
