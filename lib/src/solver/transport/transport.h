// Moves one field along given flows, by whichever propagator is cheapest for the step.
#pragma once

#include "solver/discrete_space.h"
#include "solver/transport/propagator.h"

#include <deque>

namespace skerry::solver {

struct TransportMethod {
  int order;                 ///< 1 is backward Euler
  bool has_fixed_steps;      ///< so that one factorisation serves for long
  bool is_implicit = false;  ///< even where passes would be cheaper
};

/// What a step of transport multiplies a shape by, where the exact factor is exp(z), with z > 0.
/// `exits` is the step times the nodes' usual exit rate.
double amplification(const TransportMethod& method, std::size_t nodes, double exits, double z);

/// Every method is collective.
class Transport {
 public:
  Transport(const DiscreteSpace& discrete_space, const TransportMethod& method, bool is_signed);
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  /// `fleeting` flows last one step only, which makes a factorisation dear.
  void set_edge_rates(EdgeRates edge_rates, bool fleeting);

  /// Calls `fill` to set 0 at the owned nodes that absorb whatever enters them, and 1 at the
  /// others.
  void set_sinks(const std::function<void(Field&)>& fill);

  /// Names the owned nodes whose exposures are wanted, before the first step.
  void watch(std::vector<int> nodes) { generator_.watched = std::move(nodes); }

  void advance(Field& u, double step, std::vector<Inflow> inflows = {});
  void forget_steps() { recent_.clear(); }

  [[nodiscard]] const EdgeRates& edge_rates() const { return generator_.edge_rates; }
  /// [watched node] The ∫ u dt of the last step.
  [[nodiscard]] const std::vector<double>& exposures() const { return generator_.exposures; }

 private:
  [[nodiscard]] double usual_exit_rate() const;
  std::unique_ptr<Propagator> choose(double step);

  const DiscreteSpace& discrete_space_;
  TransportMethod method_;
  Generator generator_;
  bool fleeting_ = false;
  bool at_rest_ = true;
  std::deque<std::pair<double, std::unique_ptr<Propagator>>>
      recent_;  ///< by step, the latest first
};

}  // namespace skerry::solver
