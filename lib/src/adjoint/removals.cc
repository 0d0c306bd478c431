#include "adjoint/costate.h"

#include "solver/totals.h"
#include "solver/traps/sessions.h"

namespace skerry::adjoint {
namespace {

using Kind = scenario::Control::Kind;

class RemovalAdjoint : public StageAdjoint {
 public:
  explicit RemovalAdjoint(const Context& context)
      : problem_(context.problem), space_(*problem_.space), controls_(problem_.config.controls) {
    for (std::size_t c = 0; c < controls_.size(); ++c) {
      const bool has_zones =
          controls_[c].kind == Kind::quota || controls_[c].kind == Kind::fraction;
      areas_.push_back(has_zones ? solver::areas_in(space_, problem_.system.control_zones[c])
                                 : mesh::NodeWeights());
    }
  }

  void retrace(const State& before, const RecordedStage& recorded_stage,
               Costate& costate) override {
    for_all_ages(problem_, before, recorded_stage, costate, [&] {
      if (recorded_stage.process == solver::Process::trapping)
        return retrace_traps(recorded_stage.span, costate);
      if (recorded_stage.process == solver::Process::quotas)
        return retrace_quotas(before, recorded_stage.span, costate);
      const std::size_t c = recorded_stage.event.index;
      const Field& u = before.fields[controls_[c].species];
      if (controls_[c].kind == Kind::fraction) {
        costate.amounts[c] += take_back(c, areas_[c], controls_[c].amount, HUGE_VAL, u, costate)[0];
        return;
      }
      const scenario::Catch& known = controls_[c].catches[recorded_stage.event.item];
      take_back(c, problem_.supports.traps[c][known.region], 1, known.count, u, costate);
    });
  }

 private:
  /// For remove_animals(). Returns the slopes by `fraction` and by `most`.
  std::array<double, 2> take_back(std::size_t control, const mesh::NodeWeights& areas,
                                  double fraction, double most, const Field& u,
                                  Costate& costate) const {
    Field& derivatives = costate.fields[controls_[control].species];
    const double price = costate.prices[control];
    double present = 0;
    double by_share = 0;  // ∂J / ∂(the share that is taken)
    for (const auto& [node, area] : areas) {
      present += area * u[node];
      by_share += area * u[node] * (price - derivatives[node] / space_.mass[node]);
    }
    const bool is_limited = most < fraction * present;
    const double share = is_limited ? most / present : most > 0 ? fraction : 0;
    const double by_present = is_limited ? -by_share * share / present : 0;
    for (const auto& [node, area] : areas)
      derivatives[node] +=
          area * (share * (price - derivatives[node] / space_.mass[node]) + by_present);
    return {is_limited ? 0 : by_share, is_limited ? by_share / present : 0};
  }

  void retrace_quotas(const State& before, const solver::Span& span, Costate& costate) const {
    std::vector<std::pair<std::size_t, Field>> met;  // each control, and the density that it met
    std::map<std::size_t, Field> left;
    for (std::size_t c = 0; c < controls_.size(); ++c) {
      if (controls_[c].kind != Kind::quota || !controls_[c].period.contains(span.middle()))
        continue;
      const std::size_t s = controls_[c].species;
      Field& u = left.try_emplace(s, before.fields[s]).first->second;
      met.emplace_back(c, u);
      solver::remove_animals(space_, areas_[c], 1, controls_[c].amount * span.length, u);
    }
    for (auto entry = met.rbegin(); entry != met.rend(); ++entry) {
      const std::size_t c = entry->first;
      costate.amounts[c] +=
          span.length *
          take_back(c, areas_[c], 1, controls_[c].amount * span.length, entry->second, costate)[1];
    }
  }

  void retrace_traps(const solver::Span& span, Costate& costate) const {
    for (std::size_t s = 0; s < problem_.system.species(); ++s) {
      Field hazard(space_.owned);
      Field worth(space_.owned);  // of what is caught in a unit of time, at a density of 1
      for (std::size_t c = 0; c < controls_.size(); ++c) {
        if (controls_[c].species != s || !controls_[c].period.contains(span.middle())) continue;
        for (std::size_t k = 0; k < controls_[c].traps.size(); ++k) {
          const double pace =
              solver::Sessions(controls_[c], controls_[c].traps[k]).pace_at(span.middle());
          for (const auto& [node, area] : problem_.supports.traps[c][k]) {
            hazard[node] += pace * area / space_.mass[node];
            worth[node] += costate.prices[c] * pace * area;
          }
        }
      }
      for (std::size_t node = 0; node < space_.owned; ++node) {
        if (hazard[node] == 0) continue;
        double& derivative = costate.fields[s][node];
        derivative -=
            std::expm1(-hazard[node] * span.length) * (worth[node] / hazard[node] - derivative);
      }
    }
  }

  const solver::DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  const std::vector<scenario::Control>& controls_;
  std::vector<mesh::NodeWeights> areas_;  ///< [control]
};

}  // namespace

std::unique_ptr<StageAdjoint> removal_adjoint(const Context& context) {
  return std::make_unique<RemovalAdjoint>(context);
}

}  // namespace skerry::adjoint
