// Public interface: a study's mesh, matrices and densities as deal.II objects. Only this header
// needs deal.II. Link to Skerry::deal_ii, as docs/library.md describes.
#pragma once

#include <skerry/study/study.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <set>

namespace skerry::deal_ii {

/// The semi-discrete movement of one species at one time: M du/dt + A u = b, with u = 0 at the
/// sinks. It is valid while its Space exists. Like deal.II's matrices, it is move-only.
class Movement {
 public:
  Movement() = default;
  Movement(Movement&& other) = default;
  Movement& operator=(Movement&& other) = default;

  /// A: diffusion, taxis, the flux through fences, and the shores' Loss.
  dealii::SparseMatrix<double> matrix;
  dealii::Vector<double> inflow;  ///< b
  /// Dirichlet nodes for apply_boundary_values(): lethal shores, and land that kills at once.
  std::map<dealii::types::global_dof_index, double> sinks;
};

/// P1 elements on the study's mesh, without MPI. Degrees of freedom and cells are numbered like the
/// study's nodes and cells. A fence is a cut in the mesh, with separate nodes on each side.
template <int dim>
class Space {
 public:
  /// The boundary id of the faces along a fence.
  static constexpr dealii::types::boundary_id fence =
      dealii::numbers::internal_face_boundary_id - 1;

  /// Throws InputError unless `dim` is the study's dimension, 1 or 2.
  explicit Space(const Study& study);
  ~Space();
  Space(Space&& other) noexcept;
  Space& operator=(Space&& other) noexcept;

  [[nodiscard]] const dealii::Triangulation<dim>& triangulation() const;
  [[nodiscard]] const dealii::DoFHandler<dim>& dof_handler() const;
  [[nodiscard]] const dealii::Mapping<dim>& mapping() const;
  /// The pattern includes the couplings between the two sides of each fence.
  [[nodiscard]] const dealii::SparsityPattern& sparsity_pattern() const;

  /// Returns the zone's material id, which is also its id in the results.
  [[nodiscard]] dealii::types::material_id material_id(const std::string& zone) const;

  /// Returns the boundary ids of a tagged line; none if it lies wholly inland. A face has the
  /// number of its line, or 0 if it is untagged. Faces that several lines share get a new id, which
  /// is returned for each of those lines. An interval's ends are `west` (1) and `east` (2).
  [[nodiscard]] std::set<dealii::types::boundary_id> boundary_ids(const std::string& line) const;

  /// The lumped mass matrix M.
  [[nodiscard]] const dealii::SparseMatrix<double>& mass_matrix() const;

  /// Returns the operator at the run's current time and parameters. The run must use this mesh.
  [[nodiscard]] Movement movement(const Simulation& run, const std::string& species) const;

  [[nodiscard]] dealii::Vector<double> solution(const Simulation& run,
                                                const std::string& species) const;
  /// Sets the run's density, under the rules of Simulation::set_density().
  void set_solution(Simulation& run, const std::string& species,
                    const dealii::Vector<double>& density) const;

 private:
  struct Implementation;
  std::unique_ptr<const Implementation> implementation_;
};

}  // namespace skerry::deal_ii
