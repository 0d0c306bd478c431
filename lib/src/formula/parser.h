// The parser that turns the text of a formula into an Expression.
#pragma once

#include "formula/expression.h"
#include "support/calendar.h"
#include "support/place.h"

#include <functional>

namespace skerry::formula {

/// The names that a formula may use.
struct Scope {
  std::function<std::optional<Expression>(const std::string&)> find;
  std::function<std::vector<std::string>()> names;  ///< for suggestions
  Calendar calendar = {};                           ///< turns a date such as 2021-03-15 into a time
};

/// Parses a formula in muParser's syntax. An error message shows the formula with a caret under the
/// position of the error.
Expression parse(const Setting& formula, Graph& graph, const Scope& scope);

/// Whether `text` is a valid name in a formula.
bool is_identifier(std::string_view text);

/// The words of `formula` that are identifiers.
std::vector<std::string> identifiers_in(std::string_view formula);

}  // namespace skerry::formula
