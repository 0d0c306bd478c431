// Giving parameters their values.
#pragma once

#include <skerry/formula/expression.h>
#include <set>

namespace skerry::formula {

/// Numbers by the names of parameters.
using Values = std::map<std::string, double>;
/// The same for parameters that change in steps through time.
using Courses = std::map<std::string, std::shared_ptr<const Staircase>>;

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
