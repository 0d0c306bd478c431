#include "adjoint/costate.h"

#include "solver/impulses.h"
#include "solver/traps/sessions.h"

namespace skerry::adjoint {
namespace {

class RemovalAdjoint : public StageAdjoint {
 public:
  explicit RemovalAdjoint(const Context& context)
      : problem_(context.problem), space_(*problem_.space), controls_(problem_.config.controls) {}

  void apply_adjoint(const State& before, const RecordedStage& recorded_stage,
                     Costate& costate) override {
    for_all_ages(problem_, before, recorded_stage, costate, [&] {
      if (recorded_stage.kind == solver::StageKind::trapping)
        return adjoint_of_traps(recorded_stage.span, costate);
      if (recorded_stage.kind == solver::StageKind::quotas)
        return adjoint_of_quotas(before, recorded_stage.span, costate);
      if (recorded_stage.event.kind == solver::Event::Kind::known_total)
        return adjoint_of_total(recorded_stage.event, before.fields, costate);
      const solver::Impulse loss = impulse_of(recorded_stage.event, problem_).value();
      const double by_remainder = adjoint_of_remainder(loss, before.fields[loss.species], costate);
      costate.amounts[*loss.control] +=
          adjoint_of_loss(loss, before.fields[loss.species], costate)[0];
      // Each further animal in the plot lowers the remainder by one.
      for (const auto& [node, area] : loss.nodes)
        costate.fields[loss.species][node] -= area * by_remainder;
    });
  }

 private:
  /// The event keeps only the proportions of its species' densities.
  void adjoint_of_total(const solver::Event& event, const std::vector<Field>& fields,
                        Costate& costate) const {
    const std::vector<std::size_t>& species = problem_.config.known_totals[event.index].species;
    const double present = solver::total_of(species, space_, fields);
    if (present == 0) return;
    const double factor = factor_of_known_total(event, problem_, fields);
    double mean = 0;  // ∂J / ∂(one average animal)
    for (const std::size_t s : species) {
      for (std::size_t node = 0; node < space_.owned; ++node)
        mean += costate.fields[s][node] * fields[s][node] / present;
    }
    for (const std::size_t s : species) {
      for (std::size_t node = 0; node < space_.owned; ++node)
        costate.fields[s][node] = factor * (costate.fields[s][node] - space_.mass[node] * mean);
    }
  }

  /// The adjoint of remove_animals(), where `u` is the density before the loss. Returns the
  /// derivatives of J with respect to the loss's `fraction` and `most`.
  std::array<double, 2> adjoint_of_loss(const solver::Impulse& loss, const Field& u,
                                        Costate& costate) const {
    const mesh::NodeWeights& areas = loss.nodes;
    Field& derivatives = costate.fields[loss.species];
    const double price = costate.prices[*loss.control];
    double present = 0;
    double by_share = 0;  // ∂J / ∂(the share that is taken)
    for (const auto& [node, area] : areas) {
      present += area * u[node];
      by_share += area * u[node] * (price - derivatives[node] / space_.mass[node]);
    }
    const bool is_limited = loss.most < loss.fraction * present;
    const double share = is_limited ? loss.most / present : loss.most > 0 ? loss.fraction : 0;
    const double by_present = is_limited ? -by_share * share / present : 0;
    for (const auto& [node, area] : areas)
      derivatives[node] +=
          area * (share * (price - derivatives[node] / space_.mass[node]) + by_present);
    return {is_limited ? 0 : by_share, is_limited ? by_share / present : 0};
  }

  /// Returns the derivative of J with respect to the size of the remainder, or 0 if there is none.
  double adjoint_of_remainder(const solver::Impulse& loss, const Field& u, Costate& costate) const {
    if (loss.pieces.empty()) return 0;
    Field left = u;
    const std::optional<solver::Impulse> rest =
        remainder_of(loss, remove_animals(loss, space_, left), space_);
    return rest ? adjoint_of_loss(*rest, left, costate)[1] : 0;
  }

  void adjoint_of_quotas(const State& before, const solver::Span& span, Costate& costate) const {
    const std::vector<solver::Impulse> quotas = quota_impulses(span, problem_);
    std::vector<Field> met;  // [quota] the density just before it acts
    std::map<std::size_t, Field> left;
    for (const solver::Impulse& quota : quotas) {
      Field& u = left.try_emplace(quota.species, before.fields[quota.species]).first->second;
      met.push_back(u);
      remove_animals(quota, space_, u);
    }
    for (std::size_t k = quotas.size(); k-- > 0;)
      costate.amounts[*quotas[k].control] +=
          span.length * adjoint_of_loss(quotas[k], met[k], costate)[1];
  }

  void adjoint_of_traps(const solver::Span& span, Costate& costate) const {
    for (std::size_t s = 0; s < problem_.system.species(); ++s) {
      Field hazard(space_.owned);
      Field removal_value(space_.owned);  // Σ price x catch per unit of time, at a density of 1
      for (std::size_t c = 0; c < controls_.size(); ++c) {
        if (controls_[c].species != s || !controls_[c].period.contains(span.middle())) continue;
        for (std::size_t k = 0; k < controls_[c].traps.size(); ++k) {
          const double effort =
              solver::Sessions(controls_[c], controls_[c].traps[k]).effort_at(span.middle());
          if (effort == 0) continue;
          for (const auto& [node, area] : problem_.supports.traps[c][k]) {
            hazard[node] += effort * area / space_.mass[node];
            removal_value[node] += (costate.prices[c] + costate.trap_prices[c][k]) * effort * area;
          }
        }
      }
      for (std::size_t node = 0; node < space_.owned; ++node) {
        if (hazard[node] == 0) continue;
        double& derivative = costate.fields[s][node];
        derivative -= std::expm1(-hazard[node] * span.length) *
                      (removal_value[node] / hazard[node] - derivative);
      }
    }
  }

  const solver::DiscreteProblem& problem_;
  const fem::Discretisation& space_;
  const std::vector<scenario::Control>& controls_;
};

}  // namespace

std::unique_ptr<StageAdjoint> removal_adjoint(const Context& context) {
  return std::make_unique<RemovalAdjoint>(context);
}

}  // namespace skerry::adjoint
