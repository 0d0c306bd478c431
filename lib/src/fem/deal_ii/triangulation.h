// A mesh, or a patch of it, as a deal.II triangulation with linear elements.
#pragma once

#include "fem/deal_ii/partition.h"
#include "mesh/shoreline.h"
#include "support/sorted.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/tria_description.h>

namespace skerry::fem {

/// The boundary id of a face that is no shore: it lies along a fence, or at the edge of a patch.
constexpr dealii::types::boundary_id not_a_shore = dealii::numbers::internal_face_boundary_id - 1;

/// Linear elements on a patch. A cell's material id is its zone's id, and a face's boundary id is
/// that of its mesh::ShoreFacet.
template <int dim>
class LinearSpace {
 public:
  /// A patch with `owners` is one rank's part of a distributed mesh; the call is then collective.
  LinearSpace(const mesh::Mesh& mesh, const mesh::Shoreline& shoreline, const Patch& patch) {
    const std::vector<int> node_of_vertex = create(mesh, patch);
    dof_handler.reinit(*triangulation);
    dof_handler.distribute_dofs(element);
    for (const auto& cell : dof_handler.active_cell_iterators()) {
      const int number = patch.cells[cell->index()];
      cell->set_material_id(mesh.zones[mesh.cells[number].zone].id);
      for (const unsigned k : cell->vertex_indices())
        nodes_and_dofs.emplace_back(node_of_vertex[cell->vertex_index(k)],
                                    cell->vertex_dof_index(k, 0));
      for (const auto& face : cell->face_iterators()) {
        if (face->at_boundary()) face->set_boundary_id(not_a_shore);
      }
      for (const mesh::ShoreFacet& facet :
           items_with(shoreline.facets, &mesh::ShoreFacet::cell, number)) {
        const auto face = cell->face(face_opposite(facet.corner));
        face->set_boundary_id(facet.boundary_id);
        facet_of_face[face->index()] = static_cast<int>(&facet - shoreline.facets.data());
      }
    }
  }

  // deal.II 9.4 cannot integrate over the faces of a 1D simplex, so a segment uses FE_Q instead.
  const std::conditional_t<dim == 1, dealii::FE_Q<dim>, dealii::FE_SimplexP<dim>> element{1};
  const std::unique_ptr<const dealii::Mapping<dim>> mapping = linear_mapping();
  std::unique_ptr<dealii::Triangulation<dim>>
      triangulation;  ///< its cells are the patch's, in order
  dealii::DoFHandler<dim> dof_handler;
  /// The mesh's node and its degree of freedom, for each corner of each cell.
  std::vector<std::pair<int, dealii::types::global_dof_index>> nodes_and_dofs;
  std::map<int, int> facet_of_face;  ///< maps a face's index to its index in the Shoreline

 private:
  [[nodiscard]] std::unique_ptr<const dealii::Mapping<dim>> linear_mapping() const {
    if constexpr (dim == 1) return std::make_unique<dealii::MappingQ<dim>>(1);
    return std::make_unique<dealii::MappingFE<dim>>(element);
  }

  /// In deal.II, face k of a triangle joins vertices k and k + 1; that of a segment is vertex k.
  static unsigned face_opposite(int corner) { return (corner + 1) % (dim + 1); }

  /// Returns the mesh's node for each vertex.
  std::vector<int> create(const mesh::Mesh& mesh, const Patch& patch) {
    dealii::TriangulationDescription::Description<dim, dim> description;
    std::vector<int> nodes;
    std::vector<int> vertex_of(mesh.nodes.size(), -1);
    description.coarse_cells.reserve(patch.cells.size());
    for (const int cell : patch.cells) {
      auto& vertices = description.coarse_cells.emplace_back(dim + 1).vertices;
      for (int k = 0; k <= dim; ++k) {
        const int node = mesh.cells[cell].nodes[k];
        if (vertex_of[node] < 0) {
          vertex_of[node] = static_cast<int>(nodes.size());
          nodes.push_back(node);
          dealii::Point<dim>& vertex = description.coarse_cell_vertices.emplace_back();
          vertex[0] = mesh.nodes[node].x;
          if constexpr (dim == 2) vertex[1] = mesh.nodes[node].y;
        }
        vertices[k] = vertex_of[node];
      }
    }
    if (patch.owners.empty()) {
      triangulation = std::make_unique<dealii::Triangulation<dim>>();
      triangulation->create_triangulation(description.coarse_cell_vertices,
                                          description.coarse_cells, {});
      return nodes;
    }

    description.comm = MPI_COMM_WORLD;
    description.settings = dealii::TriangulationDescription::Settings::default_setting;
    description.smoothing = dealii::Triangulation<dim>::none;
    description.coarse_cell_index_to_coarse_cell_id.assign(patch.places.begin(),
                                                           patch.places.end());
    auto& infos = description.cell_infos.emplace_back(patch.cells.size());
    for (std::size_t c = 0; c < infos.size(); ++c) {
      infos[c].id = dealii::CellId(patch.places[c], {}).to_binary<dim>();
      infos[c].subdomain_id = infos[c].level_subdomain_id = patch.owners[c];
      infos[c].manifold_id = dealii::numbers::flat_manifold_id;
      infos[c].manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
      infos[c].manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
    }
    triangulation =
        std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(MPI_COMM_WORLD);
    triangulation->create_triangulation(description);
    return nodes;
  }
};

}  // namespace skerry::fem
