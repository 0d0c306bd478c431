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
                        csv_text(problem.scenario.output.probes[k / species].name),
                        csv_text(problem.scenario.model().species[k % species].name), densities[k]);
  }
  return text;
}

std::string removal_rows(const State& state, const scenario::Scenario& scenario) {
  std::string text;
  for (std::size_t c = 0; c < scenario.controls.size(); ++c) {
    const scenario::Control& control = scenario.controls[c];
    text += fmt::format("{},{},{},{},{}\n", state.time, csv_text(control.name),
                        csv_text(scenario.model().species[control.species].name), state.removed[c],
                        cost_so_far(control, state.removed[c], state.time));
  }
  return text;
}

std::string budget_rows(const State& state, const scenario::Scenario& scenario,
                        const Census& census) {
  std::string text;
  for (std::size_t s = 0; s < scenario.species(); ++s) {
    const double removed = solver::removed_of(state, scenario, s);
    const double total = census.totals()[s].back().sum;
    text +=
        fmt::format("{},{},{},{},{},{},{}\n", state.time,
                    csv_text(scenario.model().species[s].name), state.initial[s], state.released[s],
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

std::vector<Table> tables_for(const solver::Problem& problem, const Census& census,
                              const std::vector<mesh::NodeWeights>& probes) {
  const scenario::Scenario& scenario = problem.scenario;
  std::vector<Table> tables = {
      {"totals.csv", "time,zone,species,total,mean,min,max",
       [&](const State& state) { return totals_rows(state, scenario.model(), census); }}};
  if (!probes.empty()) {
    std::vector<mesh::NodeWeights> owned;
    owned.reserve(probes.size());
    for (const mesh::NodeWeights& probe : probes)
      owned.push_back(solver::owned_weights(*problem.space, probe));
    tables.push_back(
        {"probes.csv", "time,probe,species,density",
         [&problem, owned](const State& state) { return probe_rows(state, problem, owned); }});
  }
  if (!scenario.controls.empty()) {
    tables.push_back({"removals.csv", "time,control,species,removed,cost",
                      [&](const State& state) { return removal_rows(state, scenario); }});
    tables.push_back({"budget.csv", "time,species,initial,released,net_growth,removed,total",
                      [&](const State& state) { return budget_rows(state, scenario, census); }});
  }
  return tables;
}

}  // namespace skerry::output
