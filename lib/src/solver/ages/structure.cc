#include "solver/ages/structure.h"

#include "solver/ages/usual_rates.h"
#include "support/threads.h"

#include <fmt/format.h>

#include <utility>
#include "solver/stepping/schedule.h"

namespace skerry::solver {
namespace {

/// The default age distribution is tabulated at this many points in each class.
constexpr std::size_t parts_of_a_class = 4;

/// The number of nodes handled at a time, so that their densities in all cohorts stay in the cache.
constexpr std::size_t chunk = 256;

/// ∫ clamp(x, 0, 1) dx
double ramp_integral(double x) { return x <= 0 ? 0 : x < 1 ? x * x / 2 : x - 0.5; }

double value_at(Expression formula, double age, const Setting& text) {
  const double value = at_age(formula, age).node().value;
  if (!(value >= 0 && value < HUGE_VAL))
    refuse(text.place,
           fmt::format("the value is {:g} at the age {:g}. Give 0 or more.", value, age));
  return value;
}

template <class Body>
void for_chunks(std::size_t nodes, Body body) {
  for_ranges(nodes, 4 * chunk, [&](std::size_t begin, std::size_t end) {
    for (; begin < end; begin += chunk) body(begin, std::min(chunk, end - begin));
  });
}

/// sum = Σ share x cohort, on `count` nodes from `first`. If `shares` is empty, each share is 1.
void add_cohorts(const std::vector<Field>& cohorts, std::span<const double> shares,
                 std::size_t first, std::size_t count, double* sum) {
  std::fill_n(sum, count, 0);
  for (std::size_t k = 0; k < cohorts.size(); ++k) {
    const double share = shares.empty() ? 1 : shares[k];
    const double* const cohort = cohorts[k].data() + first;
    for (std::size_t i = 0; i < (share != 0 ? count : 0); ++i) sum[i] += share * cohort[i];
  }
}

}  // namespace

std::vector<double> reported_ages(const scenario::Ages& ages) {
  std::size_t stride = 1;
  for (int k = 0; ages.classes() > 100 * stride; ++k)
    stride = k % 3 == 1 ? stride * 5 / 2 : 2 * stride;
  std::vector<double> starts;
  for (std::size_t k = 0; k < ages.classes(); k += stride)
    starts.push_back(tidy(static_cast<double>(k) * ages.width));
  starts.push_back(tidy(static_cast<double>(ages.classes()) * ages.width));
  return starts;
}

AgeStructure::AgeStructure(const scenario::RunConfig& config, std::size_t its_index,
                           const EquationSystem& system, const fem::Discretisation& space,
                           const std::vector<NodeGroup>& groups, const std::vector<Field>& initial,
                           const MapVariables& map_variables)
    : rule(config.ages[its_index]),
      index(its_index),
      space_(space),
      zone_of_(space.owned),
      group_bands_(bands_for(system.age_formulas[index].groups, rule.oldest, rule.width)) {
  for (const NodeGroup& group : groups) {
    for (const int node : group.nodes) zone_of_[node] = group.zones.front();
  }
  for (std::size_t g = 0; g < rule.groups.size(); ++g) {
    std::vector<double>& values = group_values_.emplace_back();
    for (const double age : group_bands_.ages)
      values.push_back(value_at(system.age_formulas[index].groups[g], age, rule.groups[g].share));
  }
  std::ranges::set_union(system.vital_bands[index].starts,
                         system.mobility_bands[rule.species].starts,
                         std::back_inserter(band_starts_));
  // The rates may depend on the age groups, which depend on the stable ages of those rates. So a
  // few fixed-point iterations are taken.
  State start;
  start.fields = initial;
  start.cohorts.resize(index + 1);
  for (int round = 0; round < (rule.groups.empty() ? 1 : 4); ++round) {
    if (round > 0) {
      start.cohorts[index].assign(cohorts(), Field(initial.front().size()));
      share_out(start, at(0));
    }
    usual_below_.clear();
    growth_.clear();
    widest_class_ = HUGE_VAL;
    generation_time_ = rule.oldest;
    for (const LifeTable& table :
         usual_rates(system, index, rule.species, space, start.fields, map_variables))
      add_usual_ages(table, system);
  }
}

/// Tabulates one zone's default age distribution. If none is given and births maintain no stable
/// one, it is the distribution that a constant number of births in the past would leave (r = 0).
void AgeStructure::add_usual_ages(const LifeTable& table, const EquationSystem& system) {
  growth_.push_back(table.growth());
  const double r = table.is_renewed() ? growth_.back() : 0;
  // A parent's age is known only to within a class.
  if (table.is_renewed()) {
    generation_time_ = std::min(generation_time_, table.generation_time());
    widest_class_ = std::min({widest_class_, table.generation_time() / 3, 0.5 / std::abs(r)});
  }
  const double part = rule.width / parts_of_a_class;
  const auto animals = [&](double from, double to) {
    if (rule.distribution.value.empty()) return table.living(r, from, to);
    const Expression formula = system.age_formulas[index].distribution;
    if (to == HUGE_VAL)
      return rule.width * value_at(formula, rule.oldest * (1 + 1e-12), rule.distribution);
    std::vector<double> cuts = turning_ages({&formula, 1}, from, to);
    cuts.push_back(to);
    double sum = 0;
    for (const double cut : cuts) {
      sum += (cut - from) *
             value_at(formula, std::min((from + cut) / 2, rule.oldest), rule.distribution);
      from = cut;
    }
    return sum;
  };
  std::vector<double>& below = usual_below_.emplace_back(1, 0.0);
  double age = 0;
  for (std::size_t k = 0; k < rule.classes() * parts_of_a_class; ++k, age += part)
    below.push_back(below.back() + animals(age, age + part));
  const double old = animals(age, HUGE_VAL);
  const double all = below.back() + (old < HUGE_VAL ? old : 0);
  if (!(all > 0) && !rule.distribution.value.empty())
    refuse(rule.distribution.place,
           "this is 0 at every age up to Oldest. Give it a range of ages, such as age > 5.");
  for (std::size_t k = 1; k < below.size(); ++k) below[k] = all > 0 ? below[k] / all : 1;
}

Phase AgeStructure::during(const Span& span) const {
  const double birth = rule.width * std::floor(span.middle() / rule.width);
  return {std::max(span.start - birth, 0.0),
          std::min(span.start + span.length - birth, rule.width)};
}

Phase AgeStructure::at(double time) const {
  const double age = std::max(time - rule.width * std::floor(time / rule.width * (1 + 1e-12)), 0.0);
  return {age, age};
}

/// Returns the share of a cohort that is younger than `age`, averaged over the phase. Ages are
/// taken to be uniform within a cohort.
double AgeStructure::share_below(std::size_t cohort, Phase phase, double age) const {
  if (cohort + 1 == cohorts() || age <= 0) return 0;
  const auto k = static_cast<double>(cohort);
  if (!rule.has_cohorts) return std::clamp(age / rule.width - k, 0.0, 1.0);
  const double length = phase.to - phase.from;
  const bool is_moment = length < 1e-6 * rule.width;
  if (cohort == 0) {  // its ages run from 0 to the phase
    if (age >= phase.to) return 1;
    if (is_moment) return age / phase.to;
    const double passed = std::max(age, phase.from);
    return (passed - phase.from + age * std::log(phase.to / passed)) / length;
  }
  const double first = (age - phase.from) / rule.width - k + 1;
  const double last = (age - phase.to) / rule.width - k + 1;
  if (is_moment || first <= 0 || last >= 1) return std::clamp((first + last) / 2, 0.0, 1.0);
  return (ramp_integral(first) - ramp_integral(last)) / (first - last);
}

Overlaps AgeStructure::overlaps(std::size_t cohort, Phase phase,
                                const std::vector<double>& starts) const {
  if (cohort + 1 == cohorts()) return {{starts.size() - 1, 1}};
  const double youngest = std::max(static_cast<double>(cohort) - 1, 0.0) * rule.width;
  Overlaps list;
  double below = 0;
  for (std::size_t band = std::ranges::upper_bound(starts, youngest) - starts.begin() - 1;
       below < 1; ++band) {
    double next = band + 1 < starts.size() ? share_below(cohort, phase, starts[band + 1]) : 1;
    if (next > 1 - 1e-9) next = 1;
    if (next < below + 1e-9) continue;
    list.push_back({band, next - below});
    below = next;
  }
  return list;
}

std::vector<std::vector<double>> AgeStructure::group_shares(Phase phase) const {
  std::vector shares(group_values_.size(), std::vector<double>(cohorts()));
  for (std::size_t k = 0; k < cohorts() && !shares.empty(); ++k) {
    for (const auto& [band, share] : overlaps(k, phase, group_bands_.starts)) {
      for (std::size_t g = 0; g < shares.size(); ++g)
        shares[g][k] += share * group_values_[g][band];
    }
  }
  return shares;
}

std::vector<std::vector<double>> AgeStructure::default_age_shares(Phase phase) const {
  std::vector<std::vector<double>> by_zone;
  const double first_end = rule.has_cohorts ? phase.middle().to / rule.width : 1;
  for (const std::vector<double>& below : usual_below_) {
    std::vector<double>& shares = by_zone.emplace_back();
    double younger = 0;
    for (std::size_t k = 0; k + 1 < cohorts(); ++k) {
      const double place = (static_cast<double>(k) + first_end) * parts_of_a_class;
      const std::size_t part = std::min(static_cast<std::size_t>(place), below.size() - 2);
      const double next =
          std::lerp(below[part], below[part + 1], std::min(place - static_cast<double>(part), 1.0));
      shares.push_back(std::max(next - younger, 0.0));
      younger += shares.back();
    }
    shares.push_back(std::max(1 - younger, 0.0));
  }
  return by_zone;
}

void AgeStructure::share_out(State& state, Phase phase) const {
  std::vector<Field>& fields = state.cohorts[index];
  const Field& total = state.fields[rule.species];
  const auto usual = default_age_shares(phase);
  const auto groups = group_shares(phase);
  for_chunks(space_.owned, [&](std::size_t first, std::size_t count) {
    std::array<double, chunk> factors{};
    add_cohorts(fields, {}, first, count, factors.data());
    bool has_changed = false;
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t node = first + i;
      const double sum = factors[i];
      factors[i] = total[node] == sum ? 1 : total[node] / sum;
      has_changed = has_changed || factors[i] != 1;
      // Where the cohorts are empty or negligible beside the total, use the default ages.
      if (factors[i] < 1e100) continue;
      for (std::size_t k = 0; k < fields.size(); ++k) fields[k][node] = usual[zone_of_[node]][k];
      factors[i] = total[node];
    }
    for (std::size_t k = 0; k < fields.size() && has_changed; ++k) {
      double* const cohort = fields[k].data() + first;
      for (std::size_t i = 0; i < count; ++i) cohort[i] *= factors[i];
    }
    for (std::size_t g = 0; g < groups.size(); ++g)
      add_cohorts(fields, groups[g], first, count, &state.fields[rule.groups[g].species][first]);
  });
}

void AgeStructure::sum_up(State& state, Phase phase) const {
  const auto groups = group_shares(phase);
  for_chunks(space_.owned, [&](std::size_t first, std::size_t count) {
    add_cohorts(state.cohorts[index], {}, first, count, &state.fields[rule.species][first]);
    for (std::size_t g = 0; g < groups.size(); ++g)
      add_cohorts(state.cohorts[index], groups[g], first, count,
                  &state.fields[rule.groups[g].species][first]);
  });
}

void AgeStructure::begin_cohort(State& state) const {
  std::vector<Field>& fields = state.cohorts[index];
  Field& joining = fields[fields.size() - 2];
  for (std::size_t node = 0; node < space_.owned; ++node)
    fields.back()[node] += std::exchange(joining[node], 0);
  std::rotate(fields.begin(), fields.end() - 2, fields.end() - 1);
}

/// Animals of a given age are divided between the two nearest cohorts, so that their mean age is
/// right. But none may be placed below a discontinuity in the rates that their age has passed.
void AgeStructure::release(State& state, double count, std::optional<double> age,
                           const mesh::NodeWeights& weights) const {
  const Phase phase = at(state.time);
  share_out(state, phase);
  std::vector<std::vector<double>> shares = default_age_shares(phase);
  if (age) {
    const auto last = static_cast<double>(cohorts() - 1);
    double place = rule.has_cohorts ? (*age - phase.to) / rule.width + 0.5
                                    : std::floor(*age / rule.width + 1e-9);
    const auto next = std::ranges::upper_bound(band_starts_, *age + 1e-9 * rule.width);
    if (rule.has_cohorts && next[-1] > 0 &&
        (next == band_starts_.end() || *next - next[-1] > 1.5 * rule.width))
      place = std::max(place, std::ceil((next[-1] - phase.to) / rule.width - 1e-6) + 1);
    std::vector<double> own(cohorts());
    for (std::size_t k = 0; k < own.size(); ++k)
      own[k] = std::max(1 - std::abs(std::clamp(place, 0.0, last) - static_cast<double>(k)), 0.0);
    std::ranges::fill(shares, own);
  }
  for (const auto& [node, weight] : weights) {
    for (std::size_t k = 0; k < cohorts(); ++k)
      state.cohorts[index][k][node] +=
          shares[zone_of_[node]][k] * count * weight / space_.mass[node];
  }
  sum_up(state, phase);
}

}  // namespace skerry::solver
