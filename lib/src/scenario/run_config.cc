#include "scenario/run_config.h"

#include "support/text.h"

#include <fmt/format.h>

namespace skerry::scenario {

double round_class_width(double most, const Time& time) {
  most *= 1 + 1e-9;
  const double power = std::pow(10, std::floor(std::log10(most)));
  double width = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
  if (time.step && *time.step < width) width = *time.step * std::floor(width / *time.step + 1e-9);
  return number({fmt::format("{:.14g}", width)});
}

}  // namespace skerry::scenario
