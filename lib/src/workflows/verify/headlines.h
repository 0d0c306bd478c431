// The main results of a run, whose errors `skerry verify` estimates. Peaks and times of events are
// also interpolated between steps, so that they are not rounded to the time steps.
#pragma once

#include "output/census.h"
#include "solver/evolution.h"

namespace skerry::workflows {

class Headlines {
 public:
  static constexpr std::array kinds = {"final_total", "peak_total", "arrival", "extinction"};
  /// One value for each of `kinds`. The time of an event that has not happened is NaN.
  using Figures = std::array<double, kinds.size()>;

  /// The results for one species in one zone.
  struct Entry {
    std::string species;
    std::string zone;
    std::string fate;
    Figures reported;  ///< as `skerry run` gives them
    Figures between;   ///< with peaks and times interpolated between the steps
  };

  explicit Headlines(const solver::Evolution& evolution);

  /// Call this at the start and after every step.
  void observe(const solver::State& state);

  [[nodiscard]] std::vector<Entry> entries() const;
  [[nodiscard]] const output::Census& census() const { return census_; }

 private:
  struct Track {
    std::array<double, 3> totals{};  ///< at the last three times, oldest first
    double margin = 0;
    Figures between = {0, 0, NAN, NAN};
  };

  const solver::Evolution& evolution_;
  output::Census census_;
  std::array<double, 3> times_{};
  std::vector<std::vector<Track>> tracks_;  ///< [species][zone]
};

}  // namespace skerry::workflows
