// What a replicate records of its campaign: why it failed, when its controls stopped, and its
// costs.
#pragma once

#include "solver/costs.h"
#include "stochastic/campaign/failures.h"
#include "support/calendar.h"

#include <nlohmann/json_fwd.hpp>

namespace skerry::workflows {

struct Statistics;

/// The stops and the usage of a replicate's densities and individuals together.
solver::State accounts_of(const solver::State& state, const stochastic::Population& population);

class CampaignRecord {
 public:
  /// `config` must outlive this object.
  CampaignRecord(const scenario::RunConfig& config, std::vector<model::SpeciesList> lineages);

  [[nodiscard]] std::size_t numbers() const { return of_year(years_); }

  /// Fills `numbers` from the state at the End. `is_left` says which lineages are in their targets.
  void note(const solver::State& state, const stochastic::Population& population,
            const scenario::RunConfig& run, const stochastic::Failures& failures,
            std::span<const stochastic::Target> targets, const std::vector<bool>& is_left,
            std::span<double> numbers) const;

  /// These take the statistics of the numbers. The first adds to a lineage's entry in chance.json.
  void add_to_eradication(std::size_t lineage, std::span<const Statistics> found,
                          nlohmann::ordered_json& entry) const;
  void add_to_summary(std::span<const Statistics> found, nlohmann::ordered_json& summary) const;
  [[nodiscard]] std::string costs_file(std::span<const Statistics> found) const;

 private:
  enum OfLineage : std::size_t { no_pair = stochastic::failure_names.size(), lineage_size };
  enum OfControl : std::size_t { ended, is_stopped, is_too_soon, met, nights, cost, control_size };
  enum OfEntry : std::size_t { quantity, money, labour, entry_size };

  [[nodiscard]] static std::size_t of_lineage(std::size_t k) { return k * lineage_size; }
  [[nodiscard]] std::size_t of_control(std::size_t c) const {
    return of_lineage(lineages_.size()) + c * control_size;
  }
  [[nodiscard]] std::size_t person_days() const { return of_control(config_.controls.size()); }
  [[nodiscard]] std::size_t of_entry(std::size_t k) const {
    return person_days() + 1 + k * entry_size;
  }
  /// A year has its money, and then its person-days.
  [[nodiscard]] std::size_t of_year(std::size_t year) const {
    return of_entry(entries_.size()) + 2 * year;
  }

  const scenario::RunConfig& config_;
  std::vector<model::SpeciesList> lineages_;
  std::vector<solver::CostEntry> entries_;
  std::size_t years_;
};

/// Formats the campaign's parts of chance.json: of one entry of `eradication`, and of the whole.
std::string failures_text(const nlohmann::ordered_json& eradication);
std::string campaign_text(const nlohmann::ordered_json& chance, const Calendar& calendar);

}  // namespace skerry::workflows
