// The numbers of releases, controls, fences and thresholds. Each may be a formula of parameters,
// which is evaluated anew for each run.
#pragma once

#include "model/equations.h"
#include "scenario/run_config.h"

#include <functional>
#include <map>

namespace skerry::scenario {

class EventNumbers {
 public:
  /// A `time` may be a date too; a `time_in_run` is not before the start.
  enum class Range { any, non_negative, positive, time, time_in_run };

  /// How derivatives with respect to a number are found. The adjoint covers the amounts of impulses
  /// and quotas, prices, and release positions. Everything else needs finite differences.
  /// A result changes in steps with a number that has `none`, such as the Spacing of traps.
  enum class Derivative { by_differences, by_adjoint, none };

  /// Stores a number in the run configuration, and refuses it if it conflicts with earlier ones.
  using Assign = std::function<void(RunConfig&, double)>;

  /// Registers a number and assigns it at once. A formula is NaN until assign() is called.
  void add(const Setting& text, Range range, const model::Statement& statement, RunConfig& config,
           Assign assign, Derivative derivative = Derivative::by_differences);

  /// Stores [year] a number as a multiple of its value in a usual year.
  using AssignYears = std::function<void(RunConfig&, const std::vector<double>&)>;
  /// Lets the formula with this index, if there is one, use the parameters of Years.
  void allow_years(std::size_t formula, AssignYears assign) {
    if (formula < formulas_.size()) yearly_[formula] = std::move(assign);
  }
  /// By formula.
  [[nodiscard]] const std::map<std::size_t, AssignYears>& yearly() const { return yearly_; }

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
  std::map<std::size_t, AssignYears> yearly_;
};

}  // namespace skerry::scenario
