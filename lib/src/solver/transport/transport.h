// Moves one field with given edge rates, by whichever propagator is cheapest for the step.
#pragma once

#include "solver/discrete_space.h"
#include "solver/transport/mass_correction.h"
#include "solver/transport/propagator.h"

#include <deque>

namespace skerry::solver {

struct TransportMethod {
  int order;                   ///< 1 is backward Euler
  bool has_fixed_steps;        ///< if so, one factorisation serves many steps
  bool is_implicit = false;    ///< even where explicit substeps would be cheaper
  bool corrects_mass = false;  ///< see MassCorrection
};

/// Every method is collective.
class Transport {
 public:
  Transport(const DiscreteSpace& discrete_space, const TransportMethod& method, bool is_signed);
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  /// `fleeting` means that the rates last for one step only, so a factorisation cannot be reused.
  void set_edge_rates(EdgeRates edge_rates, bool fleeting);

  /// Calls `fill`, which must write 0 at the owned nodes that are sinks, and 1 at the others.
  void set_sinks(const std::function<void(Field&)>& fill);

  /// Chooses the owned nodes for which exposures() are computed. Call it before the first step.
  void watch(std::vector<int> nodes) { generator_.watched = std::move(nodes); }

  void advance(Field& u, double step, std::vector<Inflow> inflows = {});
  void forget_steps() { recent_.clear(); }
  /// advance() corrects the mass only for a density, so the adjoint calls this first. It is
  /// MassCorrection::apply_adjoint(), and returns an empty field if the method has no correction.
  [[nodiscard]] Field undo_correction(const Field& before, const Field& after, Field& p) const {
    return correction_ ? correction_->apply_adjoint(before, after, generator_.open, p) : Field();
  }

  [[nodiscard]] const EdgeRates& edge_rates() const { return generator_.edge_rates; }
  /// [watched node] The ∫ u dt of the last step.
  [[nodiscard]] const std::vector<double>& exposures() const { return generator_.exposures; }

 private:
  [[nodiscard]] double usual_exit_rate() const;
  std::unique_ptr<Propagator> choose(double step);

  const DiscreteSpace& discrete_space_;
  TransportMethod method_;
  Generator generator_;
  std::optional<MassCorrection> correction_;
  Field before_;  ///< the density before the step, for that correction
  bool fleeting_ = false;
  bool at_rest_ = true;
  std::deque<std::pair<double, std::unique_ptr<Propagator>>>
      recent_;  ///< cached by step length, the newest first
};

}  // namespace skerry::solver
