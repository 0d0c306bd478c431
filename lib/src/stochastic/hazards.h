#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "stochastic/channels.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// Stands for an infinite rate, but can be added and multiplied without overflow.
constexpr double instant_rate = 1e150;

/// The density-independent per-capita rates of one species at all nodes. There is a field for each
/// channel, which is 0 in zones where the rate depends on a density, and a last one for the traps.
class Hazards {
 public:
  /// `problem` and `channels` must outlive this object.
  Hazards(const solver::DiscreteProblem& problem, const Channels& channels, std::size_t species,
          const solver::MapVariables& map_variables);

  void set_time(const solver::Span& span);

  [[nodiscard]] const Channel& channel(std::size_t k) const { return channels_[k]; }
  /// Records the losses, removals and catches of `events` events of channel k. Changes no count.
  void book(std::size_t k, int node, double events, double time, Population& population,
            RandomStream& stream) const;

  std::vector<solver::Field> rates;
  solver::Field total;
  std::uint64_t revision = 0;  ///< incremented when the rates change

 private:
  struct TrapHazard {
    int node;
    std::size_t control;
    std::size_t trap;
    double rate;
  };

  bool set_channels(const solver::Span& span);
  bool set_traps(double time);

  const solver::DiscreteProblem& problem_;
  std::size_t species_;
  std::vector<Channel> channels_;
  std::optional<solver::NodalProgram> program_;
  std::size_t clocks_ = 0;  ///< the number of subexpressions that depend on time alone
  formula::Program clock_program_;
  std::vector<double> readings_;            ///< their values when the rates were last evaluated
  std::vector<std::size_t> trap_controls_;  ///< the plain controls of this species
  std::vector<double> efforts_;             ///< [trap] nights set per unit time
  std::vector<TrapHazard> trap_hazards_;    ///< sorted by node
};

/// Caps the rate at instant_rate. Throws std::runtime_error if it is NaN.
double checked_rate(double rate, const scenario::RunConfig& config, std::size_t species);

}  // namespace skerry::stochastic
