#include <skerry/fem/elements.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/partitioner.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/utilities.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria_description.h>

#include <cstdlib>
#include <numeric>
#include <utility>

namespace skerry::fem {
namespace {

using dealii::types::global_dof_index;

std::vector<int> hilbert_order(const mesh::Mesh& mesh) {
  std::vector<int> order(mesh.cells.size());
  std::iota(order.begin(), order.end(), 0);
  if (mesh.dimension == 1) return order;
  constexpr int bits = 20;
  const Box box = bounding_box(mesh.nodes);
  const double scale = ((1U << bits) - 1) / std::max(box.width(), box.height());
  std::vector<std::array<std::uint64_t, 2>> positions;
  positions.reserve(order.size());
  for (const mesh::Cell& cell : mesh.cells) {
    const Point p = scale * (mesh.centre(cell) - box.low);
    positions.push_back({static_cast<std::uint64_t>(p.x), static_cast<std::uint64_t>(p.y)});
  }
  std::vector<std::uint64_t> keys;
  keys.reserve(order.size());
  for (const auto& digits :
       dealii::Utilities::inverse_Hilbert_space_filling_curve<2>(positions, bits)) {
    keys.push_back(dealii::Utilities::pack_integers<2>(digits, bits));
  }
  std::ranges::stable_sort(order, {}, [&](int cell) { return keys[cell]; });
  return order;
}

/// A rank's own cells and the layer of cells that touch them.
struct Patch {
  std::vector<int> cells;
  std::vector<int> places;  ///< of these cells along the curve
  std::vector<int> owners;
  std::vector<int> nodes;
};

Patch patch_of(const mesh::Mesh& mesh, const Communicator& communicator) {
  const std::vector<int> order = hilbert_order(mesh);
  const auto owner = [&](std::size_t place) {
    return static_cast<int>(place * communicator.size() / order.size());
  };
  std::vector<bool> touched(mesh.nodes.size());
  for (std::size_t place = 0; place < order.size(); ++place) {
    if (owner(place) != communicator.rank()) continue;
    for (const int node : mesh.corners(mesh.cells[order[place]])) touched[node] = true;
  }
  Patch patch;
  for (std::size_t place = 0; place < order.size(); ++place) {
    if (std::ranges::none_of(mesh.corners(mesh.cells[order[place]]),
                             [&](int node) { return touched[node]; }))
      continue;
    patch.cells.push_back(order[place]);
    patch.places.push_back(static_cast<int>(place));
    patch.owners.push_back(owner(place));
  }
  return patch;
}

/// Also fills patch.nodes, the mesh's node for each vertex of the triangulation.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> triangulation_of(const mesh::Mesh& mesh, Patch& patch,
                                                             bool distributed) {
  dealii::TriangulationDescription::Description<dim, dim> description;
  std::vector<int> vertex_of(mesh.nodes.size(), -1);
  description.coarse_cells.reserve(patch.cells.size());
  for (const int cell : patch.cells) {
    auto& vertices = description.coarse_cells.emplace_back(dim + 1).vertices;
    for (int k = 0; k <= dim; ++k) {
      const int node = mesh.cells[cell].nodes[k];
      if (vertex_of[node] < 0) {
        vertex_of[node] = static_cast<int>(patch.nodes.size());
        patch.nodes.push_back(node);
        dealii::Point<dim>& vertex = description.coarse_cell_vertices.emplace_back();
        vertex[0] = mesh.nodes[node].x;
        if constexpr (dim == 2) vertex[1] = mesh.nodes[node].y;
      }
      vertices[k] = vertex_of[node];
    }
  }
  if (!distributed) {
    auto serial = std::make_unique<dealii::Triangulation<dim>>();
    serial->create_triangulation(description.coarse_cell_vertices, description.coarse_cells, {});
    return serial;
  }

  description.comm = MPI_COMM_WORLD;
  description.settings = dealii::TriangulationDescription::Settings::default_setting;
  description.smoothing = dealii::Triangulation<dim>::none;
  description.coarse_cell_index_to_coarse_cell_id.assign(patch.places.begin(), patch.places.end());
  auto& infos = description.cell_infos.emplace_back(patch.cells.size());
  for (std::size_t c = 0; c < infos.size(); ++c) {
    infos[c].id = dealii::CellId(patch.places[c], {}).to_binary<dim>();
    infos[c].subdomain_id = infos[c].level_subdomain_id = patch.owners[c];
    infos[c].manifold_id = dealii::numbers::flat_manifold_id;
    infos[c].manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
    infos[c].manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
  }
  auto parallel =
      std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(MPI_COMM_WORLD);
  parallel->create_triangulation(description);
  return parallel;
}

std::function<void(std::span<double>)> ghost_exchange(
    const std::shared_ptr<const dealii::Utilities::MPI::Partitioner>& partitioner) {
  return [partitioner, buffer = std::vector<double>(partitioner->n_import_indices())](
             std::span<double> values) mutable {
    const std::size_t owned = partitioner->locally_owned_size();
    const dealii::ArrayView<double> ghosts(values.data() + owned, partitioner->n_ghost_indices());
    std::vector<MPI_Request> requests;
    partitioner->export_to_ghosted_array_start<double>(
        0, {values.data(), owned}, {buffer.data(), buffer.size()}, ghosts, requests);
    partitioner->export_to_ghosted_array_finish<double>(ghosts, requests);
  };
}

/// `dof_of` gives the degree of freedom of each of the mesh's nodes that this rank sees, or -1,
/// and is turned into the local numbering.
NodeLayout number_nodes(const dealii::IndexSet& owned, const std::vector<int>& also_needed,
                        const Communicator& communicator, std::vector<double>& dof_of) {
  NodeLayout layout{owned.n_elements(), {}, [](std::span<double>) {}};
  if (communicator.size() > 1) {
    std::vector<double> needed;
    needed.reserve(also_needed.size());
    for (const int node : also_needed) needed.push_back(dof_of[node]);
    communicator.max(needed);
    for (std::size_t k = 0; k < needed.size(); ++k) dof_of[also_needed[k]] = needed[k];

    std::vector<global_dof_index> seen;
    for (const double dof : dof_of) {
      if (dof >= 0) seen.push_back(static_cast<global_dof_index>(dof));
    }
    std::ranges::sort(seen);
    dealii::IndexSet ghosts(owned.size());
    ghosts.add_indices(seen.begin(), seen.end());
    const auto partitioner =
        std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, ghosts, MPI_COMM_WORLD);
    for (double& dof : dof_of) {
      if (dof >= 0) dof = partitioner->global_to_local(static_cast<global_dof_index>(dof));
    }
    layout.update_ghosts = ghost_exchange(partitioner);
  }
  layout.global_node.resize(std::ranges::count_if(dof_of, [](double local) { return local >= 0; }));
  for (int node = 0; node < std::ssize(dof_of); ++node) {
    if (dof_of[node] >= 0) layout.global_node[static_cast<std::size_t>(dof_of[node])] = node;
  }
  return layout;
}

/// `local_of` gives this rank's number for each of the mesh's nodes.
template <int dim>
void integrate_patch(const dealii::Triangulation<dim>& triangulation, const Patch& patch,
                     const std::vector<double>& local_of,
                     const std::function<void(const Element&)>& add) {
  // One Gauss point is exact: the hat functions are linear and their gradients constant.
  const dealii::FE_SimplexP<dim> linear(1);
  const dealii::MappingFE<dim> mapping(linear);
  dealii::FEValues<dim> values(
      mapping, linear, dealii::QGaussSimplex<dim>(1),
      dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
  for (const auto& cell : triangulation.active_cell_iterators()) {
    values.reinit(cell);
    Element element{patch.cells[cell->index()], cell->is_locally_owned(), {}, {}, {}};
    for (const unsigned i : values.dof_indices()) {
      element.nodes[i] = static_cast<int>(local_of[patch.nodes[cell->vertex_index(i)]]);
      element.mass[i] = values.shape_value(i, 0) * values.JxW(0);
      for (const unsigned j : values.dof_indices()) {
        element.stiffness[i][j] = values.shape_grad(i, 0) * values.shape_grad(j, 0) * values.JxW(0);
      }
    }
    add(element);
  }
}

/// One process needs no ghosts, and takes its cells a batch at a time: a triangulation of them all
/// would need more memory than the whole run.
template <int dim>
void integrate_alone(const mesh::Mesh& mesh, const std::function<void(NodeLayout)>& begin,
                     const std::function<void(const Element&)>& add) {
  constexpr std::ptrdiff_t batch_size = 30'000;
  const std::vector<int> order = hilbert_order(mesh);
  std::vector<double> local_of(mesh.nodes.size(), -1);
  double next = 0;
  for (const int cell : order) {
    for (const int node : mesh.corners(mesh.cells[cell]))
      local_of[node] = local_of[node] < 0 ? next++ : local_of[node];
  }
  begin(number_nodes(dealii::complete_index_set(static_cast<global_dof_index>(next)), {}, {},
                     local_of));
  for (auto first = order.begin(); first != order.end();) {
    const auto last = first + std::min(batch_size, order.end() - first);
    Patch batch;
    batch.cells.assign(std::exchange(first, last), last);
    integrate_patch(*triangulation_of<dim>(mesh, batch, false), batch, local_of, add);
  }
}

template <int dim>
void integrate(const mesh::Mesh& mesh, const std::vector<int>& also_needed,
               const Communicator& communicator, const std::function<void(NodeLayout)>& begin,
               const std::function<void(const Element&)>& add) {
  if (communicator.size() == 1) return integrate_alone<dim>(mesh, begin, add);
  Patch patch = patch_of(mesh, communicator);
  const auto triangulation = triangulation_of<dim>(mesh, patch, true);
  dealii::DoFHandler<dim> dofs(*triangulation);
  dofs.distribute_dofs(dealii::FE_SimplexP<dim>(1));
  std::vector<double> local_of(mesh.nodes.size(), -1);
  for (const auto& cell : dofs.active_cell_iterators()) {
    for (const unsigned k : cell->vertex_indices())
      local_of[patch.nodes[cell->vertex_index(k)]] = cell->vertex_dof_index(k, 0);
  }
  begin(number_nodes(dofs.locally_owned_dofs(), also_needed, communicator, local_of));
  integrate_patch(*triangulation, patch, local_of, add);
}

}  // namespace

void integrate_cells(const mesh::Mesh& mesh, const std::vector<int>& also_needed,
                     const Communicator& communicator, const std::function<void(NodeLayout)>& begin,
                     const std::function<void(const Element&)>& add) {
  try {
    (mesh.dimension == 1 ? integrate<1> : integrate<2>)(mesh, also_needed, communicator, begin,
                                                        add);
  } catch (const dealii::ExceptionBase& error) {
    std::ostringstream reason;
    error.print_info(reason);
    throw std::runtime_error("deal.II could not use this mesh: " + reason.str());
  }
}

MpiSession::MpiSession(int& argc, char**& argv) {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"}) {
    if (std::getenv(name) == nullptr || session_) continue;
    // PETSc would read the program's options as its own.
    int no_options = std::min(argc, 1);
    session_ = std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(no_options, argv, 1024);
  }
}

}  // namespace skerry::fem
