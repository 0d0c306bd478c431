#include "workflows/fit/particles/ancestries.h"

namespace skerry::workflows {

Ancestries::Ancestries(const Runs& runs, const numerics::Particles& particles,
                       const Columns& columns)
    : runs_(runs),
      particles_(particles),
      columns_(columns),
      evaluator_(runs.observation_operator, runs.values),
      terms_(runs.observation_operator.rows().size()),
      shares_(runs.timetable.readings),
      catch_shares_(terms_.size()),
      readings_(runs.observation_operator.census().subject_of.size()) {}

void Ancestries::note(std::size_t observation, std::size_t year, const MeanField& mean_field) {
  const ObservationOperator& observation_operator = runs_.observation_operator;
  years_.push_back(year);
  observation_operator.read(runs_.timetable.terms[observation], mean_field.state(), shares_);
  std::vector<double> totals;
  for (std::size_t k = 0; k < columns_.subjects; ++k) totals.push_back(mean_field.total(k));
  for (const Term& term : runs_.timetable.terms[observation]) {
    const ObservationOperator::Row& row = observation_operator.rows()[term.row];
    if (row.tally == nullptr || term.is_own_time) terms_[term.row].emplace_back(observation, &term);
    std::size_t next = term.first;
    for (const std::size_t s : observation_operator.species_read(row)) {
      const double total = totals[observation_operator.census().subject_of[s]];
      shares_[next++] /= total > 0 ? total : 1;
    }
  }
}

Expectation Ancestries::expectation(std::size_t row, std::size_t particle) {
  const ObservationOperator& observation_operator = runs_.observation_operator;
  const ObservationOperator::Row& own = observation_operator.rows()[row];
  const std::span<const std::size_t> species = observation_operator.species_read(own);
  Expectation expected;
  std::size_t generation = terms_[row].back().first;
  for (auto entry = terms_[row].rbegin(); entry != terms_[row].rend(); ++entry) {
    const auto [observation, term] = *entry;
    for (; generation > observation; --generation)
      particle = particles_.parent(generation, particle);
    const std::span<const double> numbers = particles_.stored(generation, particle);
    for (std::size_t k = 0; k < species.size(); ++k)
      readings_[k] = shares_[term->first + k] *
                     numbers[Columns::total(observation_operator.census().subject_of[species[k]])];
    if (own.tally != nullptr)
      readings_[0] = catch_shares_[row] *
                     numbers[columns_.expected_catch(observation_operator.subject_caught(own))];
    for (std::size_t p = 0; p < columns_.drawn; ++p)
      evaluator_.set_year(
          p, numbers[term->year < years_[generation] ? columns_.year_before(p) : columns_.year(p)]);
    evaluator_.add(*term, readings_.data(), expected);
  }
  return expected;
}

History Ancestries::history(std::size_t particle) {
  const FitCensus& census = runs_.observation_operator.census();
  History found{std::vector<Expectation>(terms_.size()),
                Years(columns_.drawn, std::vector<double>(runs_.fates.years)),
                std::vector<double>(census.times.size() * columns_.subjects),
                std::vector<double>(columns_.subjects)};
  for (std::size_t generation = years_.size(); generation-- > 0;
       particle = particles_.parent(generation, particle)) {
    const std::span<const double> numbers = particles_.stored(generation, particle);
    for (const Term& term : runs_.timetable.terms[generation]) {
      if (term.is_own_time) found.expected[term.row] = expectation(term.row, particle);
    }
    // Only the last generation is sure to have drawn its current year.
    for (std::size_t p = 0, year = years_[generation]; p < columns_.drawn; ++p) {
      if (generation + 1 == years_.size()) found.years[p][year] = numbers[columns_.year(p)];
      if (year > 0) found.years[p][year - 1] = numbers[columns_.year_before(p)];
    }
    const std::optional<std::size_t> time = runs_.timetable.censuses[generation];
    for (std::size_t k = 0; k < columns_.subjects && time; ++k) {
      found.totals[*time * columns_.subjects + k] =
          std::max(numbers[columns_.free(k)] - census.known_catches[*time][k], 0.0);
      if (census.times[*time] == census.subjects[k].first_time)
        found.were[k] = numbers[columns_.before_checks(k)];
    }
  }
  return found;
}

}  // namespace skerry::workflows
