// Locations in the user's input, and errors that cite them.
#pragma once

#include <skerry/support/error.h>

#include <string>

namespace skerry {

/// The location of something that the user wrote. Any member may be empty.
struct Place {
  std::string file;
  int line = 0;
  std::string key = {};
  std::string working_directory = {};  ///< at the time of reading, since it may change later
};

/// A piece of the user's text, with its origin for error messages.
struct Setting {
  std::string value;
  Place place = {};
};

/// Formats the place as "file:line: key".
std::string describe(const Place& place);

/// Throws an InputError whose message starts with the place.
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
