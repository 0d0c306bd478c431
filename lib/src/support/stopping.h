// Stopping long work from outside, with no callback to pass down to every loop.
#pragma once

#include <functional>

namespace skerry {

/// Runs `work`, during which stop_if_asked() on this thread asks `should_stop`. That may be empty.
void with_stop_check(const std::function<bool()>& should_stop, const std::function<void()>& work);

/// For code that no exception may pass through.
bool is_asked_to_stop();

/// Throws Stopped.
void stop_if_asked();

}  // namespace skerry
