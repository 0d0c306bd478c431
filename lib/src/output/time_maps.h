// When each species comes to each node, and when it goes.
#pragma once

#include "output/census.h"

namespace skerry::output {

class TimeMaps {
 public:
  explicit TimeMaps(const solver::DiscreteProblem& problem);

  void observe(const solver::State& state, const Census& census);

  /// Each species' arrival, then each one's local extinction; NaN where there was none.
  [[nodiscard]] const std::vector<solver::Field>& fields() const { return times_; }
  [[nodiscard]] std::vector<std::string> names() const;
  void restore(std::vector<solver::Field> fields);

 private:
  const solver::DiscreteProblem& problem_;
  std::vector<solver::Field> times_;
  std::vector<std::vector<unsigned char>> present_;  ///< [species][node]
};

}  // namespace skerry::output
