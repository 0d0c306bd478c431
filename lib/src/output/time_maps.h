// Maps of the time at which each species arrives at each node, and at which it dies out there.
#pragma once

#include "output/census.h"

namespace skerry::output {

class TimeMaps {
 public:
  explicit TimeMaps(const solver::DiscreteProblem& problem);

  void observe(const solver::State& state, const Census& census);

  /// The arrival times of all species, then their local extinction times. NaN means no such event.
  [[nodiscard]] const std::vector<solver::Field>& fields() const { return times_; }
  [[nodiscard]] std::vector<std::string> names() const;
  void restore(std::vector<solver::Field> fields);

 private:
  const solver::DiscreteProblem& problem_;
  std::vector<solver::Field> times_;
  std::vector<std::vector<unsigned char>> present_;  ///< [species][node]
};

}  // namespace skerry::output
