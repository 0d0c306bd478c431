// The observation operator: it maps a run to the expected value of each row of a scenario's
// observations, and gives their log-likelihood.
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
    std::vector<double> fields;  ///< its columns, then any map variables at its place
  };

  /// Locates the rows on the mesh and compiles their formulas. Refuses rows and formulas that do
  /// not fit the mesh. `compiled` must outlive this object.
  ObservationOperator(const setup::CompiledScenario& compiled, const Notify& notify);
  ObservationOperator(const ObservationOperator&) = delete;
  ObservationOperator& operator=(const ObservationOperator&) = delete;

  /// The rows of all sets of observations, in order.
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  /// That of the last row or known catch.
  [[nodiscard]] double last_time() const;

  /// The times at which a run must be observed, and the terms that each time adds to the rows.
  struct Timetable {
    struct Term {
      std::size_t row;
      double weight;
      bool is_own_time;
      double read_at;  ///< the time for formulas, just inside the interval to avoid a jump
    };
    std::vector<double> observation_times;
    std::vector<std::vector<Term>> terms;  ///< [observation time]
  };
  /// A row with a Since is integrated over its period by the trapezium rule. The quadrature nodes
  /// are the period's ends, the multiples of `spacing`, and the times at which Expected jumps.
  [[nodiscard]] Timetable timetable(double spacing) const;

  /// [drawn parameter][year] The values of the scenario's Years.
  using Years = std::vector<std::vector<double>>;

  /// The log-likelihood of one run.
  class ObservationFunctional : public Functional {
   public:
    ObservationFunctional(const ObservationOperator& observation_operator,
                          const Timetable& timetable, std::span<const double> values);
    void observe(std::size_t index, const solver::State& state) override;
    void conclude(double time, std::span<const double> removed) override;
    /// Returns the log-likelihood. Throws InputError if a row has no valid distribution, or if the
    /// run has fewer animals than were caught.
    double value() override;
    /// The same, whatever was caught.
    double log_density_of_rows();
    /// [row] Those of the last log-density.
    [[nodiscard]] std::span<const Expectation> derivatives() const { return derivatives_; }
    void seed(std::size_t index, const solver::State& state, adjoint::Costate& costate,
              std::span<double> derivatives) override;

    std::vector<Expectation> expected;  ///< [row]
    Years years;                        ///< by default, the median of each in all years

   private:
    void set_inputs(const Row& row, const solver::State& state, double time);

    const ObservationOperator& observation_operator_;
    const Timetable& timetable_;
    std::vector<Expectation> derivatives_;
    double shortfall_ = 0;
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

  [[nodiscard]] Compiled compile(const scenario::Observations& set, int zone, const Notify& notify);

  const setup::CompiledScenario& compiled_;
  std::deque<std::vector<setup::FoundRegion>> regions_;  ///< [set of observations]
  std::vector<Compiled> programs_;
  std::vector<Row> rows_;
};

}  // namespace skerry::workflows
