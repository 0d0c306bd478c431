// One number that is read off a run, and its slopes by some of the parameters.
#pragma once

#include "adjoint/costate.h"
#include "workflows/gradient/derivative_methods.h"

namespace skerry::workflows {

/// For one run.
class Functional {
 public:
  Functional() = default;
  Functional(const Functional&) = delete;
  Functional& operator=(const Functional&) = delete;
  virtual ~Functional() = default;

  virtual void observe(std::size_t index, const solver::State& state) = 0;
  /// After the last look.
  virtual double value() = 0;
  /// Then for each look, the last first: adds its slopes by that state, and by the unknowns
  /// directly.
  virtual void seed(std::size_t index, const solver::State& state, adjoint::Costate& costate,
                    std::span<double> derivatives) = 0;
};

struct Question {
  std::vector<std::string> unknowns;
  std::vector<double> widths;  ///< [unknown] about how far it may range
  std::vector<double> observation_times;
  std::optional<double> step;  ///< in the place of the scenario's
  std::function<std::unique_ptr<Functional>(std::span<const double> values)> functional;
  std::set<std::string> switching = {};  ///< unknowns that move a jump in the functional itself
};

/// Any threads may use it at once. One rank holds the mesh.
class Gradient {
 public:
  enum class Method { automatic, adjoint, differences };

  /// `setup` must outlive this object. `typical` are values that can be run.
  Gradient(const setup::CompiledScenario& compiled, Question question,
           std::span<const double> typical, Method method = Method::automatic);

  /// Fills `slopes`, unless that is empty. Throws InputError for values that the scenario could not
  /// have had, and std::runtime_error if the run fails or is a hundred times longer than the
  /// typical one.
  double operator()(std::span<const double> values, std::span<double> derivatives = {}) const;

  /// Shows a run to another functional, and returns its last state.
  solver::State show(std::span<const double> values, Functional& functional) const;

  /// The unknowns that the adjoint cannot serve, and that cost two runs each.
  [[nodiscard]] std::vector<std::string> by_differences() const;

 private:
  [[nodiscard]] formula::Values named(std::span<const double> values) const;
  [[nodiscard]] solver::Evolution evolution(std::span<const double> values) const;
  [[nodiscard]] double difference(std::span<const double> values, std::size_t unknown,
                                  const std::function<double(std::span<const double>)>& of,
                                  std::optional<double> middle = {}) const;
  [[nodiscard]] std::optional<double> across_steps(
      std::span<const double> values, std::size_t unknown,
      const std::function<double(std::span<const double>)>& of, double middle, double shift) const;
  double by_adjoint(std::span<const double> values, std::span<double> derivatives) const;

  const setup::CompiledScenario& compiled_;
  Question question_;
  std::vector<DerivativeMethod> methods_;
  std::vector<double> least_shifts_;  ///< [unknown]
  std::uint64_t most_steps_ = 1'000'000;
};

}  // namespace skerry::workflows
