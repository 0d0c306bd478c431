#include "solver/stepping/quotas.h"

#include "solver/totals.h"

namespace skerry::solver {
namespace {

class Quotas : public Stage {
 public:
  explicit Quotas(const DiscreteProblem& problem) : problem_(problem) {}

  void advance(State& state, const Span& span) override {
    for (std::size_t c = 0; c < state.removed.size(); ++c) {
      const scenario::Control& control = problem_.config.controls[c];
      if (control.kind != scenario::Control::Kind::quota || !control.period.contains(span.middle()))
        continue;
      state.removed[c] +=
          remove_animals(*problem_.space, problem_.system.control_zones[c], 1,
                         control.amount * span.length, state.fields[control.species]);
      if (const AgeStructure* const ages = problem_.ages_of(control.species);
          ages != nullptr && !ages->rule.groups.empty())
        ages->share_out(state, ages->during(span).end());
    }
  }

 private:
  const DiscreteProblem& problem_;
};

}  // namespace

std::unique_ptr<Stage> quotas(const DiscreteProblem& problem) {
  return std::make_unique<Quotas>(problem);
}

}  // namespace skerry::solver
