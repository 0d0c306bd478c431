#include "workflows/fit/catch_bounds.h"

#include <fmt/format.h>
#include "support/text.h"

#include <fmt/format.h>

namespace skerry::workflows {
namespace {

using numerics::Vector;

/// A shortfall of less than this share of the catches is round-off.
constexpr double least_shortfall = 1e-11;

Vector with_value(Vector values, Eigen::Index k, double value) {
  values[k] = value;
  return values;
}

/// Whether `holds` is true at `values`, and also when any one unknown but `k` takes other values.
bool holds_throughout(const numerics::Target& target, const Vector& values, Eigen::Index k,
                      const std::function<bool(const Vector&)>& holds) {
  for (Eigen::Index other = 0; other < target.size(); ++other) {
    for (const double share : {0.3, 0.7}) {
      if (other != k && !holds(with_value(values, other, target.priors[other].quantile(share))))
        return false;
    }
  }
  return holds(values);
}

}  // namespace

double shortfall(const scenario::RunConfig& config, std::span<const double> removed, double time) {
  double sum = 0;
  for (std::size_t c = 0; c < config.controls.size(); ++c) {
    double caught = 0;
    for (const scenario::Catch& known : config.controls[c].catches)
      caught += known.time <= time * (1 + 1e-12) ? known.count : 0;
    if (removed[c] < caught * (1 - least_shortfall)) sum += caught - removed[c];
  }
  return sum;
}

void require_caught_animals(solver::Evolution& evolution, solver::State state) {
  const scenario::RunConfig& config = evolution.problem().config;
  for (const scenario::Control& control : config.controls) {
    for (const scenario::Catch& known : control.catches) {
      while (state.time < known.time * (1 - 1e-12) && !evolution.has_ended(state))
        evolution.step(state);
      if (const double lack = shortfall(config, state.removed, state.time); lack >= 0.5)
        refuse(control.place,
               fmt::format("by t = {:g}, these values give {:.3g} fewer animals than were caught. "
                           "Raise the initial number or the growth; or "
                           "estimate them with `skerry fit`, and run with --posterior.",
                           state.time, lack));
    }
  }
}

std::optional<double> least_for_catches(const numerics::Target& target, Eigen::Index k,
                                        const Probe& shortfall_at) {
  const auto at = [&](double value) { return shortfall_at(with_value(target.guess(), k, value)); };
  // The shortfall is then linear in the value, so a secant finds its root. A second one, over a
  // longer span, removes the round-off of the first.
  const double first = target.priors[k].quantile(1e-6);
  const double at_first = at(first);
  if (!(at_first > 0)) return std::nullopt;
  const auto root_through = [&](double second) {
    return first + (second - first) * at_first / (at_first - at(second));
  };
  const double rough = root_through(target.priors[k].quantile(1e-4));
  if (!(rough > first && rough < target.priors[k].high)) return std::nullopt;
  const double root = root_through(std::lerp(first, rough, 0.99));
  // A bound such as 50 should be that number exactly.
  const double least = number({fmt::format("{:.12g}", std::isfinite(root) ? root : first)});
  const auto is_bound = [&](const Vector& values) {
    return shortfall_at(values) == 0 &&
           shortfall_at(with_value(values, k, std::lerp(least, first, 1e-6))) > 0;
  };
  if (!holds_throughout(target, with_value(target.guess(), k, least), k, is_bound))
    return std::nullopt;
  return least;
}

std::optional<Vector> possible_guess(const numerics::Target& target, const Probe& shortfall_at) {
  Vector values = target.guess();
  double missing = shortfall_at(values);
  for (const double share : {0.5, 0.9, 0.1, 0.999, 0.001}) {
    for (Eigen::Index k = 0; k < target.size() && missing > 0; ++k) {
      const Vector tried = with_value(values, k, target.priors[k].quantile(share));
      if (const double found = shortfall_at(tried); found < missing)
        std::tie(values, missing) = std::pair(tried, found);
    }
  }
  return missing > 0 ? std::nullopt : std::optional(values);
}

std::optional<WholeNumber> whole_number_in(const numerics::Target& target, const Probe& total) {
  const Vector guess = target.guess();
  const double at_guess = total(guess);
  for (Eigen::Index k = 0; k < target.size() && at_guess > 0; ++k) {
    const double unit = number({fmt::format("{:.13g}", guess[k] / at_guess)});
    const auto is_proportional = [&](const Vector& values) {
      return std::abs(total(values) * unit - values[k]) < 1e-9 * values[k];
    };
    if (holds_throughout(target, with_value(guess, k, 1.37 * guess[k]), k, is_proportional))
      return WholeNumber{k, unit};
  }
  return std::nullopt;
}

}  // namespace skerry::workflows
