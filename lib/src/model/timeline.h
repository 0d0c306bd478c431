// Data through time as a variable: a series of values, or a stack of rasters.
#pragma once

#include "formula/expression.h"

namespace skerry::model {

class Timeline {
 public:
  /// `times` rise. Each value is `held` until the next, or joined to it by a straight line; the
  /// first and last hold beyond them. With a `period`, which the times must span less than, the
  /// series repeats instead.
  Timeline(std::vector<double> times, std::vector<double> values, bool held,
           std::optional<double> period);
  /// Each of `maps` is a variable of position, and holds from its time until the next.
  Timeline(const std::vector<double>& times, std::vector<std::string> maps,
           std::optional<double> period);

  [[nodiscard]] formula::Expression expression(formula::Graph& graph) const;

 private:
  using Stairs = std::shared_ptr<const formula::Staircase>;

  Stairs values_;
  Stairs rises_;  ///< to the next row; these three only for straight lines
  Stairs starts_;
  Stairs lengths_;
  std::vector<std::string> maps_;
  double first_time_;
  std::optional<double> period_;
};

}  // namespace skerry::model
