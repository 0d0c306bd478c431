// Parses a column of a table as numbers.
#pragma once

#include "scenario/tables/data_table.h"
#include "support/units.h"

namespace skerry::scenario {

/// Returns the number in each row, or NaN where it is missing. Whether commas mark decimals or
/// thousands is inferred from the whole column. Throws InputError if that is ambiguous.
std::vector<double> numbers_in(const DataTable& table, std::size_t column);

/// As numbers_in, for longitudes or latitudes. These may end in ° and never have thousands
/// separators.
std::vector<double> degrees_in(const DataTable& table, std::size_t column);

/// Throws InputError for -999 and similar values, which are far more often codes for missing data
/// than real values.
void refuse_mark_for_missing(double value, const DataTable& table, std::size_t row);

/// Returns the column's unit. It comes from the row of units under the header, from a heading such
/// as "sigma (m)", or else from the first cell, as in "25 m".
std::optional<Unit> unit_of(const DataTable& table, std::size_t column);

/// As numbers_in, but converts to the `wanted` unit if the heading or the cells state a unit.
std::vector<double> quantities_in(const DataTable& table, std::size_t column, Unit wanted);

}  // namespace skerry::scenario
