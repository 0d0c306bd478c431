#include <skerry/study/replicates/experiment.h>

#include <skerry/support/threads.h>

namespace skerry::study {
namespace {

constexpr std::size_t first_round = 100;
/// Each task sets its equations up once.
constexpr std::size_t tasks_in_a_round = 8;

void add(const inference::Numbers& numbers, inference::Numbers& sums) {
  sums.resize(numbers.size());
  std::ranges::transform(numbers, sums, sums.begin(), std::plus());
}

inference::Numbers sums_over(const Experiment& experiment, std::size_t first, std::size_t last) {
  const Variation& variation = experiment.variation;
  solver::Specification run =
      variation.values.empty() && variation.courses.empty()
          ? experiment.setup.specify()
          : experiment.setup.specify_between(variation.values, variation.courses);
  run.protocol.time.step = experiment.step;
  const double end = run.protocol.time.end;
  Replicates replicates(experiment.setup, std::move(run), variation);
  inference::Numbers sums;
  for (std::size_t replicate = first; replicate < last; ++replicate) {
    without_subnormals([&] {
      replicates.run(replicate, [&](const solver::State& state, const chance::Herd& herd) {
        if (state.time >= end) add(experiment.outcome(replicate, state, herd), sums);
      });
    });
  }
  return sums;
}

}  // namespace

double Frequencies::error(std::size_t k) const {
  const auto count = static_cast<double>(replicates + 4);
  const double share = (sums[k] + 2) / count;
  return std::sqrt(share * (1 - share) / count);
}

bool Frequencies::are_known_within(double wanted) const {
  for (std::size_t k = 0; k < sums.size(); ++k) {
    if (error(k) > wanted) return false;
  }
  return true;
}

std::size_t affordable_replicates(const Setup& setup) {
  const std::size_t nodes = setup.mesh().network->space.owned;
  // So many give the wanted error at any chance.
  const auto enough = static_cast<std::size_t>(0.25 / (wanted_error * wanted_error));
  return std::max(setup.protocol().chance.replicates,
                  nodes == 1 ? enough : std::min(enough / 4, 200'000 / nodes));
}

Frequencies perform(const Experiment& experiment, std::size_t most,
                    const std::function<bool(const Frequencies&)>& is_enough,
                    inference::Crew& crew) {
  Frequencies found;
  do {
    const std::size_t first = found.replicates;
    const std::size_t count = std::min(std::max(first / 2, first_round), most - first);
    const std::size_t tasks = std::min(tasks_in_a_round, count);
    for (const inference::Numbers& sums : crew.map(tasks, [&](std::size_t k) {
           return sums_over(experiment, first + k * count / tasks, first + (k + 1) * count / tasks);
         }))
      add(sums, found.sums);
    found.replicates += count;
  } while (found.replicates < most && !is_enough(found));
  return found;
}

bool has_none_of(const model::SpeciesList& lineage, const chance::Herd& herd) {
  return std::ranges::all_of(lineage, [&](std::size_t s) { return herd.parties[s].empty(); });
}

}  // namespace skerry::study
