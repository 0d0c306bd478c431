// Public interface: what `skerry verify` does.
#pragma once

#include <skerry/study/study.h>

namespace skerry {

/// Set its members by name; more may be added.
class VerifyOptions {
 public:
  /// Of a finished run of the same scenario, whose report then shows the errors. May be empty.
  std::filesystem::path directory;
  bool must_match = true;  ///< refuse, rather than pass over, a directory that holds no such run
  Notify notify;
  std::function<void(double)> progress;  ///< the share of the work done
  StopCheck should_stop;
};

/// docs/accuracy.md describes the result.
Findings verify(const Study& study, const VerifyOptions& options = {});

}  // namespace skerry
