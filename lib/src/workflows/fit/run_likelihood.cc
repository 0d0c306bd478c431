#include "workflows/fit/run_likelihood.h"

#include "solver/impulses.h"
#include "support/text.h"
#include "workflows/fit/catch_bounds.h"

#include <fmt/format.h>

namespace skerry::workflows {

void require_valid(const ObservationOperator::Row& row, const Expectation& expected) {
  if (const char* const fault = fault_in(row.error, expected))
    refuse(row.datum->place,
           fmt::format("{} in this row. Check the formulas of {}, and the first guesses.", fault,
                       quote(trim("Observations " + row.set->name))));
}

RunLikelihood::RunLikelihood(const Runs& runs, double until, bool takes_census)
    : readings(runs.timetable.readings),
      expected(runs.observation_operator.rows().size()),
      runs_(runs),
      rows_(runs.observation_operator.rows()),
      until_(until),
      evaluator_(runs.observation_operator, runs.values),
      derivatives_(expected.size()) {
  for (const scenario::Chance::Yearly& yearly :
       runs.observation_operator.compiled().config().chance.years)
    years.push_back({yearly.distribution.quantile(0.5)});
  const FitCensus& census = runs.observation_operator.census();
  if (!takes_census) return;
  totals_.resize(census.times.size() * census.subjects.size());
  were_.resize(census.subjects.size());
}

void RunLikelihood::take_census(std::size_t census, const solver::State& state) {
  const setup::CompiledScenario& compiled = runs_.observation_operator.compiled();
  const FitCensus& all = runs_.observation_operator.census();
  for (std::size_t k = 0; k < all.subjects.size(); ++k) {
    const double total = solver::total_of(all.subjects[k].species,
                                          compiled.mesh().discrete_space->space, state.fields);
    totals_[census * all.subjects.size() + k] = std::max(total - all.known_catches[census][k], 0.0);
    if (all.times[census] != all.subjects[k].first_time) continue;
    were_[k] = total;
    for (const scenario::Observations& set : compiled.scenario().fit_input.observations) {
      if (set.catches &&
          all.subject_of[compiled.config().controls[set.catches->control].species] == k)
        were_[k] += state.removed[set.catches->control];
    }
  }
}

void RunLikelihood::observe(std::size_t index, const solver::State& state) {
  const ObservationOperator& observation_operator = runs_.observation_operator;
  observation_operator.read(runs_.timetable.terms[index], state, readings);
  if (const auto census = runs_.timetable.censuses[index]; census && !totals_.empty())
    take_census(*census, state);
  if (index == 0) {
    initial_.assign(observation_operator.census().subjects.size(), 0);
    for (std::size_t k = 0; k < initial_.size(); ++k) {
      for (const std::size_t s : observation_operator.census().subjects[k].species)
        initial_[k] += state.initial[s];
    }
    has_passed_until_ = false;
  }
  if (runs_.timetable.observation_times[index] > until_ && !std::exchange(has_passed_until_, true))
    shortfall_ =
        workflows::shortfall(observation_operator.compiled().config(), state.removed, until_);
}

void RunLikelihood::conclude(double time, std::span<const double> removed) {
  if (!has_passed_until_)
    shortfall_ =
        workflows::shortfall(runs_.observation_operator.compiled().config(), removed, time);
  evaluate();
  for (std::size_t k = 0; k < initial_.size(); ++k) {
    if (!runs_.fates.subjects[k].is_multinomial) continue;
    if (const double caught = catches_of(k)[0]; initial_[k] < caught * (1 - 1e-11))
      shortfall_ += caught - initial_[k];
  }
}

void RunLikelihood::set_years(const ObservationOperator::Timetable::Term& term) {
  for (std::size_t p = 0; p < years.size(); ++p)
    evaluator_.set_year(p, years[p][std::min(term.year, years[p].size() - 1)]);
}

void RunLikelihood::evaluate() {
  std::ranges::fill(expected, Expectation());
  for (const auto& terms : runs_.timetable.terms) {
    for (const ObservationOperator::Timetable::Term& term : terms) {
      set_years(term);
      evaluator_.add(term, readings.data() + term.first, expected[term.row]);
    }
  }
}

double RunLikelihood::value() {
  if (shortfall_ > 0)
    refuse(runs_.observation_operator.compiled().config().place,
           fmt::format("these values leave {:.4g} too few animals for the known catches.",
                       shortfall_));
  return log_density_of_rows();
}

std::array<double, 2> RunLikelihood::catches_of(std::size_t subject) const {
  std::array<double, 2> sums = {};
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    if (rows_[r].tally == nullptr || rows_[r].datum->time > until_ ||
        runs_.observation_operator.subject_caught(rows_[r]) != subject)
      continue;
    sums[0] += rows_[r].datum->value;
    sums[1] += expected[r].value;
  }
  return sums;
}

/// Multinomial counts are Poisson counts, given that they and the rest add up to their number.
double RunLikelihood::log_multinomial_factor(std::size_t subject) {
  const double number = initial_[subject];
  const auto [caught, mean] = catches_of(subject);
  return log_density({}, {number - mean}, std::max(number - caught, 0.0)) -
         log_density({}, {number}, number);
}

double RunLikelihood::log_density_of_rows() {
  double sum = 0;
  sites_.assign(runs_.observation_operator.groups(), {});
  for (std::size_t r = 0; r < expected.size(); ++r) {
    const ObservationOperator::Row& row = rows_[r];
    if (row.datum->time > until_) continue;
    require_valid(row, expected[r]);
    sum += log_density(row.error, expected[r], row.datum->value, &derivatives_[r]);
    if (row.set->has_variation)
      sum += sites_[row.group].observe(row.error, expected[r], row.datum->value);
  }
  std::vector<bool> is_counted(sites_.size());
  for (std::size_t r = 0; r < expected.size() && !sites_.empty(); ++r) {
    const ObservationOperator::Row& row = rows_[r];
    if (!row.set->has_variation || row.datum->time > until_) continue;
    derivatives_[r].value += 1 - sites_[row.group].mean();
    if (!is_counted[row.group]) derivatives_[r].spread = sites_[row.group].by_variation();
    is_counted[row.group] = true;
  }
  for (std::size_t k = 0; k < initial_.size(); ++k) {
    if (runs_.fates.subjects[k].is_multinomial) sum += log_multinomial_factor(k);
  }
  return sum;
}

void RunLikelihood::seed(std::size_t index, const solver::State& /*state*/,
                         adjoint::Costate& costate, std::span<double> derivatives) {
  for (const ObservationOperator::Timetable::Term& term : runs_.timetable.terms[index]) {
    const ObservationOperator::Row& row = rows_[term.row];
    const std::span<const double> found =
        evaluator_.pull_back(term, readings.data() + term.first, derivatives_[term.row]);
    for (const std::size_t s : runs_.observation_operator.species_read(row)) {
      for (const auto& [node, share] : row.region->weights)
        costate.fields[s][node] += share * found[s];
    }
    std::ranges::transform(derivatives, found.last(derivatives.size()), derivatives.begin(),
                           std::plus());
    if (row.tally == nullptr) continue;
    const double price = term.weight * derivatives_[term.row].value;
    if (row.tally->traps.empty()) costate.prices[row.tally->control] += price;
    for (const std::size_t k : row.tally->traps)
      costate.trap_prices[row.tally->control][k] += price;
  }
}

History RunLikelihood::history(RandomStream* stream) const {
  History found{expected, years, totals_, were_};
  std::vector<double> effects;
  for (const SiteEffect& site : sites_)
    effects.push_back(stream != nullptr ? site.draw(*stream) : site.mean());
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    if (rows_[r].set->has_variation) found.expected[r].value *= effects[rows_[r].group];
  }
  const std::vector<Subject>& subjects = runs_.observation_operator.census().subjects;
  const bool is_poisson = runs_.observation_operator.compiled().config().chance.has_poisson_start;
  for (std::size_t k = 0; k < were_.size() && stream != nullptr; ++k) {
    double& left = found.totals[totals_.size() - subjects.size() + k];
    const auto [caught, mean] = catches_of(k);
    // With no gains, the animals that traps have not caught are a Poisson number.
    if (const double lost = were_[k] - mean - left;
        mean > 0 && lost > -1e-6 * were_[k] && caught == subjects[k].caught) {
      left = stream->poisson(left);
      found.were[k] = caught + left + stream->poisson(std::max(lost, 0.0));
    } else if (subjects[k].has_individuals) {
      left = is_poisson ? stream->poisson(left) : stream->rounded(left);
    }
  }
  return found;
}

Integral exact_likelihood(const Runs& runs, const Inquiry& inquiry) {
  RunLikelihood functional(runs, inquiry.until, inquiry.histories > 0 || inquiry.wants_typical);
  Integral found;
  found.last = runs.gradient.show(runs.values, functional);
  found.is_possible = functional.shortfall() == 0;
  found.log_likelihood = functional.log_density_of_rows() + (found.is_possible ? 0 : -HUGE_VAL);
  RandomStream stream = inquiry.stream_for_histories();
  if (inquiry.wants_typical) found.histories.push_back(functional.history(nullptr));
  for (std::size_t k = 0; k < inquiry.histories; ++k)
    found.histories.push_back(functional.history(&stream));
  return found;
}

}  // namespace skerry::workflows
