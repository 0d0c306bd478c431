// The reverse pass over a whole run: the gradient of one scalar J with respect to all unknowns.
#pragma once

#include "adjoint/costate.h"
#include "adjoint/tape.h"

namespace skerry::adjoint {

class ReversePass {
 public:
  /// Adds to the costate the direct derivative of J with respect to the state at one observation.
  /// It may also set Costate::prices, which then apply to earlier removals.
  using Seed = std::function<void(std::size_t observation, const State&, Costate&)>;

  /// Set `has_prices` if J depends on removals, and `keeps_arrivals` if arrivals_in() is needed.
  ReversePass(const Context& context, Seed seed, bool has_prices, bool keeps_arrivals);

  /// Runs all the reverse passes together, in one reading of the tape.
  static void rewind(Tape& tape, std::span<ReversePass* const> sweeps);

  double last_time = HUGE_VAL;  ///< J depends on nothing later

  /// The derivatives that act through the rates of all stages, and through the initial densities.
  Derivatives by_rates;
  Derivatives by_start;

  // Each of these is a linearisation of J: its change between two nearby runs equals that of J.
  /// The contribution of the quotas and fractions.
  [[nodiscard]] double removals_in(const scenario::RunConfig& config) const;
  /// The contribution of the numbers released.
  [[nodiscard]] double counts_in(const scenario::RunConfig& config) const;
  /// The contribution of the initial state and the releases, including their places and ages. It
  /// already contains by_start and counts_in().
  [[nodiscard]] double arrivals_in(const solver::Evolution& evolution) const;

 private:
  void apply_adjoint(const State& before, const RecordedStage& recorded_stage);
  void adjoint_of_event(const State& before, const RecordedStage& recorded_stage);
  void apply_adjoint_of_start();

  const Context& context_;
  const solver::DiscreteProblem& problem_;
  Seed seed_;
  bool keeps_arrivals_;
  Costate costate_;
  std::map<solver::StageKind, std::unique_ptr<StageAdjoint>> stages_;

  std::vector<double> by_count_;           ///< [release]
  std::map<double, Costate> at_releases_;  ///< by time
  std::map<std::size_t, double> released_at_;
};

}  // namespace skerry::adjoint
