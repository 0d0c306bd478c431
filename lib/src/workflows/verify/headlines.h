// A run's headline figures, with the rounding to its steps taken out.
#pragma once

#include "output/census.h"
#include "solver/evolution.h"

namespace skerry::workflows {

class Headlines {
 public:
  static constexpr std::array kinds = {"final_total", "peak_total", "arrival", "extinction"};
  /// In that order. Times are NaN for what has not happened.
  using Figures = std::array<double, kinds.size()>;

  /// Of one species in one zone.
  struct Entry {
    std::string species;
    std::string zone;
    std::string fate;
    Figures reported;  ///< as `skerry run` gives them
    Figures between;   ///< with peaks and times interpolated between the steps
  };

  explicit Headlines(const solver::Evolution& evolution);

  /// At the start, and after every step.
  void observe(const solver::State& state);

  [[nodiscard]] std::vector<Entry> entries() const;
  [[nodiscard]] const output::Census& census() const { return census_; }

 private:
  struct Track {
    std::array<double, 3> totals{};  ///< the latest last
    double margin = 0;
    Figures between = {0, 0, NAN, NAN};
  };

  const solver::Evolution& evolution_;
  output::Census census_;
  std::array<double, 3> times_{};
  std::vector<std::vector<Track>> tracks_;  ///< [species][zone]
};

}  // namespace skerry::workflows
