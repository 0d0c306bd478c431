// Proof of absence: what a survey that finds nothing is worth.
#pragma once

#include "setup/compiled_scenario.h"
#include "setup/placement/trap_reach.h"

#include <nlohmann/json.hpp>

namespace skerry::workflows {

/// Some whole animals at the End.
struct Survivors {
  std::size_t species;
  int zone;
  int node;  ///< of the whole mesh
  double count;
};

class Surveys {
 public:
  /// Refuses a survey that does not fit the map. `setup` must outlive this object.
  Surveys(const setup::CompiledScenario& compiled, const Notify& notify);
  /// None of them, for replicates that are not surveyed.
  explicit Surveys(const setup::CompiledScenario& compiled) : compiled_(compiled) {}

  /// How many observe() gives. They are for the surveys with no Prior.
  [[nodiscard]] std::size_t numbers() const;
  /// For each such survey: 1 if its zones are clear; and if they are not, the chance that it finds
  /// nothing all the same, after each of some numbers of further nights.
  void observe(std::span<const Survivors> survivors, std::span<double> found) const;

  /// `means` are those of observe() over so many replicates. `densities` are those of the run at
  /// the End; if they are empty, the run is made. `exact` has the chance that a lineage is gone
  /// from all the land, where that is known better than the replicates show it.
  [[nodiscard]] nlohmann::ordered_json conclusions(
      std::span<const double> means, std::size_t replicates,
      const std::vector<solver::Field>& densities,
      const std::map<model::SpeciesList, double>& exact = {}) const;

 private:
  struct Land {
    std::vector<bool> zones;
    std::vector<setup::Home> homes;
    /// By node, for each number of further nights: the chance of finding one animal there.
    std::map<int, std::vector<double>> detection = {};
  };

  const setup::CompiledScenario& compiled_;
  std::vector<Land> lands_;
};

std::string surveys_text(const nlohmann::ordered_json& conclusions);
std::string surveys_file(const nlohmann::ordered_json& conclusions);

}  // namespace skerry::workflows
