// The controls that are not plain, as they act on individuals.
//
// Each animal meets them at a rate that depends on its own marks. What a meeting does depends on
// earlier ones, which may have filled the trap or eaten the bait. So the caller must pass the
// meetings of all animals to meet() in the order of their times.
#pragma once

#include "solver/campaign/control_rates.h"
#include "solver/campaign/stopping.h"
#include "stochastic/campaign/bait_pools.h"
#include "stochastic/campaign/trap_network.h"
#include "stochastic/environment.h"

namespace skerry::stochastic {

class Encounters {
 public:
  /// `environment` must outlive this object.
  Encounters(const Environment& environment, const solver::MapVariables& map_variables);

  /// Sets out the traps and the bait, and starts the stopping rules.
  void begin(Population& population) const;
  /// The next time after `time` at which a rule may stop a control. A step must not pass it.
  [[nodiscard]] double next_stop(const Population& population, double time) const;
  /// A substep must end before a find within it can start a response.
  [[nodiscard]] double longest_substep(double time) const;

  /// Finds the controls that act in the span. The methods below need it, except take_fraction().
  void prepare(const Population& population, const Span& span);
  [[nodiscard]] bool act_on(std::size_t species) const { return !active_[species].empty(); }
  /// The rate at which one animal meets them. Draws the marks that they need.
  double rate(std::size_t species, int node, Marks& marks, RandomStream& stream) const;
  /// The highest mean of that over a species, with each animal's rate capped at `cap`.
  [[nodiscard]] double mean_rate(const Population& population, double cap) const;
  /// Carries out one meeting, and returns whether the animal is removed.
  bool meet(std::size_t species, int node, Marks& marks, double time, Population& population,
            RandomStream& stream);

  /// Carries out all meetings of the animals in patches that are simulated in bulk.
  void meet_crowds(Population& population, const Span& span, RandomStream& stream);
  void take_fraction(std::size_t control, double time, Population& population,
                     RandomStream& stream);

 private:
  struct Active {
    std::size_t control;
    const Field* rates;
  };

  [[nodiscard]] double rate_of(const Active& active, int node, const Marks& marks) const;
  /// Whether a meeting with this control can change what the next one does.
  [[nodiscard]] bool has_limits(std::size_t control) const;
  /// Books the animals that a control has taken or found at a node.
  void book(std::size_t control, std::size_t trap, int node, double animals, double time,
            Population& population);
  /// Divides `met` animals of an entry into those that are taken and those that become shy, and
  /// returns the first number.
  double take(std::size_t control, std::size_t entry, double met, Population& population,
              RandomStream& stream) const;
  void meet_at_once(std::size_t species, std::size_t entry, const Span& span,
                    Population& population, RandomStream& stream);

  const Environment& environment_;
  const scenario::RunConfig& config_;
  const Marking& marking_;
  solver::ControlRates rates_;
  std::vector<std::size_t> controls_;  ///< those of individuals that are not plain
  std::map<std::size_t, TrapNetwork> networks_;
  std::map<std::size_t, BaitPools> pools_;  ///< by the first control of a section, as is the next
  std::map<std::size_t, solver::Deadline> deadlines_;
  std::vector<std::vector<std::size_t>> responses_;  ///< [control] the sections that it starts
  std::vector<std::vector<Active>> active_;          ///< [species]
};

}  // namespace skerry::stochastic
