#pragma once

#include "stochastic/environment.h"
#include "stochastic/node_program.h"

namespace skerry::stochastic {

/// Births, deaths and changes of stage at fixed positions. It covers the density-dependent channels
/// everywhere, and also the Hazards in patches that are simulated in bulk.
class ReactionStep {
 public:
  /// `environment` must outlive this object.
  ReactionStep(Environment& environment, const solver::MapVariables& map_variables);

  /// Uses Gillespie's algorithm while few events are expected. Otherwise it uses tau-leaping, with
  /// the rates frozen at the counts that are expected for the middle of the span.
  void advance(Population& population, const Span& span, RandomStream& stream);

  /// Returns the highest mean per-capita event rate of a species, or of a new arrival if higher.
  /// Rates are capped at `cap`, as such animals mostly die at once. Needs Environment::prepare().
  [[nodiscard]] double per_capita_rate(const Population& population, const Span& span, double cap);
  /// The same without new arrivals, from the rates of the last advance().
  [[nodiscard]] double last_per_capita_rate(double cap) const;

 private:
  struct Event {
    std::size_t actor;  ///< an index into Channels::individuals, as is `adds`
    std::size_t channel;
    bool ends;
    std::optional<std::size_t> adds;
  };

  void gather(const Population& population);
  void scatter(Population& population) const;
  void set_time(const Span& span);
  /// Sets rates_ and paces_. `counts` is counts_, or its expected value at a later time.
  void find_rates(const std::vector<double>& counts);
  void fill_inputs(const std::vector<double>& counts);
  [[nodiscard]] double event_rate(std::size_t spot) const;
  [[nodiscard]] bool are_few(double length) const;
  [[nodiscard]] std::vector<double> expected_after(double length) const;
  /// The animals of a spot to which an event can happen, in all and in one of its entries.
  [[nodiscard]] double actors(std::size_t spot, const Event& way) const;
  [[nodiscard]] double actors(const NodeCount& entry, const Event& way) const;
  void add(std::size_t spot, std::size_t kind, const Marks& marks, double count);
  /// `entry` is an index into the spot's members_.
  void fire(std::size_t spot, std::size_t way, std::size_t entry, double events, double time,
            Population& population, RandomStream& stream);
  void happen_once(std::size_t spot, double mark, double time, Population& population,
                   RandomStream& stream);
  void leap(std::size_t spot, const Span& span, Population& population, RandomStream& stream);

  Environment& environment_;
  std::size_t kinds_;  ///< the number of species that are individuals
  std::vector<Event> channels_;
  std::vector<NodeProgram> programs_;  ///< [kind] its channels' rates, then its stiffness
  std::vector<bool> responds_;         ///< [kind] some channel depends on a density
  bool interacts_ = false;             ///< some channel depends on a density of individuals

  // A spot is an index into nodes_, the occupied nodes. A kind is a species of individuals.
  std::vector<int> nodes_;
  std::vector<double> counts_;       ///< [spot][kind]
  std::vector<NodeCounts> members_;  ///< [spot][kind] those animals, by their marks
  std::vector<double> rates_;        ///< [spot][index into ways_] per capita
  std::vector<double> event_rates_;  ///< [spot][kind] the total per-capita rate, or the stiffness
  std::vector<double> inputs_;       ///< [spot][input]
  std::vector<double> results_;
  std::vector<double> events_;  ///< [entry of one spot]
  NodeCounts node_counts_;      ///< [spot] of one kind
};

}  // namespace skerry::stochastic
