// The observation operator: it maps a run to the expected value of each row of a scenario's
// observations.
#pragma once

#include <deque>
#include "setup/placement/regions.h"
#include "workflows/fit/catch_rows.h"
#include "workflows/fit/census.h"

namespace skerry::workflows {

class ObservationOperator {
 public:
  struct Row {
    const scenario::Observations* set;
    const scenario::Datum* datum;
    const setup::FoundRegion* region;
    std::size_t program;
    ErrorModel error;
    std::size_t group;                ///< among those of all sets, for a random effect
    const Tally* tally = nullptr;     ///< for the catch of a control
    std::vector<double> fields = {};  ///< its columns, then any map variables at its place
  };

  /// Locates the rows on the mesh and compiles their formulas. Refuses rows and formulas that do
  /// not fit the mesh. `compiled` must outlive this object.
  ObservationOperator(const setup::CompiledScenario& compiled, const Notify& notify);
  ObservationOperator(const ObservationOperator&) = delete;
  ObservationOperator& operator=(const ObservationOperator&) = delete;

  [[nodiscard]] const setup::CompiledScenario& compiled() const { return compiled_; }
  /// The rows of all sets of observations, in order.
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  /// The number of groups of rows, or 0 if no set has a Variation.
  [[nodiscard]] std::size_t groups() const { return groups_; }
  [[nodiscard]] const FitCensus& census() const { return census_; }
  /// That of the last record or known catch.
  [[nodiscard]] double last_time() const { return census_.times.back(); }
  /// The species that a row's formulas use.
  [[nodiscard]] std::span<const std::size_t> species_read(const Row& row) const {
    return programs_[row.program].species_read;
  }
  /// The subject whose catch a row with a tally is.
  [[nodiscard]] std::size_t subject_caught(const Row& row) const {
    return census_.subject_of[compiled_.config().controls[row.tally->control].species];
  }

  /// The times at which a run must be observed, and the terms that each time adds to the rows.
  struct Timetable {
    struct Term {
      std::size_t row;
      double weight;
      bool is_own_time;
      double read_at;         ///< the time for formulas, just inside the interval to avoid a jump
      std::size_t year = 0;   ///< at that time
      std::size_t first = 0;  ///< of its readings: its tally, or its species_read()
    };
    std::vector<double> observation_times;
    std::vector<std::vector<Term>> terms;              ///< [observation time]
    std::vector<std::optional<std::size_t>> censuses;  ///< [observation time] an index of its time
    std::size_t readings = 0;
  };
  /// A row with a Since is integrated over its period by the trapezium rule. The quadrature nodes
  /// are the period's ends, the multiples of `spacing`, and the times at which Expected jumps.
  /// The run is also observed at the times of the census, and at `more_times`.
  [[nodiscard]] Timetable timetable(double spacing, std::span<const double> more_times = {}) const;

  /// Writes what the terms of one observation time read from the state into `readings`.
  void read(std::span<const Timetable::Term> terms, const solver::State& state,
            std::span<double> readings) const;

  /// Evaluates the rows' formulas for one set of values of the unknowns.
  class Evaluator {
   public:
    Evaluator(const ObservationOperator& observation_operator, std::span<const double> values);

    void set_year(std::size_t parameter, double value) { inputs_[species_ + parameter] = value; }
    /// Adds a term to its row's expectation. `readings` are the term's own.
    void add(const Timetable::Term& term, const double* readings, Expectation& expected);
    /// Returns the derivatives of some J with respect to the species, the drawn parameters and the
    /// unknowns, given those with respect to the row's expectation.
    std::span<const double> pull_back(const Timetable::Term& term, const double* readings,
                                      const Expectation& derivatives);

   private:
    void set_inputs(const Timetable::Term& term, const double* readings);

    const ObservationOperator& observation_operator_;
    std::size_t species_;
    /// The species, the drawn parameters, the unknowns, the time, and two adjoint seeds.
    std::vector<double> inputs_;
    std::vector<double> results_;
  };

  std::set<std::string> switching;  ///< parameters that move a jump in the rows' formulas

 private:
  /// The compiled formulas of one set of observations in one zone.
  struct Compiled {
    formula::Program values;       ///< Expected, and the argument of Error
    formula::Program derivatives;  ///< their adjoint, for the species and the unknowns
    std::vector<std::size_t> species_read;
    std::vector<std::string> fields;
    std::vector<double> switches;  ///< the times at which Expected jumps, at the first guesses
  };

  void add_data(const scenario::Observations& set, const Notify& notify);
  void add_catches(const scenario::Observations& set, const Notify& notify);
  [[nodiscard]] Compiled compile(const scenario::Observations& set, int zone, const Notify& notify);

  const setup::CompiledScenario& compiled_;
  std::deque<std::vector<setup::FoundRegion>> regions_;  ///< [set of observations]
  std::deque<std::vector<CatchRow>> catches_;
  std::vector<Compiled> programs_;
  std::vector<Row> rows_;
  std::size_t groups_ = 0;
  FitCensus census_;
};

/// Finds the subjects and the times of a fit with these rows.
FitCensus census_for(const setup::CompiledScenario& compiled,
                     std::span<const ObservationOperator::Row> rows);

}  // namespace skerry::workflows
