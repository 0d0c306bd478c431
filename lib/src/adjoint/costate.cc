#include "adjoint/costate.h"

#include <utility>

namespace skerry::adjoint {

void pass_to_cohorts(const solver::AgeStructure& ages, solver::Phase phase, Costate& costate) {
  std::vector<Field>& cohorts = costate.cohorts[ages.index];
  const auto pass = [&](Field& derivatives, const std::vector<double>& shares) {
    if (std::ranges::all_of(derivatives, [](double derivative) { return derivative == 0; })) return;
    for (std::size_t k = 0; k < cohorts.size(); ++k) {
      for (std::size_t node = 0; node < derivatives.size() && shares[k] != 0; ++node)
        cohorts[k][node] += shares[k] * derivatives[node];
    }
    std::ranges::fill(derivatives, 0);
  };
  pass(costate.fields[ages.rule.species], std::vector(cohorts.size(), 1.0));
  const auto shares = ages.group_shares(phase);
  for (std::size_t g = 0; g < shares.size(); ++g)
    pass(costate.fields[ages.rule.groups[g].species], shares[g]);
}

/// The forward stage scales each cohort by T' / T, the ratio of the totals after and before it.
void for_all_ages(const solver::DiscreteProblem& problem, const State& before,
                  const RecordedStage& recorded_stage, Costate& costate,
                  const std::function<void()>& apply_adjoint) {
  const auto phase_of = [&](const solver::AgeStructure& ages) {
    return recorded_stage.span.length > 0 ? ages.during(recorded_stage.span).middle()
                                          : ages.at(recorded_stage.span.start);
  };
  for (const solver::AgeStructure& ages : problem.ages) {
    const Field& total = before.fields[ages.rule.species];
    const Field& later = recorded_stage.after.fields[ages.rule.species];
    const auto age_shares = ages.default_age_shares(phase_of(ages));
    std::vector<Field>& derivatives = costate.cohorts[ages.index];
    Field& mean = costate.fields[ages.rule.species];
    for (std::size_t k = 0; k < derivatives.size(); ++k) {
      const Field& cohort = before.cohorts[ages.index][k];
      for (std::size_t node = 0; node < problem.space->owned; ++node)
        mean[node] +=
            derivatives[k][node] *
            (total[node] > 1e-280 ? cohort[node] / total[node] : age_shares[ages.zone_of(node)][k]);
    }
    for (Field& derivative : derivatives) {
      for (std::size_t node = 0; node < problem.space->owned; ++node)
        derivative[node] = (derivative[node] - mean[node]) *
                           (total[node] > 1e-280 ? std::min(later[node] / total[node], 1e6) : 1);
    }
  }
  apply_adjoint();
  for (const solver::AgeStructure& ages : problem.ages)
    pass_to_cohorts(ages, phase_of(ages), costate);
}

void for_each_mobility(
    const solver::DiscreteProblem& problem, std::size_t field, const solver::Span& span,
    Costate& costate,
    const std::function<void(std::size_t, std::size_t, double, Field&)>& apply_adjoint) {
  const solver::AgeStructure* const ages = problem.ages_of(field);
  if (ages == nullptr) return apply_adjoint(0, 0, 1, costate.fields[field]);
  std::vector<Field>& cohorts = costate.cohorts[ages->index];
  for (std::size_t k = 0; k < cohorts.size(); ++k) {
    const Field whole = std::exchange(cohorts[k], Field(cohorts[k].size()));
    for (const auto& [band, share] :
         ages->overlaps(k, ages->during(span), problem.system.mobility_bands[field].starts)) {
      Field part = whole;
      apply_adjoint(k, band, share, part);
      for (std::size_t node = 0; node < problem.space->owned; ++node)
        cohorts[k][node] += share * part[node];
    }
  }
}

const Field& cohort_of(const solver::DiscreteProblem& problem, const State& state,
                       std::size_t field, std::size_t cohort) {
  const solver::AgeStructure* const ages = problem.ages_of(field);
  return ages == nullptr ? state.fields[field] : state.cohorts[ages->index][cohort];
}

}  // namespace skerry::adjoint
