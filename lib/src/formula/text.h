// An expression as a formula that a person can read.
#pragma once

#include "formula/expression.h"

namespace skerry::formula {

/// Numbers have six digits. What lies deep within a very long formula is shown as `...`.
std::string to_text(Expression root);

}  // namespace skerry::formula
