#include "stochastic/campaign/assumptions.h"

#include "formula/parser.h"
#include "support/limits.h"

namespace skerry::stochastic {
namespace {

/// Whether a control could have a Variation, and states none.
/// Cohorts cannot have traits, so a species with Ages must be individuals whenever this acts.
bool can_vary(const scenario::Control& control, const scenario::RunConfig& config) {
  // A fit has explained its data with the controls as they are.
  const bool is_fitted =
      control.last_recorded_catch > 0 ||
      (!config.known_totals.empty() && control.period.to <= config.known_totals.back().time);
  if (is_fitted || !control.method || !config.chance.has_individuals(control.species) ||
      control.period.from > config.time.end ||
      !config.methods[*control.method].typed.front().value.empty())
    return false;
  return !config.ages_of(control.species) ||
         (config.chance.from == 0 &&
          std::ranges::count(formula::identifiers_in(control.rate.value), "age") == 0);
}

/// Draws again until the value is possible, which truncates the distribution.
double draw_below(const Distribution& distribution, double limit, RandomStream& stream) {
  while (true) {
    if (const double value = distribution.quantile(stream.uniform()); value > 0 && value < limit)
      return value;
  }
}

}  // namespace

bool assumes_identical_animals(const scenario::RunConfig& config) {
  return std::ranges::any_of(config.controls, [&](const scenario::Control& control) {
    return control.removes && can_vary(control, config);
  });
}

void assume_usual_variation(scenario::RunConfig& config) {
  const auto room = [&] {
    return std::cmp_less(std::ranges::count_if(config.methods, &scenario::Method::has_traits),
                         limits::methods);
  };
  config.surveys.clear();
  std::optional<std::size_t> last;
  for (scenario::Control& control : config.controls) {
    if (!can_vary(control, config)) continue;
    // An animal has room for only so many traits. Further controls share the last method.
    if (last && !room() && !config.has_traits(control)) control.method = last;
    if (!room() && !config.has_traits(control)) continue;
    config.methods[*control.method].variation = usual_variation;
    last = control.method;
  }
}

void draw_devices(scenario::RunConfig& config, RandomKey random_key) {
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    scenario::Control& control = config.controls[c];
    RandomStream stream(random_key, RandomUse::devices, 0, c);
    const auto draw = [&](const std::optional<Distribution>& distribution, double limit,
                          double scenario::Trap::*member) {
      if (!distribution) return;
      const double value = draw_below(*distribution, limit, stream);
      for (scenario::Trap& trap : control.traps) trap.*member = value;
    };
    draw(control.uncertain_g0, 1, &scenario::Trap::g0);
    draw(control.uncertain_sigma, HUGE_VAL, &scenario::Trap::sigma);
  }
}

}  // namespace skerry::stochastic
