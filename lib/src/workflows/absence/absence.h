// Proof of absence by one survey at the End: the probability that no animal is left, given that it
// finds none. declaration.h adds up several.
#pragma once

#include "processes/traps/trap_reach.h"
#include "setup/compiled_scenario.h"
#include "solver/campaign/trait_classes.h"
#include "stochastic/population.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// The individuals of one species that are at one node at the End.
struct Survivors {
  std::size_t species;
  int zone;
  int node;  ///< its index in the whole mesh
  double count;
  stochastic::Marks marks;
};

class Surveys {
 public:
  /// Refuses a survey that does not fit the map. `compiled` must outlive this object.
  Surveys(const setup::CompiledScenario& compiled, const Notify& notify);
  /// An empty set of surveys, for replicates that are not surveyed.
  explicit Surveys(const setup::CompiledScenario& compiled) : compiled_(compiled) {}

  /// The number of values that observe() writes. Only surveys with no Prior have any.
  [[nodiscard]] std::size_t numbers() const;
  /// Writes one replicate's values to `found`. For each survey with no Prior, the first is 1 if its
  /// zones are clear, and otherwise 0. Then, for each of a fixed list of further nights, comes the
  /// probability that the survey misses all survivors; it is 0 if there are none.
  void observe(std::span<const Survivors> survivors, std::span<double> found) const;

  /// Returns each survey's sensitivity and probability of absence. `means` are the means of
  /// observe() over `replicates` replicates. `densities` are those of the run at the End; if they
  /// are empty, the run is made here. `exact` holds the probability that a lineage is gone from all
  /// the land, where that is known more accurately than from the replicates.
  [[nodiscard]] nlohmann::ordered_json conclusions(
      std::span<const double> means, std::size_t replicates,
      const std::vector<solver::Field>& densities,
      const std::map<model::SpeciesList, double>& exact = {}) const;

 private:
  struct Land {
    const scenario::Survey* survey;
    std::vector<bool> zones;
    std::vector<processes::Home> homes;
    std::vector<solver::TraitClass> traits = {};
    /// By node: the probability of detecting one animal, for each of `traits` and then for one
    /// whose class is not known, and for each number of further nights.
    std::map<int, std::vector<double>> detection = {};
  };

  const setup::CompiledScenario& compiled_;
  std::vector<Land> lands_;
};

std::string surveys_text(const nlohmann::ordered_json& conclusions);
std::string surveys_file(const nlohmann::ordered_json& conclusions);

}  // namespace skerry::workflows
