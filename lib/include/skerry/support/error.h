// Public interface.
#pragma once

#include <functional>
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

/// Receives one sentence about something that was assumed, repaired or looks doubtful.
using Notify = std::function<void(const std::string&)>;

}  // namespace skerry
