#pragma once

#include <skerry/support/error.h>

#include <string>

namespace skerry {

/// Where the user wrote something. Any part may be empty.
struct Place {
  std::string file;
  int line = 0;
  std::string key = {};
  std::string working_directory = {};  ///< when it was read; a program may change its own later
};

/// A piece of the user's text, with its origin for error messages.
struct Setting {
  std::string value;
  Place place = {};
};

/// "file:line: key"
std::string describe(const Place& place);

[[noreturn]] void refuse(const Place& place, const std::string& problem_and_remedy);

/// Calls `action`, and prefixes any InputError that it throws with `place`.
template <class Action>
auto blame(const Place& place, Action&& action) {
  try {
    return action();
  } catch (const InputError& error) {
    refuse(place, error.what());
  }
}

}  // namespace skerry
