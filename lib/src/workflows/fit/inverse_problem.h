// A scenario's unknowns and observations as the target of a fit.
#pragma once

#include "numerics/prior.h"
#include "workflows/fit/observation_operator.h"

namespace skerry::workflows {

using numerics::Vector;

/// Its const methods may be called by any threads at once.
class InverseProblem {
 public:
  /// Refuses a scenario with nothing to fit, and one that cannot be run at the first guess. `setup`
  /// must outlive this object.
  InverseProblem(const setup::CompiledScenario& its_scenario, const Notify& notify,
                 Gradient::Method method = Gradient::Method::automatic);
  InverseProblem(const InverseProblem&) = delete;
  InverseProblem& operator=(const InverseProblem&) = delete;

  /// As Gradient's, which throws.
  double log_likelihood(const Vector& values, Vector* derivatives) const;

  struct Outcome {
    std::vector<Expectation> expected;  ///< [row]
    solver::State last;
  };
  [[nodiscard]] Outcome outcome(const Vector& values) const { return outcome(values, *current_); }

  /// A gradient needs steps that do not change with the values, so a mesh gets a fixed one.
  [[nodiscard]] std::optional<double> step() const { return current_->step; }
  [[nodiscard]] bool chooses_step() const { return step() && !compiled.config().time.step; }
  /// How far the expectations move if the step is halved, in standard errors of the data. It bounds
  /// how far any estimate moves in its own.
  [[nodiscard]] double step_error(const Vector& values) const;
  void halve_step();

  /// The adjoint's error on a way from `values` of about `shifts`, as a share of its terms. NaN
  /// if no values near there can be run.
  [[nodiscard]] double gradient_error(const Vector& values, const Vector& shifts) const;
  void use_differences();
  [[nodiscard]] std::vector<std::string> by_differences() const {
    return current_->gradient.by_differences();
  }

  [[nodiscard]] formula::Values named(const Vector& values) const;

  const setup::CompiledScenario& compiled;
  const ObservationOperator observation_operator;
  std::vector<std::string> names;
  numerics::Target target;

 private:
  struct Resolution {
    Resolution(const InverseProblem& inverse_problem, std::optional<double> its_step);
    std::optional<double> step;
    ObservationOperator::Timetable timetable;
    Gradient gradient;
  };

  [[nodiscard]] Outcome outcome(const Vector& values, const Resolution& resolution) const;
  [[nodiscard]] Question question(const ObservationOperator::Timetable& timetable,
                                  std::optional<double> step) const;
  void set_priors();

  Gradient::Method method_;
  std::vector<double> guess_;
  std::vector<double> widths_;
  std::unique_ptr<Resolution> current_;
};

/// Up to this step_error(), the step does not matter.
constexpr double allowed_step_error = 0.2;

}  // namespace skerry::workflows
