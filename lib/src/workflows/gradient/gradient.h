// A scalar functional of a run, and its gradient with respect to some of the parameters.
#pragma once

#include "adjoint/costate.h"
#include "workflows/gradient/derivative_methods.h"

namespace skerry::workflows {

/// An object evaluates one run only.
class Functional {
 public:
  Functional() = default;
  Functional(const Functional&) = delete;
  Functional& operator=(const Functional&) = delete;
  virtual ~Functional() = default;

  virtual void observe(std::size_t index, const solver::State& state) = 0;
  /// Called when the run has ended, with its time and its State::removed.
  virtual void conclude(double /*time*/, std::span<const double> /*removed*/) {}
  /// Called after that.
  virtual double value() = 0;
  /// Called after value(), for each observation in reverse order. Adds the partial derivatives with
  /// respect to the state to `costate`, and those with respect to the unknowns to `derivatives`.
  virtual void seed(std::size_t index, const solver::State& state, adjoint::Costate& costate,
                    std::span<double> derivatives) = 0;
};

struct GradientRequest {
  std::vector<std::string> unknowns;
  std::vector<double> widths;  ///< [unknown] the rough width of its range
  std::vector<double> observation_times;
  std::optional<double> step;  ///< overrides the scenario's time step
  std::function<std::unique_ptr<Functional>(std::span<const double> values)> functional;
  std::set<std::string> switching = {};  ///< unknowns that move a discontinuity of the functional
  std::optional<double> tolerance = {};  ///< overrides the scenario's Tolerance
  bool has_prices = false;               ///< the functional depends on the animals removed
};

/// May be used from several threads at once. The mesh must not be partitioned.
class Gradient {
 public:
  enum class Method { automatic, adjoint, differences };

  /// `compiled` must outlive this object. `typical` are values that can be run.
  Gradient(const setup::CompiledScenario& compiled, GradientRequest question,
           std::span<const double> typical, Method method = Method::automatic);

  /// Returns the value, and fills `derivatives` unless it is empty. Throws InputError for invalid
  /// values, and std::runtime_error if the run fails or takes 100 times the typical steps.
  double operator()(std::span<const double> values, std::span<double> derivatives = {}) const;

  /// Runs the scenario for another functional to observe, and returns the final state. `years` are
  /// further values, by scenario::key_of_year(); with them, `values` must have been checked.
  solver::State show(std::span<const double> values, Functional& functional,
                     const formula::Values& years = {}) const;
  /// Returns the run that show() makes, with the request's observation times, step and tolerance.
  [[nodiscard]] solver::ModelInstance instance(std::span<const double> values,
                                               const formula::Values& years = {}) const;
  [[nodiscard]] formula::Values named(std::span<const double> values) const;
  /// A run that takes more steps than this is given up.
  [[nodiscard]] std::uint64_t most_steps() const { return most_steps_; }

  /// Returns the unknowns that use finite differences, which cost at least two runs each.
  [[nodiscard]] std::vector<std::string> by_differences() const;

 private:
  [[nodiscard]] solver::Evolution evolution(std::span<const double> values) const {
    return compiled_.evolution(instance(values));
  }
  [[nodiscard]] double difference(std::span<const double> values, std::size_t unknown,
                                  const std::function<double(std::span<const double>)>& of,
                                  std::optional<double> middle = {}) const;
  [[nodiscard]] std::optional<double> across_steps(
      std::span<const double> values, std::size_t unknown,
      const std::function<double(std::span<const double>)>& of, double middle, double shift) const;
  double by_adjoint(std::span<const double> values, std::span<double> derivatives) const;

  const setup::CompiledScenario& compiled_;
  GradientRequest question_;
  std::vector<DerivativeMethod> methods_;
  std::vector<double> least_shifts_;  ///< [unknown]
  std::uint64_t most_steps_ = 1'000'000;
};

}  // namespace skerry::workflows
