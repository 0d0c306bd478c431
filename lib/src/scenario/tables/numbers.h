// The numbers in a column of text.
#pragma once

#include "scenario/tables/data_table.h"
#include "support/units.h"

namespace skerry::scenario {

/// [row], with NaN where one is missing. The column as a whole shows whether its commas are decimal
/// ones; where it cannot, it is refused.
std::vector<double> numbers_in(const DataTable& table, std::size_t column);

/// The same for longitudes or latitudes, which may have a ° and are never in thousands.
std::vector<double> degrees_in(const DataTable& table, std::size_t column);

/// Refuses -999 and its like, which are far more often marks for a missing value than values.
void refuse_mark_for_missing(double value, const DataTable& table, std::size_t row);

/// The unit in a heading such as "sigma (m)" or under it, or else in its first cell, as in "25 m".
std::optional<Unit> unit_of(const DataTable& table, std::size_t column);

/// As numbers_in, in the `wanted` unit if the heading or the cells name their own.
std::vector<double> quantities_in(const DataTable& table, std::size_t column, Unit wanted);

}  // namespace skerry::scenario
