#include <skerry/study/refinement.h>

#include <skerry/accuracy/watch.h>
#include <skerry/mesh/shapes.h>
#include <skerry/solver/point/well_mixed.h>
#include <skerry/support/limits.h>
#include <skerry/support/text.h>

#include <fmt/format.h>

#include <utility>

namespace skerry::study {
namespace {

using Kind = scenario::Domain::Kind;

/// A run of at most this many nodes x steps is refined twice, which takes seconds.
constexpr double cheap_work = 4e6;

/// A coastline is meshed anew, since its outline follows the cell size too.
mesh::Mesh halved_domain(const scenario::Domain& domain, const mesh::Mesh& coarser, int halvings) {
  if (domain.kind != Kind::coastline) return mesh::halved(coarser);
  scenario::Domain finer = domain;
  const auto shrink = [&](Setting& size) {
    if (!size.value.empty()) size.value = fmt::to_string(std::ldexp(number(size), -halvings));
  };
  shrink(finer.island.cell_size);
  shrink(finer.island.coast_size);
  for (auto& entry : finer.island.zone_sizes) shrink(entry.second);
  return load_domain(finer, listener({}));
}

/// Halves the very steps of the first run, so that it does not matter what cut them short.
Refinement::Run rerun(scenario::Scenario scenario, const ZonedMesh& zoned,
                      const std::vector<double>& times, int halvings,
                      const std::function<void(double)>& progress) {
  scenario::Time& time = scenario.time;
  const bool on_point = solver::is_well_mixed(scenario);
  // An automatic step is two halves already.
  const int parts = 1 << (time.step ? halvings : halvings + 1);
  time.tolerance = on_point ? std::max(time.tolerance / std::pow(30, halvings), 1e-14)
                            : std::min(time.tolerance, 1e-4) / std::pow(4, halvings);
  time.step = time.end;
  solver::Evolution evolution =
      evolution_of(Checked(std::move(scenario), zoned, listener({})), zoned, space_of(zoned));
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

Refinement refine(const scenario::Scenario& scenario, const Notify& notify,
                  const std::function<void(double)>& progress) {
  mesh::Mesh domain = load_domain(scenario.domain, notify);
  if (4 * static_cast<double>(domain.cells.size()) > limits::cells) {
    throw InputError(
        fmt::format("halving the cells would make more than {:g}. Verify the scenario with cells "
                    "twice as large; "
                    "the errors of this one are about a quarter of those.",
                    limits::cells));
  }
  const ZonedMesh zoned(domain, scenario, notify);
  Checked checked(scenario, zoned, notify);
  checked.warn_of_patches(zoned, notify);
  solver::Evolution evolution = evolution_of(std::move(checked), zoned, space_of(zoned));
  accuracy::Watch watch(evolution, zoned.map_variables);
  Headlines headlines(evolution);
  Refinement result{.by_step = {}, .by_cell = {}, .cell = cell_size(scenario.domain, domain)};
  const double growth = std::exp2(domain.dimension);  // of the nodes, for each halving
  std::vector<double> times;
  for (solver::State state = evolution.start();; evolution.step(state)) {
    headlines.observe(state);
    watch.observe(state);
    times.push_back(state.time);
    result.step = std::max(result.step, state.last_step);
    progress(state.time / scenario.time.end / (3 + 2 * growth));
    if (evolution.has_ended(state)) break;
  }
  std::ranges::for_each(watch.warnings(), notify);
  std::ranges::for_each(headlines.census().warnings(), notify);
  result.by_step.push_back(headlines.entries());

  const int levels =
      static_cast<double>(domain.nodes.size() * times.size()) * growth <= 4 * cheap_work ? 2 : 1;
  double done = 1 / (3 + 2 * growth);
  const double unit = (1 - done) / (2 + 2 * growth + (levels - 1) * (4 + 2 * growth * growth));
  const auto run = [&](const ZonedMesh& on, int halvings, double cost) {
    const double from = std::exchange(done, done + unit * cost);
    return rerun(scenario, on, times, halvings,
                 [&](double share) { progress(std::min(std::lerp(from, done, share), 0.999)); });
  };
  for (int level = 1; level <= levels; ++level)
    result.by_step.push_back(run(zoned, level, std::exp2(level)));
  for (int level = 1; level <= levels && domain.dimension > 0; ++level) {
    if (level == 1) result.by_cell.push_back(result.by_step[1]);
    domain = halved_domain(scenario.domain, domain, level);
    result.by_cell.push_back(
        run(ZonedMesh(domain, scenario, listener({})), 1, 2 * std::pow(growth, level)));
  }
  progress(1);
  return result;
}

}  // namespace skerry::study
