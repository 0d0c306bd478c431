// The populations whose totals a fit follows, and the times at which it does so.
#pragma once

#include "setup/compiled_scenario.h"
#include "workflows/fit/errors.h"

namespace skerry::workflows {

/// A lineage of individuals, or one species that is a density.
struct Subject {
  model::SpeciesList species;
  std::string name;
  bool has_individuals = false;
  bool is_hunted = false;  ///< the data record its catches
  double caught = 0;       ///< their sum
  double first_time = 0;   ///< when they began; without catches, the time of the first row
};

struct FitCensus {
  std::vector<Subject> subjects;
  std::vector<std::size_t> subject_of;  ///< [species]; an age group counts with its species
  std::vector<double> times;
  std::vector<std::vector<double>> known_catches;  ///< [time][subject]
};

/// [drawn parameter][year] The values of the scenario's Years.
using Years = std::vector<std::vector<double>>;

/// One account of what the data do not show directly.
struct History {
  std::vector<Expectation> expected;  ///< [row]
  Years years;
  std::vector<double> totals = {};  ///< [time of the census][subject], after that time's catches
  std::vector<double> were = {};    ///< [subject] the total at its `first_time`, before any catch
};

}  // namespace skerry::workflows
