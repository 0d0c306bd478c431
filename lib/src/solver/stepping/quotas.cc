#include "solver/stepping/quotas.h"

#include "solver/impulses.h"

namespace skerry::solver {
namespace {

class Quotas : public Stage {
 public:
  explicit Quotas(const DiscreteProblem& problem) : problem_(problem) {}

  void advance(State& state, const Span& span) override {
    for (const Impulse& quota : quota_impulses(span, problem_)) {
      state.removed[*quota.control] +=
          remove_animals(quota, *problem_.space, state.fields[quota.species]);
      if (const AgeStructure* const ages = problem_.ages_of(quota.species);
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
