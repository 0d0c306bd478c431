#pragma once

#include <string>

namespace skerry {

/// Writes a value as `1230 ± 40`. The error is rounded up to one digit, or to two if the first is 1
/// or 2, and the value is rounded to the same place. An error that would not show in four digits is
/// left out.
std::string with_error(double value, double error);

}  // namespace skerry
