// Assertions. They are cheap and stay enabled in release builds, because an exception is better
// than a wrong answer.
#pragma once

#include <stdexcept>
#include <string>

namespace skerry {

/// Throws std::logic_error unless `holds`. `claim` states the assumption, for the message.
inline void ensure(bool holds, const char* claim) {
  if (!holds)
    throw std::logic_error(std::string("a fault in Skerry; please report it. It relied on this: ") +
                           claim);
}

}  // namespace skerry
