#pragma once

#include <skerry/support/error.h>
#include "support/communicator.h"

#include <set>
#include "support/diagnostics.h"

namespace skerry::setup {

/// `notify`, or a listener that ignores everything if that is empty or this is not the first rank.
Notify listener(const Notify& notify, const Communicator& communicator = {});

/// Passes each note on once, and keeps those that are warnings, for a command's JSON.
class Warnings {
 public:
  /// `known` are warnings that have been passed on already.
  explicit Warnings(Notify notify, const Diagnostics& known = {})
      : notify_(std::move(notify)), heard_(known) {
    for (const Diagnostic& diagnostic : known) said_.insert(diagnostic.text());
  }

  /// It is valid while this object lives.
  [[nodiscard]] Notify listener();
  [[nodiscard]] const Diagnostics& heard() const { return heard_; }

 private:
  Notify notify_;
  Diagnostics heard_;
  std::set<std::string> said_;
};

}  // namespace skerry::setup
