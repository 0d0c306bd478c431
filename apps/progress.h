#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace skerry::app {

/// Shows how far the work is and the time left, on standard error: as one line that is redrawn on
/// a terminal, and as a line for each tenth in a log.
class Progress {
 public:
  /// `label` stands before the count, as in "t = ". With none, there is no count.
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

/// The same for work in stages. Those that are over within a second are not shown.
class StagedProgress {
 public:
  void operator()(const std::string& stage, double done, double whole);

 private:
  std::string stage_;
  std::chrono::steady_clock::time_point started_;
  std::optional<Progress> shown_;
};

}  // namespace skerry::app
