// Substitution of values for the parameters in formulas.
#pragma once

#include "formula/expression.h"

#include <cmath>
#include <functional>
#include <set>

namespace skerry::formula {

/// The values of parameters, by name.
using Values = std::map<std::string, double>;
/// A function that builds the formula of a parameter that varies in time or space. It is given the
/// value that the parameter would otherwise have.
using Course = std::function<Expression(Graph&, Expression usual)>;
using Courses = std::map<std::string, Course>;

/// Returns the Course of a parameter that is a piecewise constant function of time up to
/// `until`, and has its usual value from then on.
Course course_of(Staircase stairs, double until = HUGE_VAL);

/// Copies a source graph into a target graph, and maps each source expression to its copy. Each
/// parameter is replaced by its entry in `courses` or `values`, or else by its own formula.
/// Constants are folded during the copy, so a term whose rate is 0 disappears and costs nothing at
/// run time. The source is only read, so many threads may bind it at once.
class Binding {
 public:
  /// `unknowns` names the parameters in `values` that are not folded, so that derivatives with
  /// respect to them can be taken. Throws InputError if the values violate one of `source.limits`.
  Binding(const Graph& source, const Values& values, Graph& target, const Courses& courses = {},
          const std::set<std::string>& unknowns = {});

  [[nodiscard]] Expression operator()(Expression in_source) const { return images_[in_source.id]; }

 private:
  std::vector<Expression> images_;
};

}  // namespace skerry::formula
