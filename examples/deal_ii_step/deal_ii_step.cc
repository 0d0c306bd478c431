// Takes one step of backward Euler with plain deal.II classes, on Skerry's mesh, and holds it
// against Skerry's own. Animals land in the west, diffuse through two habitats, and are lost in the
// east:
//
//   ∫ v (u - u₀) / Δt  +  ∫ d ∇v · ∇u  +  ∮ c v u  =  ∮ q v.
#include <skerry/deal_ii/space.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

#include <iostream>

namespace {

using namespace dealii;

// Illustrative.
constexpr double d_open = 1;
constexpr double d_scrub = 0.1;
constexpr double q = 3;
constexpr double c = 2;
constexpr double step = 0.05;

skerry::Scenario scenario() {
  skerry::Scenario s;
  s.set("Domain/Shape", "rectangle").set("Domain/Extent", "2, 1").set("Domain/Cell size", 0.1);
  s.set("Model/Name", "custom").set("Model/Species", "u").set("Model/Rates/u", "0");
  s.set("Parameters/d_u", d_open)
      .set("Zone scrub/Where", "x + y > 1.52")
      .set("Zone scrub/d_u", d_scrub);
  s.set("Shore harbour/Boundary", "west").set("Shore harbour/Inflow", q);
  s.set("Shore surf/Boundary", "east").set("Shore surf/Loss", c);
  s.set("Initial/u", "1 + x*y");
  // The scheme `lie` moves by backward Euler.
  return s.set("Time/Scheme", "lie").set("Time/Step", step).set("Time/End", step);
}

/// A and b of M du/dt + A u = b. The loss is lumped onto the nodes, as the mass is.
void assemble(const skerry::deal_ii::Space<2>& space, SparseMatrix<double>& matrix,
              Vector<double>& inflow) {
  const FiniteElement<2>& fe = space.dof_handler().get_fe();
  FEValues<2> fe_values(space.mapping(), fe, QGaussSimplex<2>(2),
                        update_gradients | update_JxW_values);
  FEFaceValues<2> fe_face_values(space.mapping(), fe, QGaussSimplex<1>(2),
                                 update_values | update_JxW_values);
  const types::material_id scrub = space.material_id("scrub");
  const std::set<types::boundary_id> west = space.boundary_ids("west");
  const std::set<types::boundary_id> east = space.boundary_ids("east");
  std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());

  for (const auto& cell : space.dof_handler().active_cell_iterators()) {
    cell->get_dof_indices(dofs);
    fe_values.reinit(cell);
    const double d = cell->material_id() == scrub ? d_scrub : d_open;
    for (const unsigned k : fe_values.quadrature_point_indices()) {
      for (const unsigned i : fe_values.dof_indices()) {
        for (const unsigned j : fe_values.dof_indices())
          matrix.add(
              dofs[i], dofs[j],
              d * fe_values.shape_grad(i, k) * fe_values.shape_grad(j, k) * fe_values.JxW(k));
      }
    }
    for (const auto& face : cell->face_iterators()) {
      if (!face->at_boundary()) continue;
      fe_face_values.reinit(cell, face);
      for (const unsigned k : fe_face_values.quadrature_point_indices()) {
        for (const unsigned i : fe_face_values.dof_indices()) {
          const double width = fe_face_values.shape_value(i, k) * fe_face_values.JxW(k);
          if (west.count(face->boundary_id()) > 0) inflow(dofs[i]) += q * width;
          if (east.count(face->boundary_id()) > 0) matrix.add(dofs[i], dofs[i], c * width);
        }
      }
    }
  }
}

}  // namespace

int main() try {
  const skerry::Study study(scenario());
  skerry::Simulation run = study.start();
  const skerry::deal_ii::Space<2> space(study);

  SparseMatrix<double> matrix(space.sparsity_pattern());
  Vector<double> inflow(space.dof_handler().n_dofs());
  assemble(space, matrix, inflow);

  skerry::deal_ii::Movement skerrys = space.movement(run, "u");
  skerrys.matrix.add(-1, matrix);
  skerrys.inflow -= inflow;
  std::cout << "matrix " << skerrys.matrix.linfty_norm() << "\ninflow "
            << skerrys.inflow.linfty_norm() << '\n';

  // (M + Δt A) u = M u₀ + Δt b
  Vector<double> u = space.solution(run, "u");
  Vector<double> right_side(u.size());
  space.mass_matrix().vmult(right_side, u);
  right_side.add(step, inflow);
  matrix *= step;
  matrix.add(1, space.mass_matrix());
  SolverControl control(1000, 1e-14 * right_side.l2_norm());
  SolverCG<Vector<double>>(control).solve(matrix, u, right_side, PreconditionIdentity());

  run.step();
  u -= space.solution(run, "u");
  std::cout << "density " << u.linfty_norm() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
