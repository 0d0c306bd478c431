// The output of a run with jumps: results for each island, and the crossings between islands.
#include "processes/jump/columns.h"
#include "support/csv.h"
#include "support/table.h"

#include <nlohmann/json.hpp>

namespace skerry::processes {
namespace {

/// Calls visit(jump name, species name, from, to, animals) for pairs of islands. It skips those
/// with under `least_share` of an island's arrivals, or a wide kernel would list every pair.
template <class Visit>
void for_crossings(const solver::DiscreteProblem& problem, const solver::State& state,
                   Visit visit) {
  constexpr double least_share = 1e-9;
  for (std::size_t k = 0; k < state.crossings.size(); ++k) {
    const Jump& jump = problem.config.jumps[k];
    std::map<int, double> arrivals;
    for (const auto& [ends, animals] : state.crossings[k]) arrivals[ends.second] += animals;
    for (const auto& [ends, animals] : state.crossings[k]) {
      if (animals >= least_share * arrivals[ends.second])
        visit(jump.name, problem.config.model().species[jump.species].name, ends.first + 1,
              ends.second + 1, animals);
    }
  }
}

double crossed(const solver::State& state, std::size_t jump) {
  double sum = 0;
  for (const auto& entry : state.crossings[jump]) sum += entry.second;
  return sum;
}

void summarise_islands(const output::Outcome& outcome, Json& summary) {
  const solver::DiscreteProblem& problem = outcome.problem;
  const solver::State& state = outcome.state;
  const RunConfig& config = problem.config;
  for (std::size_t k = 0; k < config.jumps.size(); ++k) {
    summary["jumps"].push_back({{"name", config.jumps[k].name},
                                {"species", config.model().species[config.jumps[k].species].name},
                                {"crossed", crossed(state, k)},
                                {"lost", state.drowned[k]}});
  }
  for (std::size_t k = 0; k < problem.islands.areas.size(); ++k) {
    const Point place = problem.islands.places[k];
    Json island = {
        {"island", k + 1}, {"area", problem.islands.areas[k]}, {"place", {place.x, place.y}}};
    for (std::size_t s = 0; s < config.species(); ++s) {
      const output::Fate& fate = outcome.census.islands()->fates()[s][k];
      island["species"][config.model().species[s].name] = {
          {"total", fate.latest},
          {"present", fate.present},
          {"arrival", fate.arrival},
          {"founders", outcome.census.founders()[s][k]},
          {"extinction", fate.extinction}};
    }
    summary["islands"].push_back(island);
  }
  summary["crossings"] = Json::array();
  for_crossings(
      problem, state,
      [&](const std::string& jump, const std::string& species, int from, int to, double animals) {
        summary["crossings"].push_back({{"jump", jump},
                                        {"species", species},
                                        {"from", from},
                                        {"to", to},
                                        {"animals", animals}});
      });
}

std::string crossings_file(const output::Outcome& outcome) {
  std::string text = "jump,species,from,to,animals\n";
  for_crossings(
      outcome.problem, outcome.state,
      [&](const std::string& jump, const std::string& species, int from, int to, double animals) {
        text +=
            fmt::format("{},{},{},{},{}\n", csv_text(jump), csv_text(species), from, to, animals);
      });
  return text;
}

std::string islands_text(const output::Outcome& outcome) {
  const solver::DiscreteProblem& problem = outcome.problem;
  const solver::State& state = outcome.state;
  std::vector<Row> rows = {{"jump", "species", "changed island", "lost at sea", "islands held"}};
  for (std::size_t k = 0; k < problem.config.jumps.size(); ++k) {
    const Jump& jump = problem.config.jumps[k];
    const auto fates = std::span(outcome.census.islands()->fates()[jump.species])
                           .first(problem.islands.areas.size());
    rows.push_back({jump.name, problem.config.model().species[jump.species].name,
                    fmt::format("{:.6g}", crossed(state, k)),
                    fmt::format("{:.6g}", state.drowned[k]),
                    fmt::format("{} of {}", std::ranges::count(fates, true, &output::Fate::present),
                                fates.size())});
  }
  return align_columns(rows);
}

}  // namespace

output::ProcessOutput jump_output() {
  return {.is_present = [](const RunConfig& config) { return !config.jumps.empty(); },
          .table =
              [](const solver::DiscreteProblem& problem, const output::Census& census) {
                return output::totals_table(
                    "islands", "island", problem.config.model(),
                    [&census]() -> const output::Census& { return *census.islands(); });
              },
          .summarise = summarise_islands,
          .text = islands_text,
          .file = "crossings.csv",
          .content = crossings_file};
}

}  // namespace skerry::processes
