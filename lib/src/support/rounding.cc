#include "support/rounding.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace skerry {

std::string with_error(double value, double error) {
  const auto written = [](double number, int digits) {
    const bool is_whole =
        std::abs(number) >= std::min(1e3, std::pow(10, digits - 1)) && std::abs(number) < 1e9;
    return is_whole ? fmt::format("{:.0f}", number) : fmt::format("{:.{}g}", number, digits);
  };
  if (!(error > (std::abs(value) >= 1e4 && std::abs(value) < 1e9 ? 0.5 : 5e-5 * std::abs(value))) ||
      !std::isfinite(error))
    return written(value, 4);
  double unit = std::pow(10.0, std::floor(std::log10(error)));
  if (error < 2.9 * unit) unit /= 10;
  // A value far below its error keeps one digit.
  const double place =
      value == 0 ? unit : std::min(unit, std::pow(10.0, std::floor(std::log10(std::abs(value)))));
  return written(place * std::round(value / place), 9) + " ± " +
         written(unit * std::ceil(error / unit - 1e-9), 2);
}

}  // namespace skerry
