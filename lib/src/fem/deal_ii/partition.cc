#include "fem/deal_ii/partition.h"
#include "fem/plugin.h"

#include <deal.II/base/partitioner.h>
#include <deal.II/base/utilities.h>

#include <numeric>

namespace skerry::fem {
namespace {

using dealii::types::global_dof_index;

std::function<void(std::span<double>)> exchange_by(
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

std::shared_ptr<dealii::Utilities::MPI::Partitioner> partitioner_of(
    std::size_t nodes, std::size_t first, std::size_t count,
    const std::vector<global_dof_index>& seen) {
  dealii::IndexSet owned(nodes);
  owned.add_range(first, first + count);
  dealii::IndexSet ghosts(nodes);
  ghosts.add_indices(seen.begin(), seen.end());
  return std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, ghosts, MPI_COMM_WORLD);
}

}  // namespace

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

NodeLayout number_nodes(const mesh::Mesh& mesh, const std::vector<int>& cells) {
  NodeLayout layout{0, std::vector<int>(mesh.nodes.size(), -1)};
  for (const int cell : cells) {
    for (const int node : mesh.corners(mesh.cells[cell])) {
      if (layout.local_of[node] < 0) layout.local_of[node] = static_cast<int>(layout.owned++);
    }
  }
  return layout;
}

NodeLayout number_nodes(std::vector<int> dof_of, std::size_t first, std::size_t count,
                        const std::vector<int>& also_needed, const Communicator& communicator) {
  std::vector<double> needed;
  needed.reserve(also_needed.size());
  for (const int node : also_needed) needed.push_back(dof_of[node]);
  communicator.max(needed);
  for (std::size_t k = 0; k < needed.size(); ++k)
    dof_of[also_needed[k]] = static_cast<int>(needed[k]);

  std::vector<global_dof_index> seen;
  std::ranges::copy_if(dof_of, std::back_inserter(seen), [](int dof) { return dof >= 0; });
  std::ranges::sort(seen);
  const auto partitioner = partitioner_of(dof_of.size(), first, count, seen);
  for (int& dof : dof_of) {
    if (dof >= 0) dof = static_cast<int>(partitioner->global_to_local(dof));
  }
  return {count, std::move(dof_of), exchange_by(partitioner)};
}

GhostExchange with_deal_ii::ghost_exchange(std::size_t nodes, std::size_t first, std::size_t count,
                                           const std::vector<int>& ghosts) {
  return exchange_by(partitioner_of(nodes, first, count, {ghosts.begin(), ghosts.end()}));
}

}  // namespace skerry::fem
