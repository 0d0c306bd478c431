// Cancellation of long computations, without passing a callback down to every loop.
#pragma once

#include <functional>

namespace skerry {

/// Runs `work`. Meanwhile, stop_if_asked() and is_asked_to_stop() on this thread call
/// `should_stop`. If `should_stop` is empty, any enclosing check stays in force.
void with_stop_check(const std::function<bool()>& should_stop, const std::function<void()>& work);

/// Whether a stop has been requested. Use this in code that exceptions must not pass through.
bool is_asked_to_stop();

/// Throws Stopped if a stop has been requested.
void stop_if_asked();

}  // namespace skerry
