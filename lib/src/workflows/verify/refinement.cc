#include "workflows/verify/refinement.h"

#include "mesh/shapes.h"
#include "support/limits.h"
#include "support/text.h"
#include "workflows/run.h"

#include <fmt/format.h>

#include <utility>
#include "support/diagnostics.h"

namespace skerry::workflows {
namespace {

using Kind = scenario::Domain::Kind;

/// A run of at most this many nodes x steps is refined twice, which takes seconds.
constexpr double cheap_work = 4e6;

/// Runs the scenario again with each step of the first run subdivided. `times` are the ends of
/// those steps, so every step is refined, whatever limited its length.
Refinement::Run rerun(const setup::CompiledScenario& compiled, const std::vector<double>& times,
                      int halvings, const std::function<void(double)>& progress) {
  solver::ModelInstance finer = compiled.instantiate();
  scenario::Time& time = finer.config.time;
  const bool on_point = finer.config.is_well_mixed();
  // An automatic step already consists of two half steps, so it needs twice as many parts.
  const int parts = 1 << (time.step ? halvings : halvings + 1);
  time.tolerance = on_point ? std::max(time.tolerance / std::pow(30, halvings), 1e-14)
                            : std::min(time.tolerance, 1e-4) / std::pow(4, halvings);
  time.step = time.end;
  // The width of an age class is a step in age, so it is halved too.
  for (scenario::Ages& ages : finer.config.ages)
    ages.width = std::ldexp(ages.width, ages.has_cohorts ? -halvings : 0);
  if (!finer.config.ages.empty()) finer.system = compiled.system({}, finer.config);
  solver::Evolution evolution = compiled.evolution(std::move(finer));
  Headlines headlines(evolution);
  solver::State state = evolution.start();
  headlines.observe(state);
  for (std::size_t k = 1; k < times.size(); ++k) {
    for (int part = on_point ? parts : 1; part <= parts; ++part) {
      const double stop =
          on_point ? times.back()
                   : std::lerp(times[k - 1], times[k], static_cast<double>(part) / parts);
      while (state.time < stop) {
        evolution.step(state, stop);
        headlines.observe(state);
      }
    }
    progress(static_cast<double>(k) / static_cast<double>(times.size() - 1));
  }
  return headlines.entries();
}

}  // namespace

mesh::Mesh halved_domain(const scenario::Domain& domain, const mesh::Mesh& coarser, int halvings) {
  if (domain.kind != Kind::coastline && halvings > 0) return mesh::halved(coarser);
  scenario::Domain finer = domain;
  const auto shrink = [&](Setting& size) {
    if (!size.value.empty()) size.value = fmt::to_string(std::ldexp(number(size), -halvings));
  };
  finer.cell_size = std::ldexp(domain.cell_size, -halvings);
  shrink(finer.island.cell_size);
  shrink(finer.island.coast_size);
  for (auto& entry : finer.island.zone_sizes) shrink(entry.second);
  return setup::load_domain(finer, setup::listener({}));
}

std::shared_ptr<const setup::CompiledScenario> on_other_mesh(const scenario::Scenario& scenario,
                                                             mesh::Mesh domain) {
  return std::make_shared<const setup::CompiledScenario>(
      scenario,
      setup::assemble(scenario, std::make_shared<const mesh::Mesh>(std::move(domain)),
                      ignore_diagnostic),
      ignore_diagnostic);
}

Refinement refine(const setup::CompiledScenario& compiled, const Notify& notify,
                  const std::function<void(double)>& progress) {
  const scenario::Scenario& scenario = compiled.scenario();
  const mesh::Mesh& domain = *compiled.mesh().domain;
  if (4 * static_cast<double>(domain.cells.size()) > limits::cells) {
    throw InputError(
        fmt::format("halving the cells would make more than {:g}. Verify the scenario with cells "
                    "twice as large; "
                    "the errors of this one are about a quarter of those.",
                    limits::cells));
  }
  Run given(compiled, compiled.instantiate());
  Headlines headlines(given.evolution);
  Refinement result{
      .by_step = {}, .by_cell = {}, .cell = setup::cell_size(scenario.domain, domain)};
  const double growth = std::exp2(domain.dimension);  // node count ratio for each halving
  std::vector<double> times;
  given.add_observer([&](const solver::State& state) {
    headlines.observe(state);
    times.push_back(state.time);
    result.step = std::max(result.step, state.last_step);
    progress(state.time / compiled.config().time.end / (3 + 2 * growth));
  });
  for (given.announce(); !given.has_ended();) given.step();
  std::ranges::for_each(given.watch.warnings(), notify);
  std::ranges::for_each(headlines.census().warnings(), notify);
  result.by_step.push_back(headlines.entries());

  const int levels =
      static_cast<double>(domain.nodes.size() * times.size()) * growth <= 4 * cheap_work ? 2 : 1;
  double done = 1 / (3 + 2 * growth);
  const double unit = (1 - done) / (2 + 2 * growth + (levels - 1) * (4 + 2 * growth * growth));
  const auto run = [&](const setup::CompiledScenario& on, int halvings, double cost) {
    const double from = std::exchange(done, done + unit * cost);
    return rerun(on, times, halvings,
                 [&](double share) { progress(std::min(std::lerp(from, done, share), 0.999)); });
  };
  for (int level = 1; level <= levels; ++level)
    result.by_step.push_back(run(compiled, level, std::exp2(level)));
  std::shared_ptr<const mesh::Mesh> finer = compiled.mesh().domain;
  for (int level = 1; level <= levels && domain.dimension > 0; ++level) {
    if (level == 1) result.by_cell.push_back(result.by_step[1]);
    const auto on_finer = on_other_mesh(scenario, halved_domain(scenario.domain, *finer, level));
    finer = on_finer->mesh().domain;
    result.by_cell.push_back(run(*on_finer, 1, 2 * std::pow(growth, level)));
  }
  progress(1);
  return result;
}

}  // namespace skerry::workflows
