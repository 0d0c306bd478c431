#include "solver/costs.h"

#include "solver/traps/sessions.h"

#include <algorithm>

namespace skerry::solver {
namespace {

double price(const scenario::Control& control, double removed, double time) {
  double nights = 0;
  for (const scenario::Trap& trap : control.traps)
    nights += Sessions(control, trap).nights_by(time);
  return control.cost * removed + control.cost_per_night * nights +
         control.cost_per_year *
             std::max(0.0, std::min(time, control.period.to) - control.period.from);
}

double price(const scenario::Fence& fence, double time) {
  return time >= fence.period.from ? fence.cost : 0;
}

double correction(const State& state, std::size_t k) {
  return state.cost_corrections.empty() ? 0 : state.cost_corrections[k];
}

}  // namespace

double control_cost(const scenario::RunConfig& config, const State& state, std::size_t control) {
  return price(config.controls[control], state.removed[control], state.time) +
         correction(state, control);
}

double fence_cost(const scenario::RunConfig& config, const State& state, std::size_t fence) {
  return price(config.fences[fence], state.time) +
         correction(state, config.controls.size() + fence);
}

void keep_costs(const scenario::RunConfig& before, const scenario::RunConfig& after, State& state) {
  const std::size_t controls = before.controls.size();
  state.cost_corrections.resize(controls + before.fences.size());
  for (std::size_t c = 0; c < controls; ++c) {
    state.cost_corrections[c] += price(before.controls[c], state.removed[c], state.time) -
                                 price(after.controls[c], state.removed[c], state.time);
  }
  for (std::size_t f = 0; f < before.fences.size(); ++f) {
    // A fence that was not yet built is charged in full under the new values.
    if (state.time < before.fences[f].period.from) continue;
    state.cost_corrections[controls + f] +=
        price(before.fences[f], state.time) - price(after.fences[f], state.time);
  }
}

}  // namespace skerry::solver
