#include <skerry/output/tables.h>

#include <skerry/solver/costs.h>
#include <skerry/solver/evolution.h>

#include <fmt/format.h>
#include <skerry/output/age_table.h>

namespace skerry::output {
namespace {

using solver::State;

/// `source` gives the census of the moment, since a run that is started afresh has another.
template <class Source>
Table totals(const std::string& name, const std::string& region, const Model& model,
             Source source) {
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

Table probes(const solver::Problem& problem) {
  Table table{"probes", {"probe", "species"}, {"density"}};
  for (const scenario::Probe& probe : problem.protocol.output.probes) {
    for (const Species& species : problem.protocol.model().species)
      table.labels.push_back({probe.name, species.name});
  }
  table.add_numbers = [&problem](const State& state, std::vector<double>& numbers) {
    const std::size_t first = numbers.size();
    for (const mesh::NodeWeights& weights : problem.footprints.probes) {
      for (std::size_t s = 0; s < problem.system.species(); ++s) {
        double& density = numbers.emplace_back();
        for (const auto& [node, weight] : weights) density += weight * state.fields[s][node];
      }
    }
    problem.space->communicator.sum(std::span(numbers).subspan(first));
  };
  return table;
}

Table removals(const scenario::Protocol& protocol) {
  Table table{"removals", {"control", "species"}, {"removed", "cost"}};
  for (const scenario::Control& control : protocol.controls)
    table.labels.push_back({control.name, protocol.model().species[control.species].name});
  table.add_numbers = [&protocol](const State& state, std::vector<double>& numbers) {
    for (std::size_t c = 0; c < protocol.controls.size(); ++c)
      numbers.insert(numbers.end(), {state.removed[c], solver::control_cost(protocol, state, c)});
  };
  return table;
}

Table shores(const scenario::Protocol& protocol) {
  Table table{"shores", {"shore", "species"}, {"arrived", "lost"}};
  for (const scenario::Shore& shore : protocol.shores)
    table.labels.push_back({shore.name, protocol.model().species[shore.species].name});
  table.add_numbers = [](const State& state, std::vector<double>& numbers) {
    for (std::size_t k = 0; k < state.arrived.size(); ++k)
      numbers.insert(numbers.end(), {state.arrived[k], state.lost[k]});
  };
  return table;
}

bool has_open_shores(const scenario::Protocol& protocol) {
  return !protocol.shores.empty() || !protocol.jumps.empty();
}

Table budget(const scenario::Protocol& protocol, const Census& census) {
  Table table{"budget", {"species"}, {"initial", "released", "net_growth", "removed", "total"}};
  if (has_open_shores(protocol))
    table.number_columns.insert(table.number_columns.end(), {"arrived", "lost"});
  for (std::size_t s = 0; s < protocol.species() && protocol.whole_of(s) == s; ++s)
    table.labels.push_back({protocol.model().species[s].name});
  table.add_numbers = [&](const State& state, std::vector<double>& numbers) {
    for (std::size_t s = 0; s < protocol.species() && protocol.whole_of(s) == s; ++s) {
      const double removed = solver::removed_of(state, protocol, s);
      const double arrived = solver::over_shores(state.arrived, protocol, s);
      const double lost = solver::lost_of(state, protocol, s);
      const double total = census.totals()[s].back().sum;
      const double net_growth =
          total - state.initial[s] - state.released[s] + removed - arrived + lost;
      numbers.insert(numbers.end(),
                     {state.initial[s], state.released[s], net_growth, removed, total});
      if (has_open_shores(protocol)) numbers.insert(numbers.end(), {arrived, lost});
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

std::vector<Table> tables_for(const solver::Problem& problem, const Census& census) {
  const scenario::Protocol& protocol = problem.protocol;
  std::vector<Table> tables = {
      totals("totals", "zone", protocol.model(), [&census]() -> const Census& { return census; })};
  if (!protocol.output.probes.empty()) tables.push_back(probes(problem));
  if (!protocol.controls.empty()) tables.push_back(removals(protocol));
  if (!protocol.controls.empty() || has_open_shores(protocol))
    tables.push_back(budget(protocol, census));
  if (!protocol.shores.empty()) tables.push_back(shores(protocol));
  if (census.islands() != nullptr)
    tables.push_back(totals("islands", "island", protocol.model(),
                            [&census]() -> const Census& { return *census.islands(); }));
  if (!problem.ages.empty()) tables.push_back(age_table(problem));
  return tables;
}

}  // namespace skerry::output
