// What one run achieves, and what it costs.
#pragma once

#include "adjoint/costate.h"
#include "scenario/planning.h"
#include "workflows/plan/quadrature.h"

namespace skerry::workflows::planning {

/// The outcome, the whole cost with its discount, and then each year's cost without it. For an
/// eradication, the outcome is the risk: -log of its chance.
using FunctionalValues = std::vector<double>;
constexpr std::size_t outcome_figure = 0;
constexpr std::size_t cost_figure = 1;
constexpr std::size_t first_year_figure = 2;

class PlanFunctional {
 public:
  /// `year` is its length, for the discount. The references must outlive this object.
  PlanFunctional(const solver::DiscreteProblem& problem, const solver::MapVariables& map_variables,
                 const scenario::Goal& goal, const Timetable& timetable, double year);

  void observe(std::size_t index, const solver::State& state);
  /// Takes the last look, and the animals removed in all, from another run.
  void end_with(const solver::State& state);

  /// Throws std::runtime_error if one is not a number.
  [[nodiscard]] FunctionalValues figures() const;
  /// The controls' and fences' share of those, if they had removed the same animals.
  [[nodiscard]] FunctionalValues costs_under(const scenario::RunConfig& config) const;

  /// What a figure counts of its formula's integral over the land, at one look.
  [[nodiscard]] double weight(std::size_t figure, std::size_t index) const;
  /// What it counts of the money that is paid between the last look and this one.
  [[nodiscard]] double share(std::size_t figure, std::size_t index) const;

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
  std::vector<std::array<double, 2>> integrals_;  ///< [look] of the outcome, and of the Spending
  std::vector<std::vector<double>> removed_;      ///< [look][control]
};

/// The slopes of figures through the goal's own formulas and through the prices.
class FunctionalDerivatives {
 public:
  /// For the outcome, or else for costs.
  FunctionalDerivatives(const PlanFunctional& functional, const adjoint::Context& context,
                        bool is_outcome);

  [[nodiscard]] bool reads_densities() const { return reads_densities_; }
  /// Whether the figure counts any animal removed.
  [[nodiscard]] bool has_prices(std::size_t figure) const;

  /// As ReversePass::Seed. If the formula reads the densities, this object is for one figure alone.
  void seed(std::size_t figure, std::size_t index, const solver::State& state,
            adjoint::Costate& costate);
  /// After the sweep, if there was one: by the unknowns that stand in the formula itself.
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
