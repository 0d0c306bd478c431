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

  /// How the gradient by a number is found. The adjoint knows the amounts of impulses and quotas,
  /// the prices, and where released animals arrive. Anything else needs finite differences.
  enum class Derivative { by_differences, by_adjoint };

  /// Puts a number in its place, and refuses it if it does not fit those assigned before.
  using Assign = std::function<void(RunConfig&, double)>;

  /// Assigns the number at once; a formula as NaN.
  void add(const Setting& text, Range range, const model::Statement& statement, RunConfig& config,
           Assign assign, Derivative derivative = Derivative::by_differences);

  [[nodiscard]] const std::vector<Setting>& formulas() const { return formulas_; }

  /// [formula]
  [[nodiscard]] const std::vector<Derivative>& derivatives() const { return derivatives_; }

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
  std::vector<Derivative> derivatives_;
};

}  // namespace skerry::scenario
