#include "fem/species_operator.h"

#include "fem/deal_ii/triangulation.h"
#include "fem/deal_ii/weak_form.h"
#include "fem/plugin.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include <skerry/support/error.h>
#include <numeric>

namespace skerry::fem {
namespace {

void require_diffusive(const dealii::FullMatrix<double>& cell_matrix) {
  const double round_off = 1e-9 * cell_matrix.frobenius_norm();
  for (unsigned i = 0; i < cell_matrix.m(); ++i) {
    double sum = 0;
    for (unsigned j = 0; j < cell_matrix.n(); ++j) {
      sum += cell_matrix(j, i);
      if (!(std::abs(cell_matrix(i, j) - cell_matrix(j, i)) <= round_off))
        throw InputError(
            "this term of the weak form is not symmetric, or not finite. State a velocity as a "
            "Drift.");
    }
    if (std::abs(sum) > round_off)
      throw InputError(
          "this term of the weak form makes or takes animals. State that as a transition or a "
          "Removal.");
  }
  // The rows sum to 0, so the matrix is positive semi-definite if its leading 2 x 2 block is.
  const double mean = (cell_matrix(0, 0) + cell_matrix(1, 1)) / 2;
  const double radius = std::hypot(cell_matrix(0, 0) - mean, cell_matrix(0, 1));
  if (mean - radius < -round_off)
    throw InputError(
        "with this term, the diffusion is negative in some direction. The species' whole diffusion "
        "tensor must have D_xx >= 0, D_yy >= 0 and D_xy^2 <= D_xx D_yy.");
}

/// The degrees of freedom of `space` are the mesh's nodes, and its cells are in the mesh's order.
void assemble_system(const LinearSpace<2>& space, const SpeciesForm& form,
                     dealii::SparseMatrix<double>& matrix, dealii::Vector<double>& rhs) {
  using namespace dealii;
  FEValues<2> fe_values(
      *space.mapping, space.element, QGaussSimplex<2>(1),
      update_values | update_gradients | update_quadrature_points | update_JxW_values);
  FEFaceValues<2> fe_face_values(*space.mapping, space.element, QGauss<1>(1),
                                 update_values | update_JxW_values);

  const unsigned dofs_per_cell = space.element.n_dofs_per_cell();
  FullMatrix<double> cell_matrix(dofs_per_cell, dofs_per_cell);
  Vector<double> cell_rhs(dofs_per_cell);
  std::vector<types::global_dof_index> local_dof_indices(dofs_per_cell);

  for (const auto& cell : space.dof_handler.active_cell_iterators()) {
    cell_matrix = 0;
    cell_rhs = 0;

    fe_values.reinit(cell);
    weak_form::add_diffusion(fe_values, form.diffusivity[cell->index()], cell_matrix);
    for (const SpeciesForm::Term& term : form.terms)
      term.integral(fe_values, term.coefficients[cell->index()], cell_matrix);
    require_diffusive(cell_matrix);

    for (const auto& face : cell->face_iterators()) {
      if (!face->at_boundary() || face->boundary_id() == not_a_shore) continue;
      const int facet = space.facet_of_face.at(face->index());
      fe_face_values.reinit(cell, face);
      if (!form.loss.empty()) weak_form::add_loss(fe_face_values, form.loss[facet], cell_matrix);
      if (!form.inflow.empty()) weak_form::add_inflow(fe_face_values, form.inflow[facet], cell_rhs);
    }

    cell->get_dof_indices(local_dof_indices);
    matrix.add(local_dof_indices, cell_matrix);
    rhs.add(local_dof_indices, cell_rhs);
  }
}

/// Conductances c_e on the edge vectors e amount to a diffusion tensor D with ∫ D dx = Σ c_e e eᵀ.
void add_to_tensor(double conductance, Point edge, std::array<double, 3>& tensor) {
  tensor[0] += conductance * edge.x * edge.x;
  tensor[1] += conductance * edge.x * edge.y;
  tensor[2] += conductance * edge.y * edge.y;
}

}  // namespace

SpeciesOperator with_deal_ii::assemble_operator(const mesh::Mesh& mesh,
                                                const mesh::Shoreline& shoreline,
                                                const SpeciesForm& form) {
  std::vector<int> cells(mesh.cells.size());
  std::iota(cells.begin(), cells.end(), 0);
  LinearSpace<2> space(mesh, shoreline, {cells});
  std::vector<dealii::types::global_dof_index> node_of_dof(mesh.nodes.size());
  for (const auto& [node, dof] : space.nodes_and_dofs) node_of_dof[dof] = node;
  space.dof_handler.renumber_dofs(node_of_dof);

  dealii::DynamicSparsityPattern couplings(mesh.nodes.size());
  dealii::DoFTools::make_sparsity_pattern(space.dof_handler, couplings);
  dealii::SparsityPattern pattern;
  pattern.copy_from(couplings);
  dealii::SparseMatrix<double> matrix(pattern);
  dealii::Vector<double> rhs(mesh.nodes.size());
  assemble_system(space, form, matrix, rhs);

  SpeciesOperator result{{}, std::vector<double>(mesh.nodes.size()), {rhs.begin(), rhs.end()}};
  const std::vector<double> areas = mesh.zone_areas();
  const double area = std::reduce(areas.begin(), areas.end());
  for (const auto& entry : matrix) {
    const mesh::Facet nodes(entry.row(), entry.column());
    result.loss[nodes.first] += entry.value();
    if (nodes.first >= nodes.second) continue;
    const double conductance = -entry.value();
    const Point edge = mesh.nodes[nodes.second] - mesh.nodes[nodes.first];
    add_to_tensor(conductance / area, edge, result.stated);
    add_to_tensor(std::max(-conductance, 0.0) / area, edge, result.added);
    result.edges.push_back({nodes, std::max(conductance, 0.0)});
  }
  return result;
}

}  // namespace skerry::fem
