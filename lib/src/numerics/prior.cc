#include "numerics/prior.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace skerry::numerics {
namespace {

using Kind = Distribution::Kind;

}  // namespace

Prior::Prior(const Distribution& distribution, double least, double most, double first_guess)
    : low(least), high(most), guess(first_guess), distribution_(distribution) {
  if (is_logarithmic()) low = std::max(low, 0.0);
  if (distribution.kind == Kind::uniform || distribution.kind == Kind::loguniform) {
    low = std::max(low, distribution.first);
    high = std::min(high, distribution.second);
  }
  first_share_ = share_below(low);
  kept_share_ = share_below(high) - first_share_;
  if (!(kept_share_ > 1e-9))
    throw InputError(
        "this prior lies outside the values that the parameter can have. Move it, or widen the "
        "Range.");
  if (!(guess >= low && guess <= high) || (is_logarithmic() && guess == 0)) guess = quantile(0.5);
  // A prior that is narrow beside its distance from 0 is taken to describe a position or a date.
  // Any other may span many orders of magnitude.
  const bool is_location = std::abs(quantile(0.5)) > 4 * width();
  centre_ = is_location ? quantile(0.5) : 0;
  unit_ = is_location  ? width()
          : guess == 0 ? width() / 10
                       : std::min(width(), std::abs(guess) / (low < 0 && high > 0 ? 1 : 10));
}

bool Prior::is_logarithmic() const {
  return distribution_.kind == Kind::lognormal || distribution_.kind == Kind::loguniform;
}

double Prior::share_below(double value) const {
  const auto [kind, first, second] = distribution_;
  if (kind == Kind::uniform) return (value - first) / (second - first);
  if (kind == Kind::loguniform) return std::log(value / first) / std::log(second / first);
  return std::erfc((first - (kind == Kind::normal ? value : std::log(value))) / second /
                   std::numbers::sqrt2) /
         2;
}

double Prior::quantile(double share) const {
  return std::clamp(
      distribution_.quantile(std::clamp(first_share_ + share * kept_share_, 1e-300, 1 - 1e-16)),
      low, high);
}

double Prior::log_density(double value) const {
  if (!(value >= low && value <= high) || (is_logarithmic() && value == 0)) return -HUGE_VAL;
  const auto [kind, first, second] = distribution_;
  const double stretch = (is_logarithmic() ? value : 1) * kept_share_;
  if (kind == Kind::uniform) return -std::log(stretch * (second - first));
  if (kind == Kind::loguniform) return -std::log(stretch * std::log(second / first));
  const double score = ((kind == Kind::normal ? value : std::log(value)) - first) / second;
  return -score * score / 2 - std::log(stretch * second * std::sqrt(2 * std::numbers::pi));
}

double Prior::derivative(double value) const {
  const auto [kind, first, second] = distribution_;
  if (kind == Kind::uniform) return 0;
  if (kind == Kind::normal) return (first - value) / (second * second);
  return ((kind == Kind::lognormal ? (first - std::log(value)) / (second * second) : 0) - 1) /
         value;
}

Prior Prior::linearised_at(double value) const {
  Prior linear = *this;
  linear.is_linear_ = !is_logarithmic();
  linear.centre_ = value;
  linear.unit_ = from_search(to_search(value)).derivative;
  return linear;
}

Prior Prior::with_open_coordinate() const {
  Prior open = *this;
  open.is_open_ = true;
  return open;
}

double Prior::to_search(double value) const {
  if (is_linear_) return (value - centre_) / unit_;
  return is_logarithmic() ? std::log(value) : std::asinh((value - centre_) / unit_);
}

Prior::Mapped Prior::from_search(double z) const {
  if (is_linear_) return {std::clamp(centre_ + unit_ * z, low, high), unit_};
  const double value = z <= to_search(low)    ? low
                       : z >= to_search(high) ? high
                       : is_logarithmic()     ? std::exp(z)
                                              : centre_ + unit_ * std::sinh(z);
  return {std::clamp(value, low, high), is_logarithmic() ? value : unit_ * std::cosh(z)};
}

double Prior::to_unconstrained(double value) const {
  const auto base = [&](double x) { return is_logarithmic() ? std::log(x) : x; };
  const double above = base(value) - base(low);
  const double below = base(high) - base(value);
  if (is_open_ || (std::isinf(above) && std::isinf(below))) return base(value);
  return (std::isinf(above) ? 0 : std::log(above)) - (std::isinf(below) ? 0 : std::log(below));
}

Prior::Mapped Prior::from_unconstrained(double w) const {
  const double a = is_open_ ? -HUGE_VAL : is_logarithmic() ? std::log(low) : low;
  const double b = is_open_ ? HUGE_VAL : is_logarithmic() ? std::log(high) : high;
  Mapped base{w, 1, 0};
  if (std::isfinite(a) && std::isfinite(b)) {
    const double share = 1 / (1 + std::exp(-w));
    base = {a + (b - a) * share, (b - a) * share / (1 + std::exp(w)), 1 - 2 * share};
  } else if (std::isfinite(a)) {
    base = {a + std::exp(w), std::exp(w), 1};
  } else if (std::isfinite(b)) {
    base = {b - std::exp(-w), std::exp(-w), -1};
  }
  if (!is_logarithmic()) return base;
  const double value = std::exp(base.value);
  return {value, value * base.derivative, base.derivative + base.bend};
}

}  // namespace skerry::numerics
