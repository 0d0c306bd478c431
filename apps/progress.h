#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace skerry::app {

/// Shows the progress and the time left on standard error. A terminal gets one line that is
/// redrawn, and a log gets a new line for each tenth of the work.
class Progress {
 public:
  /// `label` is printed before the count, as in "t = ". If it is empty, no count is printed.
  explicit Progress(std::string label) : label_(std::move(label)) {}
  void operator()(double done, double whole);

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  std::optional<Clock::time_point> started_;
  Clock::time_point shown_;
  double first_done_ = 0;
  int tenths_ = 0;
};

/// Shows a Progress for each stage of the work that lasts more than a second.
class StagedProgress {
 public:
  void operator()(const std::string& stage, double done, double whole);

 private:
  std::string stage_;
  std::chrono::steady_clock::time_point started_;
  std::optional<Progress> shown_;
};

}  // namespace skerry::app
