// A scenario's observations, laid on its mesh: what a run expects of each row, and the likelihood.
#pragma once

#include <deque>
#include "setup/placement/regions.h"
#include "workflows/fit/errors.h"
#include "workflows/gradient/gradient.h"

namespace skerry::workflows {

class ObservationOperator {
 public:
  struct Row {
    const scenario::Observations* set;
    const scenario::Datum* datum;
    const setup::FoundRegion* region;
    std::size_t program;
    std::vector<double> fields;  ///< its columns, and the map's variables at its place
  };

  /// Refuses rows and formulas that do not fit the mesh. `setup` must outlive this object.
  ObservationOperator(const setup::CompiledScenario& compiled, const Notify& notify);
  ObservationOperator(const ObservationOperator&) = delete;
  ObservationOperator& operator=(const ObservationOperator&) = delete;

  /// Those of all sets, in order.
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] double last_time() const;

  /// When a run must be looked at, and for which rows.
  struct Timetable {
    struct Term {
      std::size_t row;
      double weight;
      bool is_own_time;
      double read_at;  ///< the time for its formulas: beside the look's, where they jump
    };
    std::vector<double> observation_times;
    std::vector<std::vector<Term>> terms;  ///< [look]
  };
  /// Periods are integrated by the trapezium rule, on the multiples of `spacing` and the formulas'
  /// jumps.
  [[nodiscard]] Timetable timetable(double spacing) const;

  /// The log-likelihood of one run.
  class ObservationFunctional : public Functional {
   public:
    ObservationFunctional(const ObservationOperator& observation_operator,
                          const Timetable& timetable, std::span<const double> values);
    void observe(std::size_t index, const solver::State& state) override;
    /// Throws InputError if a row has no distribution.
    double value() override;
    void seed(std::size_t index, const solver::State& state, adjoint::Costate& costate,
              std::span<double> derivatives) override;

    std::vector<Expectation> expected;  ///< [row]

   private:
    void set_inputs(const Row& row, const solver::State& state, double time);

    const ObservationOperator& observation_operator_;
    const Timetable& timetable_;
    std::vector<Expectation> derivatives_;
    std::vector<double> inputs_;  ///< the species, the unknowns, the time, and two seeds
    std::vector<double> results_;
  };

  std::set<std::string> switching;  ///< as in Question

 private:
  /// One set's formulas in one zone.
  struct Compiled {
    formula::Program values;       ///< Expected, and the error's argument
    formula::Program derivatives;  ///< by the species and the unknowns
    std::vector<std::size_t> species_read;
    std::vector<std::string> fields;
    std::vector<double> switches;  ///< of Expected, at the first guesses
  };

  [[nodiscard]] Compiled compile(const scenario::Observations& set, int zone, const Notify& notify);

  const setup::CompiledScenario& compiled_;
  std::deque<std::vector<setup::FoundRegion>> regions_;  ///< [set]
  std::vector<Compiled> programs_;
  std::vector<Row> rows_;
};

}  // namespace skerry::workflows
