// The traps of one control that is not plain, as individuals meet them.
#pragma once

#include "solver/problem.h"
#include "solver/stepping/stage.h"
#include "stochastic/population.h"
#include "support/random.h"

namespace skerry::stochastic {

/// An animal comes to each trap that is set at the rate of an open one, and is_open() then decides
/// whether anything happens (thinning). So the rates need not change when a trap fills.
class TrapNetwork {
 public:
  /// `problem` must outlive this object.
  TrapNetwork(const solver::DiscreteProblem& problem, std::size_t control);

  /// Finds the traps that are set in the span, and returns whether there are any.
  bool prepare(const Population& population, const solver::Span& span);
  /// [node] The rate at which an average animal comes to those traps.
  [[nodiscard]] const solver::Field& rates() const { return rates_; }

  /// Calls give(trap, number) for `animals` that come to traps from a node.
  void choose(int node, double animals, RandomStream& stream,
              const std::function<void(std::size_t, double)>& give) const;
  [[nodiscard]] bool is_open(std::size_t trap, double time, Population& population,
                             RandomStream& stream) const;

  [[nodiscard]] double next_check(std::size_t trap, double time,
                                  const Population& population) const;

  /// For a response: sets the traps round an animal that is met at `node` at `time`, as soon as
  /// that is `known`.
  void respond(int node, double known, double time, Population& population);

 private:
  struct Reach {
    std::size_t trap;
    double rate;  ///< in one night
  };

  [[nodiscard]] scenario::Period between_checks(std::size_t trap, const TrapState& state,
                                                double time) const;

  const solver::DiscreteProblem& problem_;
  const std::size_t index_;
  const scenario::Control& control_;
  std::vector<std::size_t> first_;  ///< [node] into `reaches_`
  std::vector<Reach> reaches_;
  std::vector<double> switches_;  ///< the efforts are constant between these times
  std::ptrdiff_t interval_ = -1;  ///< among them, for which `efforts_` hold
  std::vector<double> efforts_;   ///< [trap] nights in a unit of time
  bool is_any_set_ = false;
  solver::Field rates_;
  std::map<int, std::vector<std::size_t>> within_radius_;  ///< by node, as far as needed so far
};

}  // namespace skerry::stochastic
