#pragma once

#include "solver/nodal.h"
#include "solver/transport/implicit.h"

#include <mutex>

namespace skerry::solver {

/// One rank's assembled mesh, laid out for time stepping. It depends on no parameter, so all
/// fields, runs and threads share it.
class DiscreteSpace {
 public:
  explicit DiscreteSpace(fem::Discretisation assembled)
      : space(std::move(assembled)), stencil(space), groups(group_nodes(space)) {}

  /// Returns the elimination order for a solve on all nodes, computed on first use. Collective.
  [[nodiscard]] std::shared_ptr<const ImplicitNodes> all_nodes() const {
    const std::scoped_lock lock(mutex_);
    if (!all_nodes_) all_nodes_ = std::make_shared<ImplicitNodes>(stencil, Field(space.nodes(), 1));
    return all_nodes_;
  }

  const fem::Discretisation space;
  const Stencil stencil;
  const std::vector<NodeGroup> groups;

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const ImplicitNodes> all_nodes_;
};

}  // namespace skerry::solver
