// The adjoint of jumps. The kernel K is symmetric, so p = (∂J/∂u) / mass obeys -p' = γ (K (open p)
// - shares p). It is stepped as in solver/jumps/jumping.cc, backwards in time.
#include "adjoint/costate.h"

#include "solver/jumps/jumper.h"

namespace skerry::adjoint {
namespace {

/// The largest share of a node's animals that may leave in one Euler step.
constexpr double most_leaving = 0.1;

class JumpingAdjoint : public StageAdjoint {
 public:
  explicit JumpingAdjoint(const Context& context)
      : context_(context), problem_(context.problem), space_(*problem_.space) {
    for (std::size_t k = 0; k < problem_.jumpers.size(); ++k) {
      const std::size_t s = problem_.jumpers[k]->rule.species;
      Jump& jump = jumps_.emplace_back();
      for (std::size_t b = 0; b < context.symbolic.mobility_bands[s].size(); ++b) {
        const auto rate = [&](const solver::ZoneSystem& zone) {
          return std::vector{zone.mobilities[s][b].jump_rates[k]};
        };
        jump.rates.emplace_back(context.at_nodes(rate), std::span<const Expression>(), 0,
                                context.map_variables);
      }
    }
  }

  void apply_adjoint(const State& before, const RecordedStage& recorded_stage,
                     Costate& costate) override {
    for (std::size_t n = 0; n < jumps_.size(); ++n)
      adjoint_of_jump(recorded_stage.is_closing ? n : jumps_.size() - 1 - n, before, recorded_stage,
                      costate);
  }

  void finish(Derivatives& derivatives) override {
    for (Jump& jump : jumps_) {
      for (Pullback& rate : jump.rates) rate.finish(derivatives);
    }
  }

 private:
  struct Jump {
    std::vector<Pullback> rates;                                 ///< [band]
    std::map<std::pair<std::size_t, std::size_t>, Field> leads;  ///< by cohort and band
    bool is_paired = true;
  };

  void adjoint_of_jump(std::size_t k, const State& before, const RecordedStage& recorded_stage,
                       Costate& costate) {
    solver::Jumper& jumper = *problem_.jumpers[k];
    Jump& jump = jumps_[k];
    const solver::Span& span = recorded_stage.span;
    jumper.prepare(span);
    const double pace = jumper.fastest()[1] * span.length / most_leaving;
    if (recorded_stage.is_closing) {
      jump.leads.clear();
      jump.is_paired = pace <= 1;
    }
    const auto steps =
        static_cast<std::size_t>(jump.is_paired ? 1 : 2 * std::max(1.0, std::ceil(pace / 2)));
    const double h = span.length / static_cast<double>(steps);
    const std::size_t s = jumper.rule.species;
    const auto back = [&](std::size_t cohort, std::size_t band, double share, Field& derivatives) {
      if (jumper.is_idle(band)) return;
      const Field& early = cohort_of(problem_, before, s, cohort);
      const Field& late = cohort_of(problem_, recorded_stage.after, s, cohort);
      Field& lead = jump.leads[{cohort, band}];
      Field by_rate = context_.zeros();
      for (std::size_t n = 0; n < steps; ++n) {
        const bool is_first = jump.is_paired ? recorded_stage.is_closing : n % 2 == 0;
        if (is_first || lead.empty()) lead.assign(space_.owned, 0);
        // The first Euler step of a pair is evaluated at its later end, the second at its earlier.
        const double since =
            1 - static_cast<double>(is_first ? n : n + 1) / static_cast<double>(steps);
        const Field gains = gains_of(jumper, band, derivatives, lead);
        for (std::size_t node = 0; node < space_.owned; ++node) {
          by_rate[node] += h * share * std::lerp(early[node], late[node], since) * gains[node];
          derivatives[node] += lead[node] = h * jumper.rates(band)[node] * gains[node];
        }
      }
      jump.rates[band].apply(span.middle(), inputs_from({&by_rate, 1}), {});
    };
    const solver::Span step{span.start - (recorded_stage.is_closing ? span.length : 0),
                            2 * span.length};
    for_each_mobility(problem_, s, step, costate, back);
  }

  /// Returns, at each node, the change in J when a unit of density attempts a jump.
  Field gains_of(solver::Jumper& jumper, std::size_t band, const Field& derivatives,
                 const Field& lead) const {
    Field adjoint_values(space_.owned);
    for (std::size_t node = 0; node < space_.owned; ++node)
      adjoint_values[node] =
          jumper.open(band)[node] * (derivatives[node] + lead[node]) / space_.mass[node];
    Field gains;
    jumper.carry(adjoint_values, gains);
    for (std::size_t node = 0; node < space_.owned; ++node)
      gains[node] = space_.mass[node] * gains[node] -
                    jumper.shares(band)[node] * (derivatives[node] + lead[node]);
    return gains;
  }

  const Context& context_;
  const solver::DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  std::vector<Jump> jumps_;
};

}  // namespace

std::unique_ptr<StageAdjoint> jumping_adjoint(const Context& context) {
  return std::make_unique<JumpingAdjoint>(context);
}

}  // namespace skerry::adjoint
