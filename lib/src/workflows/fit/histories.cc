#include "workflows/fit/histories.h"

#include "solver/impulses.h"

namespace skerry::workflows {
namespace {

using tasks::Numbers;

constexpr std::size_t history_tasks = 16;
/// The numbers that all the histories together may hold, of each kind.
constexpr std::size_t most_expectations = 2'000'000;
constexpr std::size_t most_totals = 1'000'000;

struct HistoryCounts {
  std::size_t draws;
  std::size_t each;    ///< histories for one draw
  std::size_t stride;  ///< between the draws whose first history keeps its expectations
};

HistoryCounts counts_for(const InverseProblem& inverse_problem, std::size_t draws) {
  const FitCensus& census = inverse_problem.observation_operator.census();
  const bool is_point = inverse_problem.compiled.config().domain == scenario::DomainKind::point;
  const bool has_state = std::ranges::any_of(census.subjects, is_reported) ||
                         inverse_problem.fates.method != Fates::Method::exact;
  const std::size_t with_rows = std::min<std::size_t>(
      is_point ? 400 : 100,
      20 + most_expectations / inverse_problem.observation_operator.rows().size());
  const std::size_t room = 200 + most_totals / (census.times.size() * census.subjects.size());
  const std::size_t wanted = !has_state ? with_rows
                             : is_point && !inverse_problem.filter && !inverse_problem.year_effects
                                 ? 8000
                             : is_point ? (inverse_problem.filter ? 500 : 1000)
                                        : 300;
  const std::size_t count = std::min({draws, wanted, room});
  // A filter gives further histories for nothing.
  const std::size_t each = inverse_problem.filter
                               ? std::max<std::size_t>(std::min<std::size_t>(4000, room) / count, 1)
                               : 1;
  return {count, each, (count + with_rows - 1) / with_rows};
}

void pack(const History& history, bool has_rows, Numbers& numbers) {
  for (const std::vector<double>& part : history.years)
    numbers.insert(numbers.end(), part.begin(), part.end());
  for (const auto* part : {&history.totals, &history.were})
    numbers.insert(numbers.end(), part->begin(), part->end());
  for (std::size_t r = 0; r < history.expected.size() && has_rows; ++r)
    numbers.insert(numbers.end(), {history.expected[r].value, history.expected[r].spread,
                                   history.expected[r].rate});
}

History unpack(const InverseProblem& inverse_problem, bool has_rows,
               std::span<const double>& numbers) {
  const auto take = [&](std::size_t count) {
    const std::span<const double> first =
        std::exchange(numbers, numbers.subspan(count)).first(count);
    return std::vector(first.begin(), first.end());
  };
  const FitCensus& census = inverse_problem.observation_operator.census();
  History history;
  for (std::size_t p = 0; p < inverse_problem.compiled.config().chance.years.size(); ++p)
    history.years.push_back(take(inverse_problem.fates.years));
  history.totals = take(census.times.size() * census.subjects.size());
  history.were = take(census.subjects.size());
  for (std::size_t r = 0; has_rows && r < inverse_problem.observation_operator.rows().size(); ++r) {
    const std::vector<double> own = take(3);
    history.expected.push_back({own[0], own[1], own[2]});
  }
  return history;
}

/// Adds the last densities, scaled to a history's totals, to `sums`: [species][node].
void add_densities(const InverseProblem& inverse_problem, const solver::State& last,
                   const History& history, std::span<double> sums) {
  const fem::Discretisation& space = inverse_problem.compiled.mesh().discrete_space->space;
  const std::vector<Subject>& subjects = inverse_problem.observation_operator.census().subjects;
  for (std::size_t k = 0; k < subjects.size() && !sums.empty(); ++k) {
    const double factor = history.totals[history.totals.size() - subjects.size() + k] /
                          solver::total_of(subjects[k].species, space, last.fields);
    for (const std::size_t s : subjects[k].species) {
      for (std::size_t node = 0; node < space.owned && std::isfinite(factor); ++node)
        sums[s * space.owned + node] += factor * last.fields[s][node];
    }
  }
}

}  // namespace

std::vector<const History*> with_expectations(std::span<const History> histories) {
  std::vector<const History*> found;
  for (const History& history : histories) {
    if (!history.expected.empty()) found.push_back(&history);
  }
  return found;
}

Histories histories_of(const InverseProblem& inverse_problem, std::span<const Vector> draws,
                       std::uint64_t seed, double until, tasks::TaskRunner& runner) {
  const HistoryCounts counts = counts_for(inverse_problem, draws.size());
  const fem::Discretisation& space = inverse_problem.compiled.mesh().discrete_space->space;
  const bool has_map =
      space.part.dimension > 0 && until == HUGE_VAL &&
      std::ranges::any_of(inverse_problem.observation_operator.census().subjects, is_reported);
  const std::size_t species = has_map ? inverse_problem.compiled.config().species() : 0;
  const auto first_of = [&](std::size_t task) { return task * counts.draws / history_tasks; };
  const auto draw_of = [&](std::size_t k) { return k * draws.size() / counts.draws; };
  const auto has_rows = [&](std::size_t k, std::size_t history) {
    return history == 0 && k % counts.stride == 0;
  };
  const std::vector<Numbers> packed = runner.map(history_tasks, [&](std::size_t task) {
    Numbers numbers(species * space.owned);
    for (std::size_t k = first_of(task); k < first_of(task + 1); ++k) {
      // A draw that the chain repeats has the same particles, but must not have the same histories.
      const Integral found = inverse_problem.integral_of_draw(
          draws[draw_of(k)], seed, {.until = until, .histories = counts.each, .repeat = k});
      for (std::size_t h = 0; h < counts.each; ++h) {
        add_densities(inverse_problem, found.last, found.histories[h],
                      std::span(numbers).first(species * space.owned));
        pack(found.histories[h], has_rows(k, h), numbers);
      }
    }
    return numbers;
  });
  Histories found{{}, {}, std::vector(species, solver::Field(solver::field_size(space)))};
  for (std::size_t task = 0; task < history_tasks; ++task) {
    for (std::size_t k = 0; k < species * space.owned; ++k)
      found.densities[k / space.owned][k % space.owned] +=
          packed[task][k] / static_cast<double>(counts.draws * counts.each);
    std::span<const double> rest = std::span(packed[task]).subspan(species * space.owned);
    for (std::size_t k = first_of(task) * counts.each; k < first_of(task + 1) * counts.each; ++k) {
      found.draws.push_back(draw_of(k / counts.each));
      found.all.push_back(
          unpack(inverse_problem, has_rows(k / counts.each, k % counts.each), rest));
    }
  }
  return found;
}

}  // namespace skerry::workflows
