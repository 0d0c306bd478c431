// Public interface, and the only part of it that needs deal.II: a study's mesh, matrices and
// densities as deal.II's classes. Link to Skerry::deal_ii; docs/library.md says how.
#pragma once

#include <skerry/study/study.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <set>

namespace skerry::deal_ii {

/// One species' movement at one moment: M du/dt + A u = b, with u = 0 at the sinks.
/// It is valid while its Space lives. Like deal.II's matrices, it can be moved and not copied.
class Movement {
 public:
  Movement() = default;
  Movement(Movement&& other) = default;
  Movement& operator=(Movement&& other) = default;

  /// A: diffusion, taxis, the flux through fences, and the shores' Loss.
  dealii::SparseMatrix<double> matrix;
  dealii::Vector<double> inflow;  ///< b
  /// Lethal shores, and land where the species dies at once, as for apply_boundary_values().
  std::map<dealii::types::global_dof_index, double> sinks;
};

/// Linear elements on the study's own mesh, in one process. Degree of freedom i is the study's node
/// i, and the cells are in its order. A fence is a cut, with nodes on either side.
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
  /// It also couples the two sides of each fence.
  [[nodiscard]] const dealii::SparsityPattern& sparsity_pattern() const;

  /// A zone's material id is its id in the results.
  [[nodiscard]] dealii::types::material_id material_id(const std::string& zone) const;

  /// A face on one tagged line has that line's number, and one on none has 0. Where several lines
  /// overlap, the faces have a number of their own, which is among the ids of each. A line that
  /// lies wholly inland has none. The ends of an interval are `west`, 1, and `east`, 2.
  [[nodiscard]] std::set<dealii::types::boundary_id> boundary_ids(const std::string& line) const;

  /// M, which is lumped.
  [[nodiscard]] const dealii::SparseMatrix<double>& mass_matrix() const;

  /// What Skerry steps with, at the run's time and with its values. The run must be on this mesh.
  [[nodiscard]] Movement movement(const Simulation& run, const std::string& species) const;

  [[nodiscard]] dealii::Vector<double> solution(const Simulation& run,
                                                const std::string& species) const;
  /// As Simulation::set_density.
  void set_solution(Simulation& run, const std::string& species,
                    const dealii::Vector<double>& density) const;

 private:
  struct Implementation;
  std::unique_ptr<const Implementation> implementation_;
};

}  // namespace skerry::deal_ii
