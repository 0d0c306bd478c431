// The adjoint of ageing. The adjoint variable of cohort k obeys
//
//   -μ_k' = -(loss_k + passing) μ_k + gain_k,
//   gain_k = passing μ_(k+1) + fertility_k μ_0 + Σ price x control rate + density dependence,
//
// where `passing` is the ageing rate. This is solved exactly for the mean gain, found by iteration.
#include "adjoint/costate.h"

namespace skerry::adjoint {
namespace {

constexpr int rounds = 3;

class AgeingAdjoint : public StageAdjoint {
 public:
  explicit AgeingAdjoint(const Context& context)
      : context_(context),
        problem_(context.problem),
        nodes_(problem_.space->owned),
        controls_(controls_by_age()),
        values_(patches(), context.symbolic.densities, context.map_variables),
        pullback_(patches(), context.symbolic.densities, context.symbolic.species(),
                  context.map_variables),
        rates_(values_.patches().front().formulas.size(), context.zeros()) {}

  void apply_adjoint(const State& before, const RecordedStage& recorded_stage,
                     Costate& costate) override {
    const solver::Span& span = recorded_stage.span;
    std::vector<Field> middle(context_.symbolic.species(), context_.zeros());
    for (std::size_t s = 0; s < middle.size(); ++s) {
      for (std::size_t node = 0; node < nodes_; ++node)
        middle[s][node] = (before.fields[s][node] + recorded_stage.after.fields[s][node]) / 2;
    }
    values_.apply(span.middle(), inputs_from(middle), rates_);
    const std::vector<std::vector<Field>> later = costate.cohorts;
    std::vector<std::vector<Field>> means = later;
    std::vector<Field> by_density(middle.size(), context_.zeros());  // over the whole span
    for (int round = 0; round < rounds; ++round) {
      std::vector<Field> seeds(rates_.size(), context_.zeros());
      for (const solver::AgeStructure& ages : problem_.ages)
        sweep(ages,
              {before, recorded_stage, later[ages.index], by_density, means[ages.index], seeds},
              costate);
      std::vector<Input> rows = inputs_from(middle);
      std::ranges::copy(inputs_from(seeds), std::back_inserter(rows));
      pullback_.apply(span.middle(), rows, by_density, round + 1 == rounds);
    }
    for (std::size_t s = 0; s < middle.size(); ++s) {
      if (problem_.ages_of(problem_.config.species_of_group(s)) != nullptr) continue;
      for (std::size_t node = 0; node < nodes_; ++node)
        costate.fields[s][node] += by_density[s][node];
    }
  }

  void finish(Derivatives& derivatives) override { pullback_.finish(derivatives); }

 private:
  struct Round {
    const State& before;
    const RecordedStage& recorded_stage;
    const std::vector<Field>& later;  ///< [cohort] the adjoint variables after the stage
    const std::vector<Field>& by_density;
    std::vector<Field>& means;  ///< [cohort] their means over the span
    std::vector<Field>& seeds;  ///< ∂J/∂(rate), laid out as rates_
  };

  [[nodiscard]] std::vector<std::size_t> controls_by_age() const {
    std::vector<std::size_t> controls;
    for (std::size_t c = 0; c < problem_.config.controls.size(); ++c) {
      const auto aged = problem_.config.ages_of(problem_.config.controls[c].species);
      if (aged && std::ranges::any_of(context_.symbolic.zones, [&](const solver::ZoneSystem& zone) {
            return !zone.typed_vitals[*aged].control_rates[c].is(0);
          }))
        controls.push_back(c);
    }
    return controls;
  }

  /// For each Ages and band: fertility, mortality and the rates of controls_.
  [[nodiscard]] std::vector<Patch> patches() const {
    return context_.at_nodes([&](const solver::ZoneSystem& zone) {
      std::vector<Expression> list;
      for (const std::vector<solver::Vitals>& by_band : zone.vitals) {
        for (const solver::Vitals& vitals : by_band) {
          list.insert(list.end(), {vitals.fertility, vitals.mortality});
          for (const std::size_t c : controls_) list.push_back(vitals.control_rates[c]);
        }
      }
      return list;
    });
  }

  [[nodiscard]] std::size_t first_row(std::size_t ages, std::size_t band) const {
    for (std::size_t a = 0; a < ages; ++a) band += context_.symbolic.vital_bands[a].size();
    return band * (2 + controls_.size());
  }

  void sweep(const solver::AgeStructure& ages, const Round& round, Costate& costate) const {
    const double h = round.recorded_stage.span.length;
    const solver::Phase phase = ages.during(round.recorded_stage.span);
    const auto groups = ages.group_shares(phase);
    const std::vector<double>& mass = problem_.space->mass;
    for (std::size_t k = ages.cohorts(); k-- > 0;) {
      const bool passes = !ages.rule.has_cohorts && k + 1 < ages.cohorts();
      const double passing = passes ? h / ages.rule.width : 0;
      Field loss(nodes_, passing);
      Field gain = round.by_density[ages.rule.species];
      const auto add = [&](Field& sum, double factor, const Field& values) {
        for (std::size_t i = 0; i < nodes_ && factor != 0; ++i) sum[i] += factor * values[i];
      };
      for (std::size_t g = 0; g < groups.size(); ++g)
        add(gain, groups[g][k], round.by_density[ages.rule.groups[g].species]);
      if (passes) add(gain, passing, round.means[k + 1]);
      const solver::Overlaps overlaps =
          ages.overlaps(k, phase, context_.symbolic.vital_bands[ages.index].starts);
      for (const auto& [band, share] : overlaps) {
        const auto rates = std::span(rates_).subspan(first_row(ages.index, band));
        for (std::size_t i = 0; i < nodes_; ++i)
          gain[i] += h * share * rates[0][i] * round.means[0][i];
        add(loss, h * share, rates[1]);
        for (std::size_t c = 0; c < controls_.size(); ++c) {
          add(loss, h * share, rates[2 + c]);
          for (std::size_t i = 0; i < nodes_; ++i)
            gain[i] += h * share * rates[2 + c][i] * costate.prices[controls_[c]] * mass[i];
        }
      }
      Field lived(nodes_);  // ∫ n dt
      for (std::size_t i = 0; i < nodes_; ++i) {
        const double z = loss[i];
        const double mean = z < 1e-5 ? 1 - z / 2 : -std::expm1(-z) / z;
        const double later = round.later[k][i];
        costate.cohorts[ages.index][k][i] = later * (z < 30 ? 1 - z * mean : 0) + gain[i] * mean;
        round.means[k][i] = later * mean + gain[i] * (z < 1e-5 ? 0.5 : (1 - mean) / z);
        lived[i] = h / 2 *
                   (round.before.cohorts[ages.index][k][i] +
                    round.recorded_stage.after.cohorts[ages.index][k][i]);
      }
      for (const auto& [band, share] : overlaps) {
        const auto seeds = std::span(round.seeds).subspan(first_row(ages.index, band));
        for (std::size_t i = 0; i < nodes_; ++i) {
          seeds[0][i] += share * lived[i] * round.means[0][i];
          seeds[1][i] -= share * lived[i] * round.means[k][i];
          for (std::size_t c = 0; c < controls_.size(); ++c)
            seeds[2 + c][i] +=
                share * lived[i] * (costate.prices[controls_[c]] * mass[i] - round.means[k][i]);
        }
      }
    }
  }

  const Context& context_;
  const solver::DiscreteProblem& problem_;
  std::size_t nodes_;
  std::vector<std::size_t> controls_;  ///< those whose rate depends on age
  Pointwise values_;
  Pullback pullback_;
  std::vector<Field> rates_;
};

}  // namespace

std::unique_ptr<StageAdjoint> ageing_adjoint(const Context& context) {
  return std::make_unique<AgeingAdjoint>(context);
}

}  // namespace skerry::adjoint
