#include "analysis/fate.h"

#include "analysis/equilibria.h"
#include "analysis/long_run.h"
#include "mesh/shapes.h"

namespace skerry::analysis {
namespace {

/// Records when each species dies out in a run, and its peak log-density late in the run.
struct Trajectory {
  explicit Trajectory(int species)
      : seen(species), lost_at(species, NAN), peaks(2, std::vector(species, -HUGE_VAL)) {}

  void observe(const solver::State& state, double end) {
    for (std::size_t s = 0; s < seen.size(); ++s) {
      const double density = state.fields[s][0];
      if (!std::isfinite(density)) throw std::overflow_error("unbounded");
      const double level = state.log_density(s);
      seen[s] = seen[s] || density > 0;
      lost_at[s] = level > -HUGE_VAL ? NAN : std::fmin(lost_at[s], seen[s] ? state.time : NAN);
      if (state.time >= end / 2) {
        double& peak = peaks[state.time >= 0.75 * end ? 1 : 0][s];
        peak = std::max(peak, level);
      }
    }
  }

  /// Whether the species is tending to 0. Even a decay as slow as 1/t lowers the peak by a third
  /// from the third quarter of the run to the last.
  [[nodiscard]] bool fades(int s) const {
    return peaks[1][s] < peaks[0][s] - 0.2 || peaks[1][s] < -700;
  }

  std::vector<bool> seen;
  std::vector<double> lost_at;
  std::vector<std::vector<double>> peaks;  ///< [third or last quarter of the run][species]
};

WellMixedFate fate_from(const LongRun& run, const Trajectory& trace, const LocalModel& model) {
  WellMixedFate fate{run.regime.name == "periodic" ? "cycle" : run.regime.name,
                     VectorXd(model.species()), run.regime.period};
  bool all_finite = true;
  for (int s = 0; s < model.species(); ++s) {
    const bool lost = trace.seen[s] && (!std::isnan(trace.lost_at[s]) || trace.fades(s));
    fate.state[s] = lost ? 0 : run.state.fields[s][0];
    if (lost)
      fate.extinctions.emplace_back(s, std::isnan(trace.lost_at[s]) ? HUGE_VAL : trace.lost_at[s]);
    all_finite = all_finite && !(lost && std::isnan(trace.lost_at[s]));
  }
  if (!fate.extinctions.empty() && fate.state.isZero(0)) {
    fate.kind = all_finite ? "finite-time extinction" : "infinite-time extinction";
  } else if (fate.kind == "steady") {
    fate.kind = "equilibrium";
    fate.state = equilibrium_near(model, fate.state).value_or(fate.state);
  }
  return fate;
}

/// The zone as a point model, with the releases spread over `area`. The caller sets its times.
solver::ModelInstance as_point(const scenario::RunConfig& config,
                               const solver::EquationSystem& system, std::size_t zone,
                               const VectorXd& start, double area) {
  solver::ModelInstance point{{.place = config.place,
                               .stated_model = config.stated_model,
                               .releases = config.releases,
                               .thresholds = config.thresholds},
                              system,
                              {}};
  for (scenario::Release& release : point.config.releases) release.count /= area;
  point.supports.releases.assign(config.releases.size(), {{0, 1.0}});
  point.system.zones = {system.zones[zone]};
  point.system.zones[0].shores.clear();
  point.system.taxis.reset();
  for (int s = 0; s < start.size(); ++s)
    point.system.zones[0].initial[s] = system.graph->constant(start[s]);
  return point;
}

}  // namespace

WellMixedFate well_mixed_fate(const scenario::RunConfig& config,
                              const solver::EquationSystem& system, std::size_t zone,
                              const Site& site, const LocalModel& model, const VectorXd& start,
                              double area) {
  solver::ModelInstance point = as_point(config, system, zone, start, area);
  const solver::MapVariables at_site = [&](const std::string& name, std::span<const Point> points) {
    return site.map_variables(name, std::vector(points.size(), site.point));
  };
  const auto discrete_space =
      std::make_shared<solver::DiscreteSpace>(fem::discretise(mesh::single_point()));

  // Run for thousands of generations, so that transients die out, and longer if they have not.
  double pace = 0;
  for (const double rate : VectorXd(model.jacobian(start).diagonal()))
    pace = std::isfinite(rate) ? std::max(pace, std::abs(rate)) : pace;
  double end =
      std::max(4 * config.time.end, pace > 0 ? std::min(3000 / pace, 1e3 * config.time.end) : 0);
  // With seasons the steps stay short even once the run has settled, so start with a shorter run.
  const bool is_forced =
      std::ranges::any_of(system.zones[zone].rates,
                          [](formula::Expression rate) { return rate.depends(formula::on_time); });
  if (is_forced) end = 4 * config.time.end;
  WellMixedFate earlier = {"unknown", VectorXd::Constant(model.species(), NAN)};
  for (int attempt = 0;; ++attempt, end *= 8) {
    point.config.time = {.end = end, .step = {}, .tolerance = 1e-11};
    point.config.output.every = end / 200;
    solver::Evolution evolution(point, discrete_space, at_site);
    Trajectory trace(model.species());
    try {
      const LongRun run = long_run(evolution, [&](const solver::State& state) {
        trace.observe(state, end);
        if (state.steps > 2'000'000) throw std::runtime_error("too many steps");
      });
      // A density that is still falling may yet settle above 0, so it calls for a longer run.
      bool falling = false;
      for (int s = 0; s < model.species(); ++s)
        falling = falling || (run.state.fields[s][0] > 0 && trace.fades(s));
      earlier = fate_from(run, trace, model);
      if ((run.regime.settled && !falling) || attempt == 2 ||
          run.state.steps > (is_forced ? 100'000 : 1'000'000))
        return earlier;
    } catch (const std::overflow_error&) {
      return {"unbounded", VectorXd::Constant(model.species(), NAN)};
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error&) {
      // This run goes far past the scenario's End, so its failure must not discard other results.
      return earlier;
    }
  }
}

}  // namespace skerry::analysis
