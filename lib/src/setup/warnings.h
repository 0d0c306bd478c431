#pragma once

#include <skerry/support/error.h>
#include "support/communicator.h"

#include <set>
#include "support/diagnostics.h"

namespace skerry::setup {

/// Returns `notify`, or a listener that does nothing if `notify` is empty or this is not the root.
Notify listener(const Notify& notify, const Communicator& communicator = {});

/// Forwards each distinct diagnostic once, and collects the warnings for a command's JSON output.
class Warnings {
 public:
  /// `known` are warnings that have already been reported.
  explicit Warnings(Notify notify, const Diagnostics& known = {})
      : notify_(std::move(notify)), heard_(known) {
    for (const Diagnostic& diagnostic : known) said_.insert(diagnostic.text());
  }

  /// The listener is valid while this object lives.
  [[nodiscard]] Notify listener();
  [[nodiscard]] const Diagnostics& heard() const { return heard_; }

 private:
  Notify notify_;
  Diagnostics heard_;
  std::set<std::string> said_;
};

}  // namespace skerry::setup
