// The functionals of a plan: the outcome and the costs of one run, and their derivatives.
#pragma once

#include "adjoint/costate.h"
#include "scenario/planning.h"
#include "workflows/plan/quadrature.h"

namespace skerry::workflows::planning {

/// The outcome, the total discounted cost, the person-days, and then the undiscounted cost of each
/// year. If the goal is eradication, the outcome is the risk, defined as -log(probability of
/// eradication).
using FunctionalValues = std::vector<double>;
constexpr std::size_t outcome_figure = 0;
constexpr std::size_t cost_figure = 1;
constexpr std::size_t labour_figure = 2;
constexpr std::size_t first_year_figure = 3;

class PlanFunctional {
 public:
  /// What is kept of the state at one quadrature node.
  struct Reading {
    std::array<double, 2> integrals = {};  ///< of the outcome's formula and of the Spending
    std::vector<double> removed;           ///< [control]
    std::vector<double> stops;
  };

  /// `year` is the length of a year, for discounting. The references must outlive this object.
  PlanFunctional(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables,
                 const scenario::Goal& goal, const Timetable& timetable, double year);

  void observe(std::size_t index, const solver::State& state);
  /// Takes the first readings from another run with the same past.
  void begin_with(std::span<const Reading> past);
  [[nodiscard]] const std::vector<Reading>& readings() const { return readings_; }
  /// The number of readings that begin_with() has given. No decision variable affects them.
  [[nodiscard]] std::size_t past() const { return past_; }
  /// Whether end_with() could change a functional value.
  [[nodiscard]] bool reads_the_end() const;
  /// Replaces the last observation by `state`, the final state of another run. The numbers removed
  /// at earlier times are rescaled to match that run's totals.
  void end_with(const solver::State& state);

  /// Returns the functional values. Throws InputError if the outcome or the cost is not finite.
  [[nodiscard]] FunctionalValues figures() const;
  /// The part of each functional value that is due to the controls and fences of `config`, assuming
  /// that they remove the same numbers of animals as in this run.
  [[nodiscard]] FunctionalValues costs_under(const scenario::RunConfig& config) const;

  /// The weight of quadrature node `index` in functional value `figure`, including any discount. It
  /// multiplies the integral over the land of the outcome's formula or of the Spending.
  [[nodiscard]] double weight(std::size_t figure, std::size_t index) const;
  /// The weight in functional value `figure` of money paid between nodes `index - 1` and `index`.
  [[nodiscard]] double share(std::size_t figure, std::size_t index) const;

  /// What one animal that a control removes adds to functional value `figure`, before any discount.
  [[nodiscard]] double price(std::size_t figure, std::size_t control) const;

  const solver::DiscreteProblem& problem;
  const Timetable& timetable;

 private:
  [[nodiscard]] double discount(double time) const {
    return std::pow(1 + goal_.discount, -time / year_);
  }

  const scenario::Goal& goal_;
  double year_;
  adjoint::Pointwise formulas_;
  std::vector<solver::Field> values_;
  std::vector<Reading> readings_;  ///< [quadrature node]
  std::size_t past_ = 0;
};

/// The derivatives of the functional values through the goal's own formulas and through the cost
/// per animal removed.
class FunctionalDerivatives {
 public:
  /// Differentiates the outcome if `is_outcome` is true, and otherwise the costs.
  FunctionalDerivatives(const PlanFunctional& functional, const adjoint::Context& context,
                        bool is_outcome);

  [[nodiscard]] bool reads_densities() const { return reads_densities_; }
  /// Whether this functional value includes a cost per animal removed.
  [[nodiscard]] bool has_prices(std::size_t figure) const;

  /// Seeds the adjoint at one quadrature node, as a ReversePass::Seed. If the formula depends on
  /// the densities, each functional value needs its own object of this class.
  void seed(std::size_t figure, std::size_t index, const solver::State& state,
            adjoint::Costate& costate);
  /// Returns the derivatives with respect to the unknowns that appear in the formula itself. Call
  /// it after the reverse pass, if there is one.
  [[nodiscard]] adjoint::Derivatives finish(std::size_t figure);

 private:
  void apply(std::size_t figure, std::size_t index, std::vector<adjoint::Input> inputs);

  const PlanFunctional& functional_;
  bool reads_densities_;
  adjoint::Pullback pullback_;
  solver::Field seeds_;
  std::vector<solver::Field> by_density_;
};

}  // namespace skerry::workflows::planning
