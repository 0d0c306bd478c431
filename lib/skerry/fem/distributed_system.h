#pragma once

#include <memory>
#include <span>
#include <vector>

namespace skerry::fem {

/// A sparse linear system whose rows are spread over MPI's world, factorised by PETSc.
/// Every rank must take part, even with no rows. Rows are numbered in the order of the ranks.
class DistributedSystem {
 public:
  struct Entry {
    int column;
    double value;
  };

  explicit DistributedSystem(const std::vector<std::vector<Entry>>& own_rows, bool symmetric);
  ~DistributedSystem();
  DistributedSystem(const DistributedSystem&) = delete;
  DistributedSystem& operator=(const DistributedSystem&) = delete;

  /// Replaces this rank's part of the right-hand side by its part of the solution.
  void solve(std::span<double> values) const;

 private:
  struct Handles;
  std::unique_ptr<Handles> petsc_;
};

}  // namespace skerry::fem
