#include "setup/warnings.h"

#include "support/text.h"

#include <algorithm>
#include "support/diagnostics.h"

namespace skerry::setup {

Notify listener(const Notify& notify, const Communicator& communicator) {
  return notify && communicator.is_root() ? notify : ignore_diagnostic;
}

Notify Warnings::listener() {
  return [this](const Diagnostic& note) {
    if (!said_.insert(note.text()).second) return;
    if (note.is_warning()) heard_.push_back(note);
    notify_(note);
  };
}

}  // namespace skerry::setup
