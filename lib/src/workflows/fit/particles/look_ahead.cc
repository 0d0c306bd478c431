#include "workflows/fit/particles/look_ahead.h"

#include <algorithm>

namespace skerry::workflows {
namespace {

/// The rows say little of the last few animals.
constexpr double a_few = 20;
/// With this slope the logistic function is close to the normal distribution function.
constexpr double logistic_slope = 1.7;

}  // namespace

LookAhead::LookAhead(std::span<const Leg> legs) : outlooks_(legs.size()) {
  for (std::size_t stop = legs.size(); stop-- > 1;) {
    const Leg& leg = legs[stop];
    const Outlook& next = outlooks_[stop];
    if (!(leg.growth > 0)) continue;
    const double needed = std::max(next.needed + leg.caught - leg.arrivals, 0.0) / leg.growth;
    const double variance =
        next.variance + leg.arrivals + needed * (leg.variance + needed * leg.variance_of_years);
    outlooks_[stop - 1] = {needed, variance / (leg.growth * leg.growth),
                           std::min(next.spare, a_few + 2 * leg.likely) / leg.growth};
  }
}

// The guess is the chance of supplying the catches, times a Student's t density of the surplus.
double LookAhead::log_weight(std::size_t stop, double total) const {
  const auto [needed, variance, spare] = outlooks_[stop];
  const double deviation = std::sqrt(variance + 1);
  const double lack = logistic_slope * (needed - total) / deviation;
  const double surplus = std::max(total - needed, 0.0) / std::hypot(deviation, spare);
  const double log_supply =
      needed > 0 ? -std::max(lack, 0.0) - std::log1p(std::exp(-std::abs(lack))) : 0;
  return log_supply - 4 * std::log1p(surplus * surplus / 8);
}

}  // namespace skerry::workflows
