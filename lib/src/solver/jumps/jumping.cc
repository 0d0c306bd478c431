// Jumps are integrated across the two halves of a Strang step. The first half is a forward Euler
// step, and stores its increment. The second half evaluates the right-hand side at the state plus
// that increment, which approximates backward Euler. The pair is second order, and costs two
// convolutions.
#include "solver/jumps/jumping.h"
#include "support/limits.h"

#include "solver/jumps/jumper.h"
#include "support/stopping.h"
#include "support/threads.h"

namespace skerry::solver {
namespace {

/// Limits on one Euler step: the jumps per animal, and the share of a node's animals that leave.
constexpr double most_jumps = 0.1;
constexpr double most_leaving = 0.5;

class Jumping : public Stage {
 public:
  explicit Jumping(const DiscreteProblem& problem)
      : problem_(problem), leads_(problem.jumpers.size()), is_paired_(leads_.size()) {}

  void advance(State& state, const Span& span) override {
    open(state, {span.start, span.length / 2});
    close(state, {span.middle(), span.length / 2});
  }

  void open(State& state, const Span& span) override {
    for (std::size_t k = 0; k < leads_.size(); ++k) {
      for (auto& entry : leads_[k]) entry.second.clear();
      problem_.jumpers[k]->prepare(state, span);
      is_paired_[k] = pace(k) * span.length <= 1;
      jump(k, state, span, {span.start, 2 * span.length});
    }
  }

  void close(State& state, const Span& span) override {
    for (std::size_t k = leads_.size(); k-- > 0;) {
      problem_.jumpers[k]->prepare(state, span);
      jump(k, state, span, {span.start - span.length, 2 * span.length});
    }
  }

 private:
  /// Returns the number of Euler steps per unit of time that jump k needs.
  [[nodiscard]] double pace(std::size_t k) const {
    const auto [jumps, leaving] = problem_.jumpers[k]->fastest();
    if (jumps * problem_.config.time.end > limits::jumps_of_an_animal)
      refuse(problem_.jumpers[k]->rule.rate.place,
             "an animal would jump over a million times in the run. Lower the Rate; so many jumps "
             "are a diffusivity of Rate x Scale² / 2.");
    return std::max(jumps / most_jumps, leaving / most_leaving);
  }

  void jump(std::size_t k, State& state, const Span& span, const Span& whole_step) {
    Jumper& jumper = *problem_.jumpers[k];
    // Frequent jumps take several pairs of Euler steps within each half of the Strang step.
    const auto pairs =
        static_cast<std::size_t>(is_paired_[k] ? 0 : std::ceil(pace(k) * span.length / 2));
    const auto move = [&](std::size_t cohort, std::size_t band, double /*share*/, Field& u) {
      Field& lead = leads_[k][{is_paired_[k] ? cohort : 0, band}];
      if (is_paired_[k]) jumper.step(band, span.length, u, lead, state);
      for (std::size_t n = 0; n < 2 * pairs; ++n) {
        stop_if_asked();
        if (n % 2 == 0) lead.clear();
        jumper.step(band, span.length / static_cast<double>(2 * pairs), u, lead, state);
      }
    };
    without_subnormals(
        [&] { problem_.for_each_mobility(jumper.rule.species, state, whole_step, move); });
  }

  const DiscreteProblem& problem_;
  /// [jump] The increment of the last Euler step, by cohort and age band.
  std::vector<std::map<std::pair<std::size_t, std::size_t>, Field>> leads_;
  std::vector<bool> is_paired_;  ///< [jump] whether each half of this step is one Euler step
};

}  // namespace

std::unique_ptr<Stage> jumping(const DiscreteProblem& problem) {
  return std::make_unique<Jumping>(problem);
}

double immigrants(const DiscreteProblem& problem, const State& state, std::size_t species,
                  int island) {
  double sum = 0;
  for (const auto& jumper : problem.jumpers)
    sum += jumper->rule.species == species ? jumper->immigrants(state, island) : 0;
  return sum;
}

State with_crossings(const DiscreteProblem& problem, State state) {
  for (const auto& jumper : problem.jumpers) jumper->count_crossings(state);
  return state;
}

}  // namespace skerry::solver
