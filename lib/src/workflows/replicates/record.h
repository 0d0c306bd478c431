// The stored result of one replicate: a fixed number of doubles, then the bits of occupancy maps.
#pragma once

#include "stochastic/target.h"
#include "support/random.h"
#include "workflows/absence/absence.h"
#include "workflows/replicates/campaign_record.h"

namespace skerry::workflows {

struct Record {
  std::vector<double> numbers;
  std::string bits;
};

/// The Target of each lineage, for the scenario's own values.
std::vector<stochastic::Target> targets_of(const setup::CompiledScenario& compiled,
                                           std::span<const model::SpeciesList> lineages);

class RecordLayout {
 public:
  /// Both arguments must outlive this object.
  RecordLayout(const setup::CompiledScenario& compiled, const Surveys& surveys);

  /// These return indices into Record::numbers. The regions are the zones, then the whole domain.
  [[nodiscard]] std::size_t total(std::size_t time, std::size_t region, std::size_t subject) const {
    return (time * regions + std::min(region, regions - 1)) * subjects.size() + subject;
  }
  /// `snapshot` is an index into `island_times`.
  [[nodiscard]] std::size_t island_total(std::size_t snapshot, std::size_t island,
                                         std::size_t subject) const {
    return total(times.size(), 0, 0) + (snapshot * islands + island) * subjects.size() + subject;
  }
  /// A lineage's time of extinction in its target: 0 if it never had an animal, and infinity if it
  /// survives.
  [[nodiscard]] std::size_t gone_since(std::size_t lineage) const {
    return island_total(island_times.size(), 0, 0) + lineage;
  }
  /// The map square in which its last animal was lost, or -1.
  [[nodiscard]] std::size_t last_square(std::size_t lineage) const {
    return gone_since(lineages.size()) + lineage;
  }
  [[nodiscard]] std::size_t removed(std::size_t control) const {
    return last_square(lineages.size()) + control;
  }
  [[nodiscard]] std::size_t cost() const { return removed(first_traps_.size() - 1); }
  [[nodiscard]] std::size_t moved_in_bulk() const { return cost() + 1; }
  [[nodiscard]] std::size_t caught(std::size_t control, std::size_t trap) const {
    return moved_in_bulk() + 1 + first_traps_[control] + trap;
  }
  /// The density at the End, which is stored only with a Posterior.
  [[nodiscard]] std::size_t density(std::size_t species, std::size_t square) const {
    return caught(first_traps_.size() - 1, 0) + species * squares + square;
  }
  /// The number of a lineage's animals in its target. It has a place of its own only if some target
  /// is a part of the land.
  [[nodiscard]] std::size_t in_target(std::size_t time, std::size_t lineage) const {
    return has_partial_targets ? first_of_targets() + time * lineages.size() + lineage
                               : total(time, regions, subject_of(lineage));
  }
  [[nodiscard]] std::size_t first_of_campaign() const {
    return first_of_targets() + (has_partial_targets ? times.size() * lineages.size() : 0);
  }
  /// The values of Surveys::observe() come last.
  [[nodiscard]] std::size_t first_of_surveys() const {
    return first_of_campaign() + (campaign ? campaign->numbers() : 0);
  }
  [[nodiscard]] std::size_t numbers() const { return first_of_surveys() + surveys_.numbers(); }
  /// Returns an index into Record::bits, in bits. `map` is an index into `map_times`.
  [[nodiscard]] std::size_t occupied(std::size_t map, std::size_t lineage,
                                     std::size_t square) const {
    return (map * lineages.size() + lineage) * squares + square;
  }
  [[nodiscard]] std::size_t bits() const { return occupied(map_times.size(), 0, 0); }

  [[nodiscard]] std::size_t subject_of(std::size_t lineage) const {
    return std::ranges::find(subjects, lineages[lineage]) - subjects.begin();
  }

  [[nodiscard]] Record blank() const {
    return {std::vector<double>(numbers()), std::string((bits() + 7) / 8, '\0')};
  }
  /// Adds the state to `record`. Call it at each of `times`.
  void note(const solver::State& state, const stochastic::Population& population,
            const scenario::RunConfig& run, std::size_t replicate, Record& record) const;

  /// Call it after the last note().
  void note_campaign(const solver::State& state, const stochastic::Population& population,
                     const scenario::RunConfig& run, const stochastic::Failures& failures,
                     Record& record) const;

  std::optional<CampaignRecord> campaign;  ///< set it to record that too
  std::vector<double> times;
  std::vector<model::SpeciesList> lineages;  ///< of individuals
  std::vector<stochastic::Target> targets;   ///< [lineage]
  std::vector<model::SpeciesList> subjects;  ///< each species, then each multi-species lineage
  std::size_t regions;
  std::size_t islands = 0;                ///< 0 if there is only one
  std::vector<std::size_t> island_times;  ///< indices into `times`, as are `map_times`
  std::vector<std::size_t> map_times;
  std::vector<double> island_areas;
  std::vector<std::string> island_names;  ///< empty for an island with no zone of its own
  double side = 0;                        ///< of a map square; shores and fences split the squares
  std::size_t squares = 0;
  std::vector<int> square_of_node;
  bool has_densities;
  bool has_partial_targets = false;  ///< whether some target is only a part of the land

 private:
  [[nodiscard]] std::size_t first_of_targets() const {
    return density(has_densities ? config_.species() : 0, 0);
  }
  [[nodiscard]] double time_of_clearing(std::size_t lineage, const Record& record) const;
  void lay_squares();
  void note_zones(std::size_t time, const solver::State& state,
                  const stochastic::Population& population, RandomKey random_key,
                  Record& record) const;
  void note_islands(std::size_t snapshot, const solver::State& state,
                    const stochastic::Population& population, Record& record) const;
  void note_densities(const solver::State& state, const stochastic::Population& population,
                      Record& record) const;
  void note_end(const solver::State& state, const stochastic::Population& population,
                const scenario::RunConfig& run, Record& record) const;

  const scenario::RunConfig& config_;
  const solver::DiscreteSpace& discrete_space_;
  const Surveys& surveys_;
  std::vector<std::size_t> first_traps_ = {0};  ///< [control] offsets, then the total
  std::vector<int> island_of_node_;
  std::vector<std::pair<int, int>> group_of_node_;  ///< the group, and the index within it
};

}  // namespace skerry::workflows
