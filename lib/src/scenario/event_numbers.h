// The numbers of releases, controls, fences and thresholds. Each may be a formula of parameters,
// and then has a value only in a run.
#pragma once

#include "model/equations.h"
#include "scenario/run_config.h"

#include <functional>

namespace skerry::scenario {

class EventNumbers {
 public:
  /// A `time` may be a date too; a `time_in_run` is not before the start.
  enum class Range { any, non_negative, positive, time, time_in_run };

  /// Puts a number in its place, and refuses it if it does not fit those assigned before.
  using Assign = std::function<void(RunConfig&, double)>;

  /// Assigns the number at once; a formula as NaN.
  void add(const Setting& text, Range range, const model::Statement& statement, RunConfig& config,
           Assign assign);

  [[nodiscard]] const std::vector<Setting>& formulas() const { return formulas_; }

  /// Assigns every number again, in order, given the value of each of formulas().
  void assign(std::span<const double> values, RunConfig& config) const;

 private:
  struct Number {
    std::optional<double> literal;
    Range range;
    Assign assign;
  };

  std::vector<Number> numbers_;
  std::vector<Setting> formulas_;
};

}  // namespace skerry::scenario
