// Assertions. They are cheap, and stay on in a release: an exception is better than a wrong answer.
#pragma once

#include <stdexcept>
#include <string>

namespace skerry {

/// `claim` says what the code relies on.
inline void ensure(bool holds, const char* claim) {
  if (!holds)
    throw std::logic_error(std::string("a fault in Skerry; please report it. It relied on this: ") +
                           claim);
}

}  // namespace skerry
