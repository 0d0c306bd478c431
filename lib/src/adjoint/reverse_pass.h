// The way back through a whole run: the slopes of one number J by all unknowns at once.
#pragma once

#include "adjoint/costate.h"
#include "adjoint/tape.h"

namespace skerry::adjoint {

class ReversePass {
 public:
  /// Adds J's own slopes by the state at one look. It may set the prices, which then hold before
  /// it.
  using Seed = std::function<void(std::size_t observation, const State&, Costate&)>;

  /// `has_prices` if J counts removals. `keeps_arrivals` if arrivals_in() is to be called.
  ReversePass(const Context& context, Seed seed, bool has_prices, bool keeps_arrivals);

  /// Takes all of them back through the run together.
  static void rewind(Tape& tape, std::span<ReversePass* const> sweeps);

  double last_time = HUGE_VAL;  ///< J depends on nothing later

  /// Through the rates of all stages, and through the initial densities.
  Derivatives by_rates;
  Derivatives by_start;

  // Each of these is linear in what it reads. Its change between two close runs is that of J.
  /// Quotas and fractions.
  [[nodiscard]] double removals_in(const scenario::RunConfig& config) const;
  /// The releases' counts.
  [[nodiscard]] double counts_in(const scenario::RunConfig& config) const;
  /// The start and the releases, with their places and ages. It covers by_start and counts_in().
  [[nodiscard]] double arrivals_in(const solver::Evolution& evolution) const;

 private:
  void retrace(const State& before, const RecordedStage& recorded_stage);
  void retrace_event(const State& before, const RecordedStage& recorded_stage);
  void retrace_start();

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
