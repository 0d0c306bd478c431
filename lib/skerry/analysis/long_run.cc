#include <skerry/analysis/long_run.h>

#include <skerry/solver/totals.h>

namespace skerry::analysis {
namespace {

using solver::State;

class Twin {
 public:
  Twin(const fem::Discretisation& space, const State& leader, std::size_t species)
      : space_(space), state_(leader) {
    for (std::size_t s = 0; s < species; ++s) {
      scales_.push_back(solver::rms_difference(space, leader.fields[s]));
      for (std::size_t node = 0; node < space.owned; ++node) {
        // Partly uniform, so that the slowest mode has its share from the start.
        const auto noise = formula::apply<double>(formula::Op::noise, space.global_node[node],
                                                  static_cast<double>(s), 1);
        state_.fields[s][node] *= 1 + gap * (0.3 + noise) * (s % 2 == 0 ? 1 : -1);
      }
    }
  }

  State& state() { return state_; }

  /// Brings the twin back to its first distance. Returns the logarithm of the growth since then.
  double pull_back(const State& leader) {
    double squares = 0;
    for (std::size_t s = 0; s < scales_.size(); ++s) {
      if (scales_[s] > 1e-250)
        squares += std::pow(
            solver::rms_difference(space_, state_.fields[s], &leader.fields[s]) / scales_[s], 2);
    }
    const double growth = std::sqrt(squares) / gap;
    if (!std::isnormal(growth)) return NAN;
    for (std::size_t f = 0; f < state_.fields.size(); ++f) {
      for (std::size_t node = 0; node < space_.owned; ++node) {
        const double own = leader.fields[f][node];
        const double pulled = own + (state_.fields[f][node] - own) / growth;
        state_.fields[f][node] = f < scales_.size() ? std::max(pulled, 0.0) : pulled;
      }
    }
    return std::log(growth);
  }

 private:
  static constexpr double gap = 1e-7;

  const fem::Discretisation& space_;
  State state_;
  std::vector<double> scales_;
};

}  // namespace

LongRun long_run(solver::Evolution& evolution, const std::function<void(const State&)>& observe) {
  const solver::Problem& problem = evolution.problem();
  const std::size_t species = problem.system.species();
  const double end = problem.scenario.time.end;
  LongRun run{evolution.start(), {{}, std::vector<std::vector<double>>(species)}, NAN, {}};
  State& state = run.state;
  // The twin starts early, to turn into the direction that grows fastest.
  for (observe(state); state.time < 0.4 * end; observe(state)) evolution.step(state);
  Twin twin(*problem.space, state, species);

  double growth = 0;
  for (int count = 1; !evolution.has_ended(state); ++count) {
    evolution.step(state);
    observe(state);
    if (!std::isnan(growth)) evolution.follow(twin.state(), state);
    const bool begins = run.series.times.empty() && state.time >= end / 2;
    if (!std::isnan(growth) && (begins || count % 4 == 0 || evolution.has_ended(state)))
      growth += twin.pull_back(state);
    if (begins) growth *= 0;
    if (state.time < end / 2 || (!begins && state.time == run.series.times.back())) continue;
    run.series.times.push_back(state.time);
    const auto totals = solver::zone_totals(*problem.space, std::span(state.fields).first(species));
    for (std::size_t s = 0; s < species; ++s) run.series.totals[s].push_back(totals[s].back().sum);
  }
  if (run.series.times.size() > 1) run.lyapunov = growth / (end - run.series.times.front());
  run.regime = classify(run.series, run.lyapunov);
  return run;
}

}  // namespace skerry::analysis
