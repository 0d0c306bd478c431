// The well-mixed equations of one zone, with exact derivatives.
#pragma once

#include "solver/sampled.h"
#include "solver/system.h"

#include <Eigen/Core>

namespace skerry::analysis {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Indices = std::vector<int>;

/// The point and time at which a zone's coefficients are evaluated, if they vary.
struct Site {
  Point point;
  double time = 0;
  solver::MapVariables map_variables;

  [[nodiscard]] formula::Expression fix(formula::Expression e) const {
    return solver::at_time(solver::at_point(e, point, map_variables), time);
  }
};

class LocalModel {
 public:
  LocalModel(const scenario::RunConfig& config, const solver::EquationSystem& system,
             std::size_t zone, const Site& site);

  [[nodiscard]] int species() const { return static_cast<int>(diffusivities_.size()); }
  /// The species that can live here at all; the others have a capacity of 0, and stay at 0.
  [[nodiscard]] const Indices& viable() const { return viable_; }
  /// Sets of species that give birth to one another, such as age classes.
  [[nodiscard]] const std::vector<Indices>& lineages() const { return lineages_; }

  [[nodiscard]] VectorXd rates(const VectorXd& state) const;
  [[nodiscard]] MatrixXd jacobian(const VectorXd& state) const;
  /// Whether a denominator vanishes at `state`, so that the rates have no derivative.
  [[nodiscard]] bool is_singular(const VectorXd& state) const;
  /// The range of the equations' constants and their reciprocals, as a guide to likely densities.
  [[nodiscard]] std::pair<double, double> scales() const { return scales_; }

  /// [species] The effective diffusivities for long waves, which include the jumps.
  [[nodiscard]] VectorXd diffusivities() const;
  /// [species] What movement adds to the growth rate of exp(s x). For a wave, `s_squared` is -k².
  [[nodiscard]] VectorXd spreading(double s_squared) const;
  /// The largest s at which spreading() may be evaluated for these species and stay finite.
  [[nodiscard]] double steepest(const Indices& species) const;
  [[nodiscard]] bool has_taxis() const { return taxis_.has_value() || !attractants_.empty(); }
  /// The matrix of the linearised equations for a wave of wavenumber k: J - k² D on the viable
  /// species. A model with a taxis potential has one more row and column for it.
  [[nodiscard]] MatrixXd wave_matrix(const VectorXd& state, const MatrixXd& jacobian,
                                     double k) const;

  /// The value of each parameter here.
  [[nodiscard]] const std::map<std::string, double>& parameters() const { return parameters_; }

 private:
  formula::Program rates_;
  formula::Program jacobian_;
  formula::Program denominators_;
  std::size_t denominator_count_ = 0;
  Indices viable_;
  std::vector<Indices> lineages_;
  std::pair<double, double> scales_ = {1, 1};
  VectorXd diffusivities_;
  std::optional<solver::EquationSystem::Taxis> taxis_;
  std::vector<std::pair<scenario::Jump, double>> jumps_;  ///< with their rates here
  int dimension_;
  std::vector<solver::EquationSystem::Taxis> attractants_;  ///< the Taxis of the Movements
  formula::Program sensitivities_;                          ///< [attractant]
  std::map<std::string, double> parameters_;
};

}  // namespace skerry::analysis
