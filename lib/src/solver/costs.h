// The cost of management, in money and in person-days.
#pragma once

#include "scenario/run_config.h"
#include "solver/state.h"

namespace skerry::solver {

/// These give the cumulative amounts up to the state's time.
double control_cost(const scenario::RunConfig& config, const State& state, std::size_t control);
double control_person_days(const scenario::RunConfig& config, const State& state,
                           std::size_t control);
double fence_cost(const scenario::RunConfig& config, const State& state, std::size_t fence);

/// Call this when a run continues with new parameter values. Past spending is kept, and the new
/// prices and periods apply from the state's time.
void keep_costs(const scenario::RunConfig& before, const scenario::RunConfig& after, State& state);

/// The length of the periods for which costs are listed: a year, or the whole of a very long run.
double cost_period(const scenario::RunConfig& config);

/// Adds a quantity to `used`, spread evenly over the time from `from` to `to`.
void book_usage(const scenario::RunConfig& config, std::size_t control, std::size_t item,
                double quantity, scenario::Period when, Usage& used);

/// Books the animals that have a price, as far as `removed` has grown since the last call.
void book_animals(const scenario::RunConfig& config, std::span<const double> removed, double time,
                  std::vector<double>& booked, double& booked_at, Usage& used);

/// What one item of one control or fence costs in one year.
struct CostEntry {
  std::size_t year;  ///< from 0
  std::string name;
  std::size_t item;
  double quantity;
  double cost;
  double person_days;
  double time;  ///< at which it is paid, on average
};

/// Lists every item that has a price, for each year in which its control may act, up to `time`. So
/// all replicates have the same entries. `stops` is as in State.
std::vector<CostEntry> cost_entries(const scenario::RunConfig& config, double time,
                                    std::span<const double> stops, const Usage& used);

}  // namespace skerry::solver
