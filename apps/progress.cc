#include "progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>

namespace skerry::app {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

void Progress::operator()(double done, double whole) {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const Clock::time_point now = Clock::now();
  if (!started_) {
    started_ = shown_ = now;
    first_done_ = done;
  }
  const double pause = std::chrono::duration<double>(now - shown_).count();
  const int tenths = static_cast<int>(10 * done / whole);
  const bool due = on_terminal ? pause > 0.1 : (tenths > tenths_ && pause > 0.1) || pause > 60;
  if (done < whole && (!due || done == first_done_)) return;
  shown_ = now;
  tenths_ = tenths;
  const double spent = std::chrono::duration<double>(now - *started_).count();
  const double left = done < whole ? spent * (whole - done) / (done - first_done_) : 0;
  const auto number = [](double value, int digits) {
    return value < 1e4 - 1 ? fmt::format("{:.{}g}", value, digits) : fmt::format("{:.0f}", value);
  };
  const std::string count =
      label_.empty() ? "" : fmt::format("{}{} of {}, ", label_, number(done, 4), number(whole, 6));
  const std::string line =
      fmt::format("{:3.0f}%  {}{} left", 100 * done / whole, count, duration_text(left));
  std::cerr << (on_terminal ? "\r\033[K" + line + (done < whole ? "\r" : "\n") : line + "\n")
            << std::flush;
}

void StagedProgress::operator()(const std::string& stage, double done, double whole) {
  const auto now = std::chrono::steady_clock::now();
  if (stage != stage_) {
    stage_ = stage;
    started_ = now;
    shown_.reset();
  }
  if (!shown_ && done < whole && now - started_ > std::chrono::seconds(1))
    shown_.emplace(stage + ": ");
  if (shown_) (*shown_)(done, whole);
}

}  // namespace skerry::app
