// Why an eradication has failed in a replicate.
#pragma once

#include "stochastic/campaign/bait_pools.h"
#include "stochastic/environment.h"
#include "stochastic/target.h"

namespace skerry::stochastic {

enum class Failure { gap, avoidance, early_stop, no_bait, reinvasion, luck };
/// As the results name them.
inline constexpr std::array<const char*, 6> failure_names = {"gap",     "avoidance",  "early_stop",
                                                             "no_bait", "reinvasion", "luck"};

/// Follows the residents of each lineage's target from the start of its campaign.
class Failures {
 public:
  /// The arguments must outlive this object.
  Failures(const Environment& environment, const solver::MapVariables& map_variables);

  /// Marks the animals outside the targets as newcomers, and notes the bottlenecks and the stops.
  void note(Population& population, double time) const;
  /// Whether an animal that is released or comes ashore now is a newcomer.
  [[nodiscard]] bool has_begun(std::size_t species, double time) const;

  /// For a lineage that is left in its target. It is reinvasion if all that are left are newcomers.
  /// Otherwise it is the commonest reason among the residents when they were fewest.
  [[nodiscard]] Failure reason(std::size_t lineage, const Population& population) const;

 private:
  struct Campaign {
    model::SpeciesList lineage;
    std::vector<std::size_t> controls = {};
    double start = HUGE_VAL;
    std::optional<Target> target = {};
  };

  [[nodiscard]] Failure reason_of(const Campaign& campaign, std::size_t species,
                                  const NodeCount& animals, const Population& population) const;
  /// [node] A control's effort without its swath, scaled so that the mean with it over the target
  /// is 1.
  [[nodiscard]] const Field& effort_of(std::size_t control, const Target& target) const;

  const Environment& environment_;
  const solver::MapVariables& map_variables_;
  std::vector<Campaign> campaigns_;                 ///< [lineage]
  mutable std::map<std::size_t, Field> efforts_;    ///< by control, as far as needed so far
  mutable std::map<std::size_t, BaitPools> pools_;  ///< likewise
};

}  // namespace skerry::stochastic
