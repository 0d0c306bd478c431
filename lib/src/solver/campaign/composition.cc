#include "solver/campaign/composition.h"

#include "solver/nodal.h"
#include "support/disjoint_sets.h"
#include "support/limits.h"

#include <fmt/format.h>

namespace skerry::solver {
namespace {

std::vector<model::SpeciesList> stages_of_each(const scenario::RunConfig& config,
                                               const EquationSystem& system) {
  DisjointSets joined(system.species());
  for (const ZoneSystem& zone : system.zones) {
    for (const auto& [change, rate] : system.transitions_in(zone, config.chance)) {
      if (change.ends && !change.adds.empty()) joined.union_set(*change.actor, change.adds.front());
    }
  }
  std::vector<model::SpeciesList> stages(system.species());
  for (std::size_t s = 0; s < stages.size(); ++s) {
    for (std::size_t other = 0; other < stages.size(); ++other) {
      if (joined.find_set(s) == joined.find_set(other)) stages[s].push_back(other);
    }
  }
  return stages;
}

/// Events that differ by round-off are merged, so a period's ends need the same tolerance.
bool has_come(double date, double time) { return date <= time * (1 + 1e-11); }

}  // namespace

bool have_same_memory(const scenario::RunConfig& one, const scenario::RunConfig& other) {
  const auto traits = [](const scenario::Method& method) {
    return std::tuple(method.variation, method.never, method.become_shy > 0);
  };
  const auto layout = [](const scenario::Control& control) {
    return std::tuple(control.spacing, control.can_close(), control.check_interval,
                      control.has_swath() ? std::pair(control.tracks->swath, *control.tracks->sigma)
                                          : std::pair(0.0, 0.0));
  };
  return std::ranges::equal(one.methods, other.methods, {}, traits, traits) &&
         std::ranges::equal(one.controls, other.controls, {}, layout, layout);
}

Composition::Composition(const scenario::RunConfig& config, const EquationSystem& system,
                         const fem::Discretisation& space, const Subcells* subcells)
    : config_(config), space_(space), subcells_(subcells), covers_(config.controls.size()) {
  std::ranges::transform(config.methods, std::back_inserter(by_method_), classes_of);
  if (config.has_plain_controls()) return;
  stages_ = stages_of_each(config, system);
  for (const scenario::Control& control : config.controls) {
    scenario::Period period = control.period;
    if (control.is_single_fraction()) period.to = period.from;
    if (control.has_swath()) add_use(control.species, {}, period);
    // Densities have no responses.
    if (config.has_traits(control) && !control.response)
      add_use(control.species, control.method, period);
  }
  for (Use& use : uses_) {
    const auto shares_it = [&](const scenario::Survey& survey) {
      return use.method && survey.devices.method == use.method;
    };
    if (std::ranges::any_of(config.surveys, shares_it)) use.period.to = HUGE_VAL;
  }
  first_ = {0};
  for (std::size_t node = 0; node < space.owned; ++node) {
    if (subcells == nullptr) {
      area_shares_.push_back(1);
    } else {
      const std::size_t global = space.global_node[node];
      for (std::size_t k = subcells->first[global]; k < subcells->first[global + 1]; ++k) {
        area_shares_.push_back(subcells->shares[k]);
        for (const auto& [control, covers] : subcells->covers)
          covers_[control].push_back(covers[k]);
      }
    }
    first_.push_back(area_shares_.size());
  }
}

void Composition::add_use(std::size_t species, std::optional<std::size_t> method,
                          scenario::Period period) {
  if (period.from == scenario::Period::called_off) return;
  for (const std::size_t s : stages_[species]) {
    const auto known = std::ranges::find_if(
        uses_, [&](const Use& use) { return use.species == s && use.method == method; });
    if (known == uses_.end()) {
      uses_.push_back({s, method, period});
    } else {
      known->period = {std::min(known->period.from, period.from),
                       std::max(known->period.to, period.to)};
    }
  }
}

Composition::Classes Composition::classes(const State& state, std::size_t s) const {
  Classes found;
  if (!is_divided(state, s)) return found;
  found.methods = state.methods[s];
  for (const std::size_t method : found.methods) {
    found.strides.push_back(found.size());
    std::vector<double> newborn;
    for (const TraitClass& trait : by_method_[method]) {
      for (const double share : found.newborn) newborn.push_back(trait.share * share);
    }
    found.newborn = std::move(newborn);
  }
  return found;
}

std::size_t Composition::trait_of(const Classes& classes, std::size_t k, std::size_t method) const {
  const auto found = std::ranges::find(classes.methods, method);
  if (found == classes.methods.end()) return 0;
  return k / classes.strides[found - classes.methods.begin()] % by_method_[method].size();
}

double Composition::mean_cover(std::size_t control, std::size_t node) const {
  if (covers_[control].empty()) return 1;
  double mean = 0;
  for (std::size_t k = first_[node]; k < first_[node + 1]; ++k)
    mean += area_shares_[k] * covers_[control][k];
  return mean;
}

void Composition::add_method(State& state, std::size_t s, std::size_t method) const {
  const std::size_t before = classes(state, s).size();
  if (before * by_method_[method].size() > limits::trait_classes)
    refuse(config_.place,
           fmt::format("at t = {:g}, the traits of the methods in use divide {} into more than {} "
                       "classes. Give controls of one kind the same Method, or end some with To.",
                       state.time, config_.model().species[s].name, limits::trait_classes));
  std::vector<double> shares;
  shares.reserve(state.shares[s].size() * by_method_[method].size());
  for (std::size_t subcell = 0; subcell < area_shares_.size(); ++subcell) {
    for (const TraitClass& trait : by_method_[method]) {
      for (std::size_t k = 0; k < before; ++k)
        shares.push_back(trait.share * state.shares[s][subcell * before + k]);
    }
  }
  state.shares[s] = std::move(shares);
  state.methods[s].push_back(method);
}

void Composition::drop_method(State& state, std::size_t s, std::size_t position) const {
  const Classes before = classes(state, s);
  const std::size_t stride = before.strides[position];
  const std::size_t traits = by_method_[before.methods[position]].size();
  std::vector<double> shares(state.shares[s].size() / traits);
  for (std::size_t k = 0; k < state.shares[s].size(); ++k)
    shares[k / (stride * traits) * stride + k % stride] += state.shares[s][k];
  state.shares[s] = std::move(shares);
  state.methods[s].erase(state.methods[s].begin() + static_cast<std::ptrdiff_t>(position));
}

void Composition::open(State& state) const {
  for (const auto& [s, method, period] : uses_) {
    if (!has_come(period.from, state.time) || !has_come(state.time, period.to)) continue;
    state.shares.resize(config_.species());
    state.methods.resize(config_.species());
    if (state.shares[s].empty()) state.shares[s] = area_shares_;
    if (method && std::ranges::count(state.methods[s], *method) == 0) add_method(state, s, *method);
  }
}

void Composition::close(State& state) const {
  for (std::size_t s = 0; s < state.shares.size(); ++s) {
    const auto goes_on = [&](std::optional<std::size_t> method) {
      return std::ranges::any_of(uses_, [&](const Use& use) {
        return use.species == s && use.method == method && has_come(use.period.from, state.time) &&
               !has_come(use.period.to, state.time);
      });
    };
    for (std::size_t position = state.methods[s].size(); position-- > 0;) {
      if (!goes_on(state.methods[s][position])) drop_method(state, s, position);
    }
    if (state.methods[s].empty() && !goes_on({})) state.shares[s] = {};
  }
}

void Composition::move(State& state, std::size_t s, std::span<const double> staying,
                       const std::function<void(std::size_t, double, Field&)>& move) const {
  const Classes all = classes(state, s);
  const std::size_t count = all.size();
  std::vector<double>& shares = state.shares[s];
  Field& total = state.fields[s];
  std::vector<double> summed(space_.owned * count);  // [node][class] over the subcells
  for (std::size_t node = 0; node < space_.owned; ++node) {
    for (std::size_t subcell = first_[node]; subcell < first_[node + 1]; ++subcell) {
      for (std::size_t k = 0; k < count; ++k)
        summed[node * count + k] += shares[subcell * count + k];
    }
  }
  std::vector<Field> moved(count, Field(total.size()));
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t node = 0; node < space_.owned; ++node)
      moved[k][node] = total[node] * summed[node * count + k];
    move(k, all.newborn[k], moved[k]);
  }
  std::vector<double> kept(count);    // the factor on a subcell's old share
  std::vector<double> spread(count);  // the share that is spread by area
  for (std::size_t node = 0; node < space_.owned; ++node) {
    const double stayed = total[node] * (staying.empty() ? 1 : staying[node]);
    total[node] = 0;
    for (const Field& density : moved) total[node] += density[node];
    if (!(total[node] > least_divided_density)) continue;
    for (std::size_t k = 0; k < count; ++k) {
      const double old = summed[node * count + k];
      const double now = moved[k][node] / total[node];
      kept[k] = old > least_divided_density ? std::min(stayed / total[node], now / old) : 0;
      spread[k] = std::max(now - kept[k] * old, 0.0);
    }
    for (std::size_t subcell = first_[node]; subcell < first_[node + 1]; ++subcell) {
      double* const own = &shares[subcell * count];
      for (std::size_t k = 0; k < count; ++k)
        own[k] = kept[k] * own[k] + area_shares_[subcell] * spread[k];
    }
  }
}

void Composition::admit(State& state, std::size_t s, const Field& before) const {
  const Classes all = classes(state, s);
  for (std::size_t node = 0; node < space_.owned; ++node) {
    if (!(state.fields[s][node] > before[node])) continue;
    const double old = before[node] / state.fields[s][node];
    for (std::size_t subcell = first_[node]; subcell < first_[node + 1]; ++subcell) {
      for (std::size_t k = 0; k < all.size(); ++k) {
        double& share = state.shares[s][subcell * all.size() + k];
        share = std::lerp(area_shares_[subcell] * all.newborn[k], share, old);
      }
    }
  }
}

std::size_t Composition::global_first(std::size_t node) const {
  const std::size_t global = space_.global_node[node];
  return subcells_ != nullptr ? subcells_->first[global] : global;
}

std::vector<std::vector<double>> Composition::gathered(const State& state) const {
  std::vector<std::vector<double>> all(state.shares.size());
  for (std::size_t s = 0; s < all.size(); ++s) {
    if (!is_divided(state, s)) continue;
    const std::size_t count = classes(state, s).size();
    all[s].resize(static_cast<std::size_t>(
        space_.communicator.sum(static_cast<double>(state.shares[s].size()))));
    for (std::size_t node = 0; node < space_.owned; ++node)
      std::copy_n(&state.shares[s][first_[node] * count], (first_[node + 1] - first_[node]) * count,
                  &all[s][global_first(node) * count]);
    space_.communicator.sum(all[s]);
  }
  return all;
}

void Composition::scatter(const std::vector<std::vector<double>>& all, State& state) const {
  state.shares.assign(all.size(), {});
  for (std::size_t s = 0; s < all.size(); ++s) {
    if (all[s].empty()) continue;
    std::size_t count = 1;
    for (const std::size_t method : state.methods[s]) count *= by_method_[method].size();
    for (std::size_t node = 0; node < space_.owned; ++node)
      std::copy_n(&all[s].at(global_first(node) * count), (first_[node + 1] - first_[node]) * count,
                  std::back_inserter(state.shares[s]));
  }
}

}  // namespace skerry::solver
