#include "scenario/sections.h"
#include "support/diagnostics.h"
#include "support/limits.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace skerry::scenario {
namespace {

/// Adds one number of the state. `rows` is indexed [draw][column].
void add_to_state(const std::string& key, const nlohmann::json& rows, std::size_t column,
                  Posterior& posterior) {
  posterior.state_keys.push_back(key);
  double sum = 0;
  for (std::size_t draw = 0; draw < posterior.states.size(); ++draw)
    sum += posterior.states[draw].emplace_back(rows.at(draw).at(column).get<double>());
  posterior.typical_state[key] = sum / static_cast<double>(posterior.states.size());
}

double caught_at(const KnownTotal& known, const RunConfig& config) {
  double sum = 0;
  for (const Control& control : config.controls) {
    if (std::ranges::count(known.species, control.species) == 0) continue;
    for (const Catch& own : control.catches)
      sum += std::abs(own.time - known.time) <= 1e-12 * known.time ? own.count : 0;
  }
  return sum;
}

void take_state(const nlohmann::json& state, const Place& place, Scenario& scenario,
                Posterior& posterior) {
  std::vector<std::vector<double>> draws;
  for (const std::size_t row : state.at("draws")) draws.push_back(posterior.draws.at(row));
  posterior.draws = std::move(draws);
  posterior.states.resize(posterior.draws.size());
  for (const auto& [name, rows] : state.at("years").items()) {
    for (std::size_t year = 0; year < rows.at(0).size(); ++year)
      add_to_state(key_of_year(name, year), rows, year, posterior);
  }
  std::vector<KnownTotal>& totals = scenario.config.known_totals;
  for (const nlohmann::json& entry : state.at("totals")) {
    KnownTotal known{{}, 0};
    for (const std::string name : entry.at("species"))
      known.species.push_back(species_named({name, place}, scenario));
    for (std::size_t k = 0; k < state.at("times").size(); ++k) {
      known.time = state.at("times").at(k);
      known.caught = caught_at(known, scenario.config);
      add_to_state(key_of_total(totals.size()), entry.at("values"), k, posterior);
      totals.push_back(known);
    }
  }
}

}  // namespace

void read_fitted_state(const SectionReader& section, Scenario& scenario, Posterior& posterior) {
  const fs::path file = posterior.files.front().parent_path() / "state.json";
  const Setting typed = section.optional("State");
  if (!fs::exists(file) || (!typed.value.empty() && !yes_or_no(typed))) return;
  const Place place{file.string()};
  const Calendar& calendar = scenario.statement.calendar;
  try {
    const nlohmann::json state = nlohmann::json::parse(read_bytes(file, limits::gis_bytes));
    if (state.at("format_version") != 1)
      refuse(place, "is from a later Skerry. Use that one, or fit again.");
    const double today = state.at("time");
    double last = -1;
    for (const Observations& set : scenario.fit_input.observations)
      last = std::max(last, set.last_time());
    for (const Control& control : scenario.config.controls) {
      for (const Catch& known : control.catches) last = std::max(last, known.time);
    }
    if (last < today * (1 - 1e-9)) {
      scenario.notes.emplace_back(
          "This scenario lacks the fit's Observations, so it takes only the fitted "
          "parameters, and not the fitted numbers of animals or years.");
      return;
    }
    take_state(state, place, scenario, posterior);
    posterior.today = today;
    scenario.notes.emplace_back(fmt::format(
        "The run follows the fit up to {}, and goes on from the fitted state at that time.",
        calendar.text_of(today)));
    if (last > today * (1 + 1e-9))
      scenario.notes.push_back(warning(
          "the Observations reach {}, and the fit has not learnt from those after {}. Fit again.",
          calendar.text_of(last), calendar.text_of(today)));
  } catch (const nlohmann::json::exception&) {
    refuse(place, "is damaged. Run `skerry fit` again.");
  } catch (const std::out_of_range&) {
    refuse(place, "does not fit the draws beside it. Run `skerry fit` again.");
  }
  posterior.files.push_back(file);
  scenario.data_files.push_back(file);
}

}  // namespace skerry::scenario
