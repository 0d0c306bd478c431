"""DOLFINx with PETSc, factorised once: its own Cholesky on one rank, and MUMPS on several."""

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

from benchmarks.peer import Peer, Solve
from tools.results import Array


def main() -> None:
    peer = Peer()
    world = MPI.COMM_WORLD
    own = slice(None if world.rank == 0 else 0)
    domain = mesh.create_mesh(
        world,
        peer.data["cells"][own].astype(np.int64),
        peer.data["points"][own],
        ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1)),
    )
    space = fem.FunctionSpace(domain, ("Lagrange", 1))
    node_of = np.empty(len(domain.geometry.x), dtype=int)
    node_of[space.dofmap.list.array] = np.array(domain.geometry.input_global_indices)[
        domain.geometry.dofmap.array
    ]
    nodes = node_of[: space.dofmap.index_map.size_local]
    peer.renumber(nodes)

    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    mass = fem.petsc.assemble_vector(fem.form(v * ufl.dx))
    mass.ghostUpdate(addv=PETSc.InsertMode.ADD, mode=PETSc.ScatterMode.REVERSE)
    stiffness = fem.petsc.assemble_matrix(fem.form(ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx))
    stiffness.assemble()

    consistent = fem.petsc.assemble_matrix(fem.form(u * v * ufl.dx))
    consistent.assemble()
    lumped = consistent.duplicate()
    lumped.setDiagonal(mass)
    masses = peer.mass_matrix(consistent, lumped)

    def solver(species: int) -> Solve:
        alive, known, right, solution = (stiffness.createVecRight() for _ in range(4))
        alive.array[:] = ~peer.sinks(species)
        matrix, weight = stiffness.copy(), masses.copy()
        matrix.scale(peer.implicit_step * peer.data["diffusivity"][species])
        matrix.axpy(1, masses)
        for own in (matrix, weight):
            own.diagonalScale(alive, alive)
        alive.array[:] = peer.sinks(species)
        matrix.setDiagonal(alive, PETSc.InsertMode.ADD)
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        method = PETSc.PC().create(world)
        method.setOperators(matrix)
        method.setType("cholesky")
        method.setFactorSolverType("petsc" if world.size == 1 else "mumps")
        if world.size == 1:
            method.setFactorOrdering("nd")
        method.setUp()

        def solve(x: Array) -> Array:
            known.array[:] = x
            weight.mult(known, right)
            method.apply(right, solution)
            return solution.array.copy()

        return solve

    state, seconds = peer.advance([solver(s) for s in range(len(peer.data["initial"]))])
    parts = world.gather((nodes, state))
    if parts is not None:
        whole = np.empty((*state.shape[:2], len(peer.data["points"])))
        for part_nodes, part_state in parts:
            whole[..., part_nodes] = part_state
        peer.save(whole, seconds)


main()
