#include "output/tables.h"

#include "solver/evolution.h"

#include <fmt/format.h>
#include "output/process_output.h"

namespace skerry::output {
namespace {

using solver::State;

Table probes(const solver::DiscreteProblem& problem) {
  Table table{"probes", {"probe", "species"}, {"density"}};
  for (const scenario::Probe& probe : problem.config.output.probes) {
    for (const Species& species : problem.config.model().species)
      table.labels.push_back({probe.name, species.name});
  }
  table.add_numbers = [&problem](const State& state, std::vector<double>& numbers) {
    const std::size_t first = numbers.size();
    for (const mesh::NodeWeights& weights : problem.supports.probes) {
      for (std::size_t s = 0; s < problem.system.species(); ++s) {
        double& density = numbers.emplace_back();
        for (const auto& [node, weight] : weights) density += weight * state.fields[s][node];
      }
    }
    problem.space->communicator.sum(std::span(numbers).subspan(first));
  };
  return table;
}

bool has_open_shores(const scenario::RunConfig& config) {
  return !config.shores.empty() || !config.jumps.empty();
}

Table budget(const scenario::RunConfig& config, const Census& census) {
  Table table{"budget", {"species"}, {"initial", "released", "net_growth", "removed", "total"}};
  if (has_open_shores(config))
    table.number_columns.insert(table.number_columns.end(), {"arrived", "lost"});
  for (std::size_t s = 0; s < config.species() && config.species_of_group(s) == s; ++s)
    table.labels.push_back({config.model().species[s].name});
  table.add_numbers = [&](const State& state, std::vector<double>& numbers) {
    for (std::size_t s = 0; s < config.species() && config.species_of_group(s) == s; ++s) {
      const double removed = solver::removed_of(state, config, s);
      const double arrived = solver::over_shores(state.arrived, config, s);
      const double lost = solver::lost_of(state, config, s);
      const double total = census.totals()[s].back().sum;
      const double net_growth =
          total - state.initial[s] - state.released[s] + removed - arrived + lost;
      numbers.insert(numbers.end(),
                     {state.initial[s], state.released[s], net_growth, removed, total});
      if (has_open_shores(config)) numbers.insert(numbers.end(), {arrived, lost});
    }
  };
  return table;
}

}  // namespace

std::string Table::csv_header() const {
  return fmt::format("time,{},{}\n", fmt::join(label_columns, ","), fmt::join(number_columns, ","));
}

// Numbers are written with the fewest digits that read back as the same double.
std::string Table::csv_rows(const State& state) const {
  std::vector<double> numbers;
  add_numbers(state, numbers);
  std::string text;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    text += fmt::to_string(state.time);
    for (const std::string& label : labels[row]) text += "," + csv_text(label);
    text += fmt::format(",{}\n", fmt::join(std::span(numbers).subspan(row * number_columns.size(),
                                                                      number_columns.size()),
                                           ","));
  }
  return text;
}

Table totals_table(const std::string& name, const std::string& region, const Model& model,
                   const std::function<const Census&()>& source) {
  Table table{name, {region, "species"}, {"total", "mean", "min", "max"}};
  for (const std::string& zone : source().zone_names()) {
    for (const Species& species : model.species) table.labels.push_back({zone, species.name});
  }
  table.add_numbers = [source](const State&, std::vector<double>& numbers) {
    const Census& census = source();
    for (std::size_t z = 0; z < census.zone_names().size(); ++z) {
      for (const auto& by_zone : census.totals()) {
        const solver::Total& total = by_zone[z];
        numbers.insert(numbers.end(),
                       {total.sum, total.sum / census.area(z), total.min, total.max});
      }
    }
  };
  return table;
}

std::vector<Table> tables_for(const solver::DiscreteProblem& problem, const Census& census) {
  const scenario::RunConfig& config = problem.config;
  std::vector<Table> tables = {totals_table("totals", "zone", config.model(),
                                            [&census]() -> const Census& { return census; })};
  if (!config.output.probes.empty()) tables.push_back(probes(problem));
  // Checkpoints store the tables' sizes by position, so the budget must follow the removals.
  const auto place_of_budget = std::ssize(tables) + (config.controls.empty() ? 0 : 1);
  for (const ProcessOutput* const output : outputs_of(config)) {
    if (output->table) tables.push_back(output->table(problem, census));
  }
  if (!config.controls.empty() || has_open_shores(config))
    tables.insert(tables.begin() + place_of_budget, budget(config, census));
  return tables;
}

}  // namespace skerry::output
