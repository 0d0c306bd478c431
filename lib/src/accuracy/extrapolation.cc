#include "accuracy/extrapolation.h"

#include <algorithm>
#include <cmath>

namespace skerry::accuracy {

Remainder remainder_of(std::span<const double> values, double ratio) {
  if (values.size() < 2) return {};
  const double first = values[1] - values[0];
  if (values.size() == 2) return {first / (1 - ratio), std::abs(first) / 4};
  const double second = values[2] - values[1];
  if (second == 0) return {first, 0};
  // Cap the ratio: differences that do not shrink, as for a point release, have no finite sum.
  const double measured = second / first > 0 ? std::min(second / first, 0.75) : 0;
  const double rest = second * measured / (1 - measured);
  return {first + second + rest, std::max(std::abs(rest), std::abs(second) / 2) / 2};
}

}  // namespace skerry::accuracy
