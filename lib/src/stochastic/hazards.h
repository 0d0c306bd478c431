#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "stochastic/channels.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// An infinite rate, in a form that sums and products can bear.
constexpr double instant_rate = 1e150;

/// The rates of one whole species that depend on no density, at all nodes: those of its channels in
/// the zones where they do not, and last that of its traps.
class Hazards {
 public:
  /// `problem` and `channels` must outlive this object.
  Hazards(const solver::DiscreteProblem& problem, const Channels& channels, std::size_t species,
          const solver::MapVariables& map_variables);

  void set_time(const solver::Span& span);

  /// The channel that rates[k] belongs to.
  [[nodiscard]] const Channel& channel(std::size_t k) const { return channels_[k]; }
  /// Books what so many events of it take away, or turn into something else.
  void book(std::size_t k, int node, double events, double time, Population& population,
            RandomStream& stream) const;

  std::vector<solver::Field> rates;
  solver::Field total;
  std::uint64_t revision = 0;  ///< rises when they change

 private:
  struct Reach {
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
  std::size_t clocks_ = 0;  ///< the parts of the rates that depend on time alone
  formula::Program clock_program_;
  std::vector<double> readings_;  ///< of those, when the rates were last found
  std::vector<double> paces_;     ///< of the traps
  std::vector<Reach> reaches_;    ///< by node
};

/// Caps the rate, and throws if it is not a number.
double checked_rate(double rate, const scenario::RunConfig& config, std::size_t species);

}  // namespace skerry::stochastic
