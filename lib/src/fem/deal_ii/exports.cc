#include "fem/plugin.h"

#include <deal.II/base/mpi.h>

namespace skerry::fem::with_deal_ii {

std::shared_ptr<void> start_mpi(int& argc, char**& argv) {
  // PETSc would read the program's options as its own.
  int no_options = std::min(argc, 1);
  return std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(no_options, argv, 1024);
}

extern "C" const Functions skerry_fem = {discretise, assemble_operator, ghost_exchange, start_mpi};

}  // namespace skerry::fem::with_deal_ii
