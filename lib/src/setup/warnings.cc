#include "setup/warnings.h"

#include "support/text.h"

#include <algorithm>

namespace skerry::setup {

Notify listener(const Notify& notify, const Communicator& communicator) {
  return notify && communicator.is_root() ? notify : [](const std::string&) {};
}

Notify Warnings::listener() {
  return [this](const std::string& note) {
    const bool warns = note.starts_with("Warning") || note.find(": warning: ") != std::string::npos;
    if (!said_.insert(note).second) return;
    if (warns) heard_.push_back(decode(note));
    notify_(note);
  };
}

}  // namespace skerry::setup
