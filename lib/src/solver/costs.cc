#include "solver/costs.h"

#include "solver/traps/sessions.h"
#include "support/limits.h"

#include <algorithm>

namespace skerry::solver {
namespace {

using scenario::Control;
using scenario::Item;
using scenario::PerItem;

bool has_price(const Control& control, std::size_t item) {
  return control.money[item] != 0 || control.person_days[item] != 0;
}

/// The times that a Fraction has been applied by `time`.
double passes_by(const Control& control, double time) {
  if (control.every == 0) return 1;
  const double before_the_end =
      std::ceil((control.period.to - control.period.from) / control.every - 1e-9);
  return std::max(1.0,
                  std::min(before_the_end,
                           std::floor((time - control.period.from) / control.every + 1e-12) + 1));
}

/// The quantities that follow from the timetable, for a control that its rule stops at `stop`.
PerItem planned_by(const Control& control, double time, double stop) {
  PerItem quantities{};
  if (time < control.period.from * (1 - 1e-13)) return quantities;
  const double until = std::min(time, stop);
  quantities[Item::fixed] = 1;
  quantities[Item::year] = std::max(0.0, std::min(until, control.period.to) - control.period.from);
  for (const scenario::Trap& trap : control.traps) {
    const Sessions sessions(control, trap);
    quantities[Item::night] += sessions.nights_by(until);
    quantities[Item::check] += sessions.checks_by(time, stop);
  }
  const double passes = control.kind == Control::Kind::fraction ? passes_by(control, until) : 1;
  const double rounds = control.traps.empty()
                            ? 0
                            : quantities[Item::check] / static_cast<double>(control.traps.size());
  quantities[Item::hectare] = passes * control.hectares;
  quantities[Item::kilometre] = std::max(passes, rounds) * control.kilometres;
  return quantities;
}

double amount_by(const scenario::RunConfig& config, const State& state, std::size_t c,
                 PerItem Control::*prices) {
  const Control& control = config.controls[c];
  if (control.*prices == PerItem{}) return 0;
  PerItem quantities = planned_by(control, state.time, state.stop_of(config.lead_of(c)));
  quantities[Item::animal] = state.removed[c];
  for (std::size_t year = 0; c < state.used.size() && year < state.used[c].size(); ++year) {
    for (const std::size_t item : {Item::night, Item::check})
      quantities[item] += state.used[c][year][item];
  }
  return scenario::amount_of(control.*prices, quantities);
}

double price(const scenario::Fence& fence, double time) {
  return time >= fence.period.from ? fence.cost : 0;
}

double correction(const State& state, std::size_t k) {
  return state.cost_corrections.empty() ? 0 : state.cost_corrections[k];
}

/// The species of one section share an entry.
void add_entry(CostEntry entry, bool may_be_listed, std::vector<CostEntry>& entries) {
  const auto listed =
      !may_be_listed ? entries.end() : std::ranges::find_if(entries, [&](const CostEntry& other) {
        return other.year == entry.year && other.item == entry.item && other.name == entry.name;
      });
  if (listed == entries.end()) return entries.push_back(std::move(entry));
  listed->quantity += entry.quantity;
  listed->cost += entry.cost;
  listed->person_days += entry.person_days;
}

std::size_t year_of(double time, double period) {
  return static_cast<std::size_t>(time / period * (1 + 1e-11));
}

}  // namespace

double control_cost(const scenario::RunConfig& config, const State& state, std::size_t control) {
  return amount_by(config, state, control, &Control::money) + correction(state, control);
}

double control_person_days(const scenario::RunConfig& config, const State& state,
                           std::size_t control) {
  return amount_by(config, state, control, &Control::person_days) +
         correction(state, config.controls.size() + config.fences.size() + control);
}

double fence_cost(const scenario::RunConfig& config, const State& state, std::size_t fence) {
  return price(config.fences[fence], state.time) +
         correction(state, config.controls.size() + fence);
}

void keep_costs(const scenario::RunConfig& before, const scenario::RunConfig& after, State& state) {
  const std::size_t controls = before.controls.size();
  const std::size_t fences = before.fences.size();
  state.cost_corrections.resize(2 * controls + fences);
  for (std::size_t c = 0; c < controls; ++c) {
    const auto excess = [&](PerItem Control::*prices) {
      return amount_by(before, state, c, prices) - amount_by(after, state, c, prices);
    };
    // A control that has not begun is charged in full under the new values.
    if (state.time < before.controls[c].period.from && state.time <= after.controls[c].period.from)
      continue;
    state.cost_corrections[c] += excess(&Control::money);
    state.cost_corrections[controls + fences + c] += excess(&Control::person_days);
  }
  for (std::size_t f = 0; f < fences; ++f) {
    // So is a fence that was not yet built.
    if (state.time < before.fences[f].period.from) continue;
    state.cost_corrections[controls + f] +=
        price(before.fences[f], state.time) - price(after.fences[f], state.time);
  }
}

double cost_period(const scenario::RunConfig& config) {
  return config.time.end > limits::capped_years * config.year ? config.time.end : config.year;
}

void book_usage(const scenario::RunConfig& config, std::size_t control, std::size_t item,
                double quantity, scenario::Period when, Usage& used) {
  const double period = cost_period(config);
  const std::size_t first = year_of(when.from, period);
  const std::size_t last = std::max(first, year_of(when.to * (1 - 2e-11), period));
  used.resize(config.controls.size());
  used[control].resize(std::max(used[control].size(), last + 1));
  for (std::size_t year = first; year <= last; ++year) {
    const double start = static_cast<double>(year) * period;
    const double overlap = std::min(when.to, start + period) - std::max(when.from, start);
    used[control][year][item] +=
        first == last ? quantity : quantity * overlap / (when.to - when.from);
  }
}

void book_animals(const scenario::RunConfig& config, std::span<const double> removed, double time,
                  std::vector<double>& booked, double& booked_at, Usage& used) {
  const double since = std::exchange(booked_at, time);
  for (std::size_t c = 0; c < removed.size(); ++c) {
    const Control& control = config.controls[c];
    if (!has_price(control, Item::animal)) continue;
    booked.resize(removed.size());
    if (removed[c] == booked[c]) continue;
    const double from = std::clamp(control.period.from, since, time);
    book_usage(config, c, Item::animal, removed[c] - std::exchange(booked[c], removed[c]),
               {from, std::clamp(control.period.to, from, time)}, used);
  }
}

std::vector<CostEntry> cost_entries(const scenario::RunConfig& config, double time,
                                    std::span<const double> stops, const Usage& used) {
  const double period = cost_period(config);
  const std::size_t years = year_of(time * (1 - 2e-11), period) + 1;
  std::vector<CostEntry> entries;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    const Control& control = config.controls[c];
    if (control.period.from > time ||
        (control.money == PerItem{} && control.person_days == PerItem{}))
      continue;
    const double stop = stops.empty() ? HUGE_VAL : stops[config.lead_of(c)];
    const bool is_single = control.is_single_fraction();
    const std::size_t first = std::min(year_of(control.period.from, period), years - 1);
    const std::size_t last =
        std::clamp(year_of(std::min(control.period.to, time) * (1 - 2e-11), period), first,
                   is_single ? first : years - 1);
    PerItem before{};
    for (std::size_t year = first; year <= last; ++year) {
      const double end = year == last ? time : static_cast<double>(year + 1) * period * (1 - 1e-10);
      const double start = std::max(static_cast<double>(year) * period, control.period.from);
      const double middle =
          std::midpoint(start, std::max(start, std::min({end, stop, control.period.to})));
      PerItem so_far = planned_by(control, end, stop);
      for (std::size_t k = 0; c < used.size() && k < used[c].size() && (k <= year || year == last);
           ++k)
        std::ranges::transform(so_far, used[c][k], so_far.begin(), std::plus());
      for (std::size_t item = 0; item < Item::count; ++item) {
        const bool is_once = item == Item::fixed ||
                             (item == Item::hectare && control.kind != Control::Kind::fraction);
        if (!has_price(control, item) || (is_once && year > first)) continue;
        const double quantity = so_far[item] - before[item];
        add_entry({year, control.name, item, quantity, quantity * control.money[item],
                   quantity * control.person_days[item],
                   is_once || is_single ? control.period.from : middle},
                  control.member > 0, entries);
      }
      before = so_far;
    }
  }
  for (const scenario::Fence& fence : config.fences) {
    if (fence.cost != 0 && fence.period.from <= time)
      entries.push_back({std::min(year_of(fence.period.from, period), years - 1), fence.name,
                         Item::fixed, 1, fence.cost, 0, fence.period.from});
  }
  std::ranges::stable_sort(entries, {}, &CostEntry::year);
  return entries;
}

}  // namespace skerry::solver
