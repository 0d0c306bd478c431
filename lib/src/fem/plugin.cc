#include "fem/plugin.h"

#include "fem/collector.h"
#include "fem/mpi_session.h"
#include "support/plugin.h"

#include <cstdlib>

namespace skerry::fem {
namespace {

const with_deal_ii::Functions& plugin() {
  static const auto* const functions =
      static_cast<const with_deal_ii::Functions*>(load_plugin("skerry_fem"));
  return *functions;
}

}  // namespace

Discretisation discretise(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                          const std::vector<mesh::InterfaceLink>& links,
                          const Communicator& communicator, Edges edges) {
  if (mesh.dimension > 0) return plugin().on_mesh(mesh, shoreline, links, communicator, edges);
  // A well-mixed domain is a single node of mass 1.
  Collector collector(mesh, shoreline, {1, {0}}, {}, Edges::coupled);
  collector.add_cell(mesh.zones.front().id, std::array{0});
  collector.add_mass(mesh.zones.front().id, std::array{0}, std::array{1.0});
  return std::move(collector).finish(links);
}

SpeciesOperator assemble_operator(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                                  const SpeciesForm& form) {
  return plugin().for_species(mesh, shoreline, form);
}

GhostExchange ghost_exchange(std::size_t nodes, std::size_t first, std::size_t count,
                             const std::vector<int>& ghosts) {
  return plugin().for_ghosts(nodes, first, count, ghosts);
}

MpiSession::MpiSession(int& argc, char**& argv) {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"}) {
    if (std::getenv(name) != nullptr && !session_) session_ = plugin().for_mpi(argc, argv);
  }
}

}  // namespace skerry::fem
