// Tracks the total, arrival and extinction of each species in each zone, after every step.
#pragma once

#include "solver/problem.h"
#include "solver/totals.h"

#include <nlohmann/json_fwd.hpp>
#include "support/diagnostics.h"

namespace skerry::output {

/// The history of one species in one zone. A time is NaN if the event has not happened.
struct Fate {
  double initial = 0;
  double peak = 0;
  double latest = 0;
  bool present = false;
  bool ever_present = false;
  double arrival = NAN;     ///< the first arrival, if the species was absent at the start
  double extinction = NAN;  ///< the latest extinction, if the species is absent now
};

/// docs/results.md says when a species counts as present. Every method is collective.
class Census {
 public:
  explicit Census(const solver::DiscreteProblem& problem);

  /// Throws if a density has overflowed or is not a number.
  void observe(const solver::State& state);

  /// [species][zone], with the whole domain last.
  [[nodiscard]] const std::vector<std::vector<solver::Total>>& totals() const { return totals_; }
  [[nodiscard]] const std::vector<std::vector<Fate>>& fates() const { return fates_; }
  /// [species][zone] The abundance divided by the level at which the species counts as present.
  [[nodiscard]] const std::vector<std::vector<double>>& presence_ratios() const { return margins_; }
  [[nodiscard]] const std::vector<std::string>& zone_names() const { return zone_names_; }
  [[nodiscard]] double area(std::size_t zone) const { return areas_[zone]; }
  /// The census by island instead of by zone. Null unless some species jumps.
  [[nodiscard]] const Census* islands() const { return islands_.get(); }
  /// [species][island] The number of animals that had jumped there by the arrival time, or NaN.
  [[nodiscard]] const std::vector<std::vector<double>>& founders() const { return founders_; }
  /// Returns the lowest density at which the species counts as present at a node.
  [[nodiscard]] double presence_density(std::size_t species) const;
  /// Warns of populations that recover from, or are founded by, a fraction of one animal.
  [[nodiscard]] Diagnostics warnings() const;

  [[nodiscard]] nlohmann::json save() const;
  void restore(const nlohmann::json& saved);

  /// Running statistics of one species over the whole domain.
  struct History {
    double highest_density = 0;
    double highest_mean = 0;  ///< in any zone
    double released = 0;
    double low = HUGE_VAL;  ///< the lowest total below one animal since the last release
    double low_time = 0;
    double survived_low = HUGE_VAL;  ///< the lowest such total that later grew to two animals
    double survived_time = 0;
  };

  /// The last observations of one species in one zone, between which peaks and times are
  /// interpolated.
  struct Track {
    std::array<double, 2> times{NAN, NAN};  ///< the earlier first; NaN before a break
    std::array<double, 2> totals{};
    double lowest = HUGE_VAL;  ///< the lowest total since the species was first present
  };
  [[nodiscard]] double lowest_total(std::size_t species) const {
    return tracks_[species].back().lowest;
  }

 private:
  Census(const solver::DiscreteProblem& problem, std::span<const std::vector<fem::Share>> regions,
         std::vector<std::string> names, std::vector<double> areas);
  void take_highest_as_given(const solver::State& state);
  void observe_islands(const solver::State& state);
  [[nodiscard]] std::optional<Diagnostic> warning_of_founders(std::size_t species) const;
  [[nodiscard]] double chosen_presence(std::size_t species) const;
  [[nodiscard]] double presence_ratio_of(const solver::State& state, std::size_t species,
                                         std::size_t zone) const;
  void update_history(const solver::State& state, std::size_t species);
  void update_fate(const solver::State& state, std::size_t species, std::size_t zone);

  const solver::DiscreteProblem& problem_;
  std::span<const std::vector<fem::Share>> regions_;
  std::vector<std::string> zone_names_;
  std::vector<double> areas_;
  std::vector<std::vector<solver::Total>> totals_;
  std::vector<std::vector<Fate>> fates_;
  std::vector<std::vector<double>> margins_;
  std::vector<History> histories_;
  std::vector<std::vector<Track>> tracks_;
  /// [species] For the breeder of each lineage, the species whose totals add up to History::low.
  std::vector<model::SpeciesList> lineage_members_;
  std::unique_ptr<Census> islands_;
  std::vector<std::vector<double>> founders_;
};

}  // namespace skerry::output
