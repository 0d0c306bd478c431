// The functions of the plugin in deal_ii/; see support/plugin.h. Callers use the functions of the
// same names in the namespace `fem`, which load it.
#pragma once

#include "fem/discretisation.h"
#include "fem/species_operator.h"

namespace skerry::fem {

using GhostExchange = std::function<void(std::span<double>)>;

/// Returns the ghost update for a rank that owns the nodes [first, first + count), and stores the
/// sorted `ghosts` after them. Collective.
GhostExchange ghost_exchange(std::size_t nodes, std::size_t first, std::size_t count,
                             const std::vector<int>& ghosts);

namespace with_deal_ii {

decltype(fem::discretise) discretise;
decltype(fem::assemble_operator) assemble_operator;
decltype(fem::ghost_exchange) ghost_exchange;
/// MPI ends when the result is destroyed.
std::shared_ptr<void> start_mpi(int& argc, char**& argv);

struct Functions {
  decltype(discretise)* on_mesh;
  decltype(assemble_operator)* for_species;
  decltype(ghost_exchange)* for_ghosts;
  decltype(start_mpi)* for_mpi;
};

}  // namespace with_deal_ii
}  // namespace skerry::fem
