#include "fem/mpi_session.h"

#include <deal.II/base/mpi.h>

#include <cstdlib>

namespace skerry::fem {

MpiSession::MpiSession(int& argc, char**& argv) {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"}) {
    if (std::getenv(name) == nullptr || session_) continue;
    // PETSc would read the program's options as its own.
    int no_options = std::min(argc, 1);
    session_ = std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(no_options, argv, 1024);
  }
}

}  // namespace skerry::fem
