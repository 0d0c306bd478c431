// Public interface.
#pragma once

#include <skerry/support/diagnostic.h>
#include <stdexcept>
#include <string>

namespace skerry {

/// Something the user gave is wrong. The message names the place and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by long work when its `should_stop` says so.
class Stopped : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "stopped on request"; }
};

}  // namespace skerry
