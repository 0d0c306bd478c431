// Public interface.
#pragma once

#include <skerry/support/diagnostic.h>
#include <stdexcept>
#include <string>

namespace skerry {

/// An error in the user's input. The message gives its location and a remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a long computation when its `should_stop` returns true.
class Stopped : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "stopped on request"; }
};

}  // namespace skerry
