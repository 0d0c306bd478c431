// A time-dependent variable that is given by data: a series of values, or a stack of rasters.
#pragma once

#include "formula/expression.h"

namespace skerry::model {

class Timeline {
 public:
  /// `times` must increase. The series is piecewise constant if `held`, and otherwise piecewise
  /// linear. It is constant outside `times`, unless it repeats with a `period`, which must be
  /// longer than their span.
  Timeline(std::vector<double> times, std::vector<double> values, bool held,
           std::optional<double> period);
  /// Each of `maps` is a variable of position, and holds from its time until the next.
  Timeline(const std::vector<double>& times, std::vector<std::string> maps,
           std::optional<double> period);

  [[nodiscard]] formula::Expression expression(formula::Graph& graph) const;

 private:
  using Stairs = std::shared_ptr<const formula::Staircase>;

  Stairs values_;
  Stairs rises_;  ///< the change to the next row; these three are null if held
  Stairs starts_;
  Stairs lengths_;
  std::vector<std::string> maps_;
  double first_time_;
  std::optional<double> period_;
};

}  // namespace skerry::model
