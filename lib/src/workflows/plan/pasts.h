// The part of a run that lies before the first decision. All plans share it, so it is computed once
// for each posterior draw.
#pragma once

#include "workflows/plan/functional.h"

#include <mutex>

namespace skerry::workflows::planning {

struct Past {
  solver::State state;  ///< at the first decision, before the events of that time
  std::vector<PlanFunctional::Reading> readings;  ///< at the quadrature nodes before it
};

/// Threads may share it.
class Pasts {
 public:
  /// Everything on which a past depends: the mesh, the step, the spacing of quadrature nodes and
  /// the draw.
  using Key =
      std::tuple<std::shared_ptr<const void>, std::optional<double>, double, formula::Values>;

  /// Returns the stored past, or else calls `compute`. Its result is stored while there is room.
  std::shared_ptr<const Past> of(const Key& key, const std::function<Past()>& compute);

 private:
  std::mutex mutex_;
  std::map<Key, std::shared_ptr<const Past>> stored_;
  std::size_t values_ = 0;
};

}  // namespace skerry::workflows::planning
