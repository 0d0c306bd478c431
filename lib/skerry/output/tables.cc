#include <skerry/output/tables.h>

#include <skerry/solver/evolution.h>
#include <skerry/support/table.h>

#include <fmt/format.h>

namespace skerry::output {
namespace {

using solver::State;

// Numbers are written with the fewest digits that read back as the same double.

std::string totals_rows(const State& state, const Model& model, const Census& census) {
  std::string text;
  for (std::size_t z = 0; z < census.zone_names().size(); ++z) {
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const solver::Total& total = census.totals()[s][z];
      text += fmt::format("{},{},{},{},{},{},{}\n", state.time, csv_text(census.zone_names()[z]),
                          csv_text(model.species[s].name), total.sum, total.sum / census.area(z),
                          total.min, total.max);
    }
  }
  return text;
}

std::string probe_rows(const State& state, const solver::Problem& problem,
                       const std::vector<mesh::NodeWeights>& probes) {
  const std::size_t species = problem.system.species();
  std::vector<double> densities(probes.size() * species);
  for (std::size_t k = 0; k < densities.size(); ++k) {
    for (const auto& [node, weight] : probes[k / species])
      densities[k] += weight * state.fields[k % species][node];
  }
  problem.space->communicator.sum(densities);
  std::string text;
  for (std::size_t k = 0; k < densities.size(); ++k) {
    text += fmt::format("{},{},{},{}\n", state.time,
                        csv_text(problem.protocol.output.probes[k / species].name),
                        csv_text(problem.protocol.model().species[k % species].name), densities[k]);
  }
  return text;
}

std::string removal_rows(const State& state, const scenario::Protocol& protocol) {
  std::string text;
  for (std::size_t c = 0; c < protocol.controls.size(); ++c) {
    const scenario::Control& control = protocol.controls[c];
    text += fmt::format("{},{},{},{},{}\n", state.time, csv_text(control.name),
                        csv_text(protocol.model().species[control.species].name), state.removed[c],
                        cost_so_far(control, state.removed[c], state.time));
  }
  return text;
}

std::string budget_rows(const State& state, const scenario::Protocol& protocol,
                        const Census& census) {
  std::string text;
  for (std::size_t s = 0; s < protocol.species(); ++s) {
    const double removed = solver::removed_of(state, protocol, s);
    const double total = census.totals()[s].back().sum;
    text +=
        fmt::format("{},{},{},{},{},{},{}\n", state.time,
                    csv_text(protocol.model().species[s].name), state.initial[s], state.released[s],
                    total - state.initial[s] - state.released[s] + removed, removed, total);
  }
  return text;
}

}  // namespace

double cost_so_far(const scenario::Control& control, double removed, double time) {
  return control.cost * removed +
         control.cost_per_year *
             std::max(0.0, std::min(time, control.period.to) - control.period.from);
}

double cost_so_far(const scenario::Fence& fence, double time) {
  return time >= fence.period.from ? fence.cost : 0;
}

std::vector<Table> tables_for(const solver::Problem& problem, const Census& census) {
  const scenario::Protocol& protocol = problem.protocol;
  std::vector<Table> tables = {
      {"totals.csv", "time,zone,species,total,mean,min,max",
       [&](const State& state) { return totals_rows(state, protocol.model(), census); }}};
  if (!problem.footprints.probes.empty()) {
    tables.push_back({"probes.csv", "time,probe,species,density", [&problem](const State& state) {
                        return probe_rows(state, problem, problem.footprints.probes);
                      }});
  }
  if (!protocol.controls.empty()) {
    tables.push_back({"removals.csv", "time,control,species,removed,cost",
                      [&](const State& state) { return removal_rows(state, protocol); }});
    tables.push_back({"budget.csv", "time,species,initial,released,net_growth,removed,total",
                      [&](const State& state) { return budget_rows(state, protocol, census); }});
  }
  return tables;
}

}  // namespace skerry::output
