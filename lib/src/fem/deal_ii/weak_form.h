// Each species' weak form: find the density u such that, for every test function v,
//
//   ∫ v ∂u/∂t  +  ∫ d ∇v · ∇u  +  ∮ c v u  =  ∫ v f(u)  +  ∮ q v.
//     mass          diffusion       loss        reaction     inflow
//
// Here ∫ is over the land and ∮ along the shore, where the Neumann condition is -d ∂u/∂n = c u - q.
// Without a Shore, c = q = 0 and the coast reflects. On a lethal shore, u = 0. The coefficients d,
// c and q differ from species to species, and from zone to zone.
//
// The elements are linear. The mass, the reaction and the loss are lumped onto the nodes, which
// keeps u non-negative. The result is the system M du/dt + A u = M f(u) + b, with M diagonal.
//
// assemble_operator() in species_operator.h puts A and b together from the functions below, with
// any terms of the user's. Most runs take a faster path to the same A and b. They are linear in the
// coefficients, so discretise() assembles each term once for each zone with the coefficient 1, and
// a run only forms the sum of those parts times its coefficients (solver/transport/conductance.h).
//
// Preference, drift and taxis make the flux J = -d g ∇(u/g) + w u. They change the entries of A
// edge by edge, by the scheme of Scharfetter and Gummel, since Galerkin's would not keep u
// non-negative. A fence of permeability p adds ∮ p [u] [v] along a cut in the mesh, where [ ] is
// the jump across it.
#pragma once

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace skerry::fem::weak_form {

/// M_i = Σ_j ∫ φ_i φ_j = ∫ φ_i
template <int dim>
void mass(const dealii::FEValues<dim>& fe, dealii::Vector<double>& cell_mass) {
  cell_mass = 0;
  for (const unsigned q : fe.quadrature_point_indices()) {
    for (const unsigned i : fe.dof_indices()) cell_mass(i) += fe.shape_value(i, q) * fe.JxW(q);
  }
}

/// Adds ∫ d ∇φ_i · ∇φ_j over one cell.
template <int dim>
void add_diffusion(const dealii::FEValues<dim>& fe, double diffusivity,
                   dealii::FullMatrix<double>& cell_matrix) {
  for (const unsigned q : fe.quadrature_point_indices()) {
    for (const unsigned i : fe.dof_indices()) {
      for (const unsigned j : fe.dof_indices())
        cell_matrix(i, j) += diffusivity * (fe.shape_grad(i, q) * fe.shape_grad(j, q)) * fe.JxW(q);
    }
  }
}

/// Adds ∮ c φ_i φ_j over one face, lumped onto the diagonal.
template <int dim>
void add_loss(const dealii::FEFaceValues<dim>& fe, double loss,
              dealii::FullMatrix<double>& cell_matrix) {
  for (const unsigned q : fe.quadrature_point_indices()) {
    for (const unsigned i : fe.dof_indices())
      cell_matrix(i, i) += loss * fe.shape_value(i, q) * fe.JxW(q);
  }
}

/// Adds ∮ q φ_i over one face.
template <int dim>
void add_inflow(const dealii::FEFaceValues<dim>& fe, double inflow,
                dealii::Vector<double>& cell_rhs) {
  for (const unsigned q : fe.quadrature_point_indices()) {
    for (const unsigned i : fe.dof_indices())
      cell_rhs(i) += inflow * fe.shape_value(i, q) * fe.JxW(q);
  }
}

}  // namespace skerry::fem::weak_form
