// One way that things could go, with whole animals and densities side by side.
#pragma once

#include <skerry/chance/arrivals.h>
#include <skerry/chance/life.h>
#include <skerry/chance/walking.h>
#include <skerry/solver/evolution.h>

namespace skerry::chance {

/// It serves for any number of replicates in turn, and none leaves a trace on the next.
class Replicator {
 public:
  /// The fields of whole species mean nothing in the state.
  using Observer = std::function<void(const solver::State&, const Herd&)>;

  /// `run` must have no thresholds for whole species. One rank holds the whole network.
  Replicator(const solver::Specification& run,
             const std::shared_ptr<const solver::Network>& network,
             const solver::MapVariables& map_variables);

  /// Calls `observe` at each time of output.
  void run(Ticket ticket, const Observer& observe);

 private:
  struct Course;

  /// Up to Chance::from, and through its events.
  solver::State live_the_past(Ticket ticket, const Observer& observe);
  void cross(Course& course, double stop);
  void step(Course& course, double length, double end);
  void step_densities_alone(Course& course, double stop);
  void live(Course& course, const Span& span);
  void substep(Herd& herd, const Span& span, Stream& stream);

  World world_;
  solver::Forcing forcing_;
  solver::Evolution densities_;
  std::optional<solver::Evolution> past_;  ///< in which all are densities
  /// Its states at the times of output and then at its end, if they fit the memory.
  std::vector<solver::State> past_states_;
  Walking walking_;
  Life life_;
  std::vector<Arrivals> arrivals_;
  model::SpeciesList others_;  ///< the species that are densities
  bool may_arrive_ = false;
};

}  // namespace skerry::chance
