#include <skerry/fem/distributed_system.h>

#define OMPI_SKIP_MPICXX
#include <petscksp.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace skerry::fem {
namespace {

/// Below this size, every rank solving the whole system is quicker than MUMPS's messages.
constexpr PetscInt smallest_for_mumps = 20'000;

void check(PetscErrorCode code) {
  if (code != 0) throw std::runtime_error("PETSc failed with code " + std::to_string(code));
}

}  // namespace

struct DistributedSystem::Handles {
  Mat matrix = nullptr;
  KSP solver = nullptr;
  Vec right_side = nullptr;
  Vec solution = nullptr;
};

DistributedSystem::DistributedSystem(const std::vector<std::vector<Entry>>& own_rows,
                                     bool symmetric)
    : petsc_(std::make_unique<Handles>()) {
  std::vector<PetscInt> starts = {0};
  std::vector<PetscInt> columns;
  std::vector<double> values;
  for (std::vector<Entry> row : own_rows) {
    std::ranges::sort(row, {}, &Entry::column);
    for (const Entry& entry : row) {
      columns.push_back(entry.column);
      values.push_back(entry.value);
    }
    starts.push_back(static_cast<PetscInt>(columns.size()));
  }
  const auto rows = static_cast<PetscInt>(own_rows.size());
  check(MatCreateMPIAIJWithArrays(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                                  starts.data(), columns.data(), values.data(), &petsc_->matrix));
  check(MatCreateVecs(petsc_->matrix, &petsc_->solution, &petsc_->right_side));
  PetscInt size = 0;
  check(VecGetSize(petsc_->solution, &size));

  // The matrix is a diagonally dominant M-matrix. Direct elimination needs no pivoting and adds
  // only terms of one sign, so the solution is non-negative; an iterative one would not be.
  PC method = nullptr;
  check(KSPCreate(PETSC_COMM_WORLD, &petsc_->solver));
  check(KSPSetOperators(petsc_->solver, petsc_->matrix, petsc_->matrix));
  check(KSPSetType(petsc_->solver, KSPPREONLY));
  check(KSPSetErrorIfNotConverged(petsc_->solver, PETSC_TRUE));
  check(KSPGetPC(petsc_->solver, &method));
  if (size < smallest_for_mumps) {
    check(PCSetType(method, PCREDUNDANT));
  } else {
    check(MatSetOption(petsc_->matrix, MAT_SPD, symmetric ? PETSC_TRUE : PETSC_FALSE));
    check(PCSetType(method, symmetric ? PCCHOLESKY : PCLU));
    check(PCFactorSetMatSolverType(method, MATSOLVERMUMPS));
  }
  check(KSPSetUp(petsc_->solver));
}

DistributedSystem::~DistributedSystem() {
  // Destroying is collective, and a rank that is unwinding alone would wait for ever.
  if (std::uncaught_exceptions() > 0) return;
  KSPDestroy(&petsc_->solver);
  VecDestroy(&petsc_->right_side);
  VecDestroy(&petsc_->solution);
  MatDestroy(&petsc_->matrix);
}

void DistributedSystem::solve(std::span<double> values) const {
  double* entries = nullptr;
  check(VecGetArray(petsc_->right_side, &entries));
  std::ranges::copy(values, entries);
  check(VecRestoreArray(petsc_->right_side, &entries));
  check(KSPSolve(petsc_->solver, petsc_->right_side, petsc_->solution));
  check(VecGetArray(petsc_->solution, &entries));
  std::copy_n(entries, values.size(), values.begin());
  check(VecRestoreArray(petsc_->solution, &entries));
}

}  // namespace skerry::fem
