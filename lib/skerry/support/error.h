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

/// Receives one sentence about something that was assumed, repaired or looks doubtful.
using Notify = std::function<void(const std::string&)>;

}  // namespace skerry
