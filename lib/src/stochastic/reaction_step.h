#pragma once

#include "stochastic/environment.h"
#include "stochastic/spot_program.h"

namespace skerry::stochastic {

/// Births, deaths and changes of stage, while no animal moves: the channels that depend on a
/// density, and in patches that are in bulk the Hazards too.
class ReactionStep {
 public:
  /// `world` must outlive this object.
  ReactionStep(Environment& environment, const solver::MapVariables& map_variables);

  /// While animals are few it is exact, event by event. Otherwise the rates are held at those that
  /// are expected for the middle of the span.
  void advance(Population& population, const Span& span, RandomStream& stream);

  /// How fast things happen to the herd's animals, and to one that might arrive. No animal counts
  /// for more than `cap`, since most such die at once. The world must be prepared.
  [[nodiscard]] double pace(const Population& population, const Span& span, double cap);
  /// The same for the animals alone, as the last advance() found them.
  [[nodiscard]] double last_pace(double cap) const;

 private:
  /// One channel of one whole species.
  struct Event {
    std::size_t actor;  ///< its place among the whole species, like `adds`
    std::size_t channel;
    bool ends;
    std::optional<std::size_t> adds;
  };

  void gather(const Population& population);
  void scatter(Population& population) const;
  void set_time(const Span& span);
  /// `counts` are counts_, or what is expected of them.
  void find_rates(const std::vector<double>& counts);
  void fill_inputs(const std::vector<double>& counts);
  [[nodiscard]] double event_rate(std::size_t spot) const;
  [[nodiscard]] bool are_few(double length) const;
  [[nodiscard]] std::vector<double> expected_after(double length) const;
  void happen(std::size_t spot, std::size_t way, double events, double time, Population& population,
              RandomStream& stream);
  void happen_once(std::size_t spot, double mark, double time, Population& population,
                   RandomStream& stream);
  void leap(std::size_t spot, const Span& span, Population& population, RandomStream& stream);

  Environment& environment_;
  std::size_t kinds_;  ///< of individuals
  std::vector<Event> ways_;
  std::vector<SpotProgram> programs_;  ///< [kind] its channels, and last its stiffness
  std::vector<bool> responds_;         ///< [kind] some channel depends on a density
  bool interacts_ = false;             ///< on that of individuals

  // A spot is a node with animals.
  std::vector<int> nodes_;
  std::vector<double> counts_;  ///< [spot][kind]
  std::vector<double> rates_;   ///< [spot][way]
  std::vector<double> paces_;   ///< [spot][kind]
  std::vector<double> inputs_;  ///< [spot][input]
  std::vector<double> results_;
  NodeCounts node_counts_;  ///< [spot] of one kind
};

}  // namespace skerry::stochastic
