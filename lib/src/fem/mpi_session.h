#pragma once

#include <memory>

namespace skerry::fem {

/// Starts MPI if a launcher such as mpirun or srun started this process, and ends it again.
class MpiSession {
 public:
  MpiSession(int& argc, char**& argv);

 private:
  std::shared_ptr<void> session_;
};

}  // namespace skerry::fem
