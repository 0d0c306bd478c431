#include "solver/traps/trapping.h"

#include "solver/traps/sessions.h"

namespace skerry::solver {
namespace {

struct SetTrap {
  std::size_t control;
  std::size_t site;
  double effort;
};

std::vector<SetTrap> traps_set(const DiscreteProblem& problem, std::size_t species, double time) {
  std::vector<SetTrap> traps;
  for (std::size_t c = 0; c < problem.config.controls.size(); ++c) {
    const scenario::Control& control = problem.config.controls[c];
    if (control.species != species || !control.period.contains(time)) continue;
    for (std::size_t k = 0; k < control.traps.size(); ++k) {
      if (const double effort = Sessions(control, control.traps[k]).effort_at(time); effort > 0)
        traps.push_back({c, k, effort});
    }
  }
  return traps;
}

Field hazards_of(const std::vector<SetTrap>& traps, const DiscreteProblem& problem) {
  Field hazard(problem.space->owned);
  for (const auto& [control, site, effort] : traps) {
    for (const auto& [node, area] : problem.supports.traps[control][site])
      hazard[node] += effort * area / problem.space->mass[node];
  }
  return hazard;
}

class Trapping : public Stage {
 public:
  explicit Trapping(const DiscreteProblem& problem) : problem_(problem) {}

  void advance(State& state, const Span& span) override {
    for (std::size_t s = 0; s < problem_.system.species(); ++s) {
      const std::vector<SetTrap> traps = traps_set(problem_, s, span.middle());
      if (traps.empty()) continue;
      catch_animals(traps, span.length, state.fields[s], state);
      if (const AgeStructure* const ages = problem_.ages_of(s))
        ages->share_out(state, ages->during(span).end());
    }
  }

 private:
  /// Under the total hazard H, u falls by the factor exp(-H h). A trap catches its hazard x ∫ u dt.
  void catch_animals(const std::vector<SetTrap>& traps, double h, Field& u, State& state) const {
    const fem::Discretisation& space = *problem_.space;
    const Field hazard = hazards_of(traps, problem_);
    Field exposure(space.owned);
    for (std::size_t node = 0; node < space.owned; ++node) {
      if (hazard[node] == 0) continue;
      exposure[node] = -u[node] * std::expm1(-hazard[node] * h) / hazard[node];
      u[node] *= std::exp(-hazard[node] * h);
    }
    std::vector<double> catches;
    for (const auto& [control, site, effort] : traps) {
      double& caught = catches.emplace_back();
      for (const auto& [node, area] : problem_.supports.traps[control][site])
        caught += effort * area * exposure[node];
    }
    space.communicator.sum(catches);
    for (std::size_t k = 0; k < traps.size(); ++k) {
      state.caught[traps[k].control][traps[k].site] += catches[k];
      state.removed[traps[k].control] += catches[k];
    }
  }

  const DiscreteProblem& problem_;
};

}  // namespace

Field trap_hazards(const DiscreteProblem& problem, std::size_t species, double time) {
  return hazards_of(traps_set(problem, species, time), problem);
}

std::unique_ptr<Stage> trapping(const DiscreteProblem& problem) {
  return std::make_unique<Trapping>(problem);
}

}  // namespace skerry::solver
