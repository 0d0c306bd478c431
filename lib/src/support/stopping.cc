#include "support/stopping.h"

#include <skerry/support/error.h>

#include <utility>

namespace skerry {
namespace {

thread_local const std::function<bool()>* current_check = nullptr;

}  // namespace

void with_stop_check(const std::function<bool()>& should_stop, const std::function<void()>& work) {
  struct Restore {
    const std::function<bool()>* outer;
    ~Restore() { current_check = outer; }
  };
  const Restore restore{std::exchange(current_check, should_stop ? &should_stop : current_check)};
  work();
}

bool is_asked_to_stop() { return current_check != nullptr && (*current_check)(); }

void stop_if_asked() {
  if (is_asked_to_stop()) throw Stopped();
}

}  // namespace skerry
