// Assembles each term of the weak form once for each zone, with the coefficient 1.
#include "fem/collector.h"
#include "fem/deal_ii/partition.h"
#include "fem/deal_ii/triangulation.h"
#include "fem/deal_ii/weak_form.h"
#include "fem/plugin.h"
#include "support/stopping.h"

#include <deal.II/base/quadrature_lib.h>

#include <numeric>

namespace skerry::fem {
namespace {

template <int dim>
void assemble(const LinearSpace<dim>& space, Collector& collector) {
  using namespace dealii;
  // One Gauss point is exact: the hat functions are linear, and their gradients constant.
  FEValues<dim> fe_values(*space.mapping, space.element, QGaussSimplex<dim>(1),
                          update_values | update_gradients | update_JxW_values);
  FEFaceValues<dim> fe_face_values(*space.mapping, space.element, QGauss<dim - 1>(1),
                                   update_values | update_JxW_values);
  constexpr unsigned dofs_per_cell = dim + 1;
  Vector<double> cell_vector(dofs_per_cell);
  FullMatrix<double> cell_matrix(dofs_per_cell, dofs_per_cell);
  std::array<int, dofs_per_cell> nodes{};

  for (const auto& cell : space.dof_handler.active_cell_iterators()) {
    const auto zone = static_cast<int>(cell->material_id());
    for (const unsigned i : cell->vertex_indices())
      nodes[i] = space.nodes_and_dofs[dofs_per_cell * cell->index() + i].first;
    if (cell->is_locally_owned()) collector.add_cell(zone, nodes);
    fe_values.reinit(cell);

    weak_form::mass(fe_values, cell_vector);
    collector.add_mass(zone, nodes, {cell_vector.data(), dofs_per_cell});

    cell_matrix = 0;
    weak_form::add_diffusion(fe_values, 1, cell_matrix);
    collector.add_diffusion(zone, nodes, {&cell_matrix(0, 0), dofs_per_cell * dofs_per_cell});

    for (const auto& face : cell->face_iterators()) {
      if (!face->at_boundary() || face->boundary_id() == not_a_shore) continue;
      fe_face_values.reinit(cell, face);
      cell_vector = 0;
      weak_form::add_inflow(fe_face_values, 1, cell_vector);
      collector.add_shore(space.facet_of_face.at(face->index()), nodes,
                          {cell_vector.data(), dofs_per_cell});
    }
  }
}

/// Assembles on one process. A large mesh is taken one patch at a time, because a deal.II
/// triangulation of all its cells would need more memory than the whole run.
template <int dim>
Collector assemble_alone(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline, Edges edges) {
  constexpr std::ptrdiff_t most_cells = 30'000;
  const std::vector<int> order = hilbert_order(mesh);
  Collector collector(mesh, shoreline, number_nodes(mesh, order), {}, edges);
  for (auto first = order.begin(); first != order.end();) {
    stop_if_asked();
    const auto last = first + std::min(most_cells, order.end() - first);
    assemble(LinearSpace<dim>(mesh, shoreline, {{first, last}}), collector);
    first = last;
  }
  return collector;
}

/// Ghost cells are assembled too, so that the rows of the owned nodes need no communication.
template <int dim>
Collector assemble_on(const Communicator& ranks, const mesh::Mesh& mesh,
                      const mesh::Shoreline& shoreline,
                      const std::vector<mesh::InterfaceLink>& links, Edges edges) {
  if (ranks.size() == 1) return assemble_alone<dim>(mesh, shoreline, edges);
  const LinearSpace<dim> space(mesh, shoreline, patch_of(mesh, ranks));
  std::vector<int> dof_of(mesh.nodes.size(), -1);
  for (const auto& [node, dof] : space.nodes_and_dofs) dof_of[node] = static_cast<int>(dof);
  std::vector<int> link_nodes;
  for (const mesh::InterfaceLink& link : links)
    link_nodes.insert(link_nodes.end(), link.nodes.begin(), link.nodes.end());
  const dealii::IndexSet& owned = space.dof_handler.locally_owned_dofs();
  const std::size_t first = owned.is_empty() ? 0 : *owned.begin();
  Collector collector(mesh, shoreline,
                      number_nodes(std::move(dof_of), first, owned.n_elements(), link_nodes, ranks),
                      ranks, edges);
  assemble(space, collector);
  return collector;
}

}  // namespace

Discretisation with_deal_ii::discretise(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline,
                                        const std::vector<mesh::InterfaceLink>& links,
                                        const Communicator& communicator, Edges edges) {
  try {
    return (mesh.dimension == 1 ? assemble_on<1> : assemble_on<2>)(communicator, mesh, shoreline,
                                                                   links, edges)
        .finish(links);
  } catch (const dealii::ExceptionBase& error) {
    std::ostringstream reason;
    error.print_info(reason);
    throw std::runtime_error("deal.II could not use this mesh: " + reason.str());
  }
}

}  // namespace skerry::fem
