// Each species' weak form. Find the density u such that, for every test function v,
//
//   ∫ v ∂u/∂t  +  ∫ d ∇v · ∇u  +  ∮ c v u  =  ∫ v f(u)  +  ∮ q v,
//     mass          diffusion       loss        reaction     inflow
//
// with ∫ over the land and ∮ along the shore, where -d ∂u/∂n = c u - q. With no Shore, c = q = 0
// and the coast reflects. On a lethal shore, u = 0.
//
// With a Movement, the diffusion term is the integral of the flux J = -d g ∇(u/g) + w u:
//
//   ∫ d g ∇v · ∇(u/g)  -  ∫ u w · ∇v,     w = Drift + Σ χ ∇B,
//     preference g          drift, and taxis up each B
//
// and a fence of permeability p adds ∮ p [u] [v] along it, with [ ] the jump between its sides.
// None needs an integral of its own: the first two tilt the flows along the edges, and a fence has
// the face term's widths. Where g jumps, the mesh is cut, so that u can.
//
// The elements are linear, and each integral takes the quadrature that keeps u from going negative.
// Mass, reaction and loss are lumped onto the nodes, and d is read at the middle of each edge:
//
//   M_i du_i/dt  =  Σ_j d_ij w_ij (u_j - u_i)  -  c S_i u_i  +  M_i f(u_i)  +  q S_i.
//
// M, w and S are assembled below, once for all species and runs. A run puts its coefficients to
// them: f in solver/kinetics/reaction.h, d in solver/transport/conductance.h, and c and q in
// solver/transport/shore_terms.h.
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

/// K_ij = ∫ ∇φ_i · ∇φ_j. Its rows sum to 0, so the edges' weights w_ij = -K_ij are all of it.
template <int dim>
void diffusion(const dealii::FEValues<dim>& fe, dealii::FullMatrix<double>& cell_matrix) {
  cell_matrix = 0;
  for (const unsigned q : fe.quadrature_point_indices()) {
    for (const unsigned i : fe.dof_indices()) {
      for (const unsigned j : fe.dof_indices())
        cell_matrix(i, j) += fe.shape_grad(i, q) * fe.shape_grad(j, q) * fe.JxW(q);
    }
  }
}

/// S_i = ∮ φ_i, the Neumann face term.
template <int dim>
void shore(const dealii::FEFaceValues<dim>& fe, dealii::Vector<double>& face_widths) {
  face_widths = 0;
  for (const unsigned q : fe.quadrature_point_indices()) {
    for (const unsigned i : fe.dof_indices()) face_widths(i) += fe.shape_value(i, q) * fe.JxW(q);
  }
}

}  // namespace skerry::fem::weak_form
