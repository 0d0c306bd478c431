// Giving parameters their values.
#pragma once

#include "formula/expression.h"

#include <functional>
#include <set>

namespace skerry::formula {

/// Numbers by the names of parameters.
using Values = std::map<std::string, double>;
/// For a parameter that changes with time or place: what builds its formula.
using Course = std::function<Expression(Graph&)>;
using Courses = std::map<std::string, Course>;

/// In steps through time.
Course course_of(Staircase stairs);

/// A graph's image in another, in which each parameter is its number in `values`, or else its
/// formula. Constants then fold, so a term whose rate is 0 is gone, and costs a run nothing.
/// The first graph is only read, and may be bound by many threads at once.
class Binding {
 public:
  /// `unknowns` are those of the values that are not to fold. Throws InputError if the values break
  /// one of the graph's limits.
  Binding(const Graph& source, const Values& values, Graph& target, const Courses& courses = {},
          const std::set<std::string>& unknowns = {});

  [[nodiscard]] Expression operator()(Expression in_source) const { return images_[in_source.id]; }

 private:
  std::vector<Expression> images_;
};

}  // namespace skerry::formula
