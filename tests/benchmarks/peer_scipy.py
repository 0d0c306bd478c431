"""Linear elements in NumPy, and SuperLU factorised once. Given two cores, it solves on two threads."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.peer import Peer, Solve
from tools.results import Array, Frame


def assembled(entries: Array, nodes: Array) -> Any:
    """From `entries` [cell][i][j] and `nodes` [cell][i]."""
    count = nodes.shape[1]
    return sparse.csr_matrix(
        (entries.ravel(), (np.repeat(nodes, count, axis=1).ravel(), np.tile(nodes, count).ravel()))
    )


def linear_stiffness(mesh: Frame) -> Array:
    """[cell][i][j] ∫ ∇λ_i · ∇λ_j, for the barycentric coordinates λ."""
    opposite = mesh.points[np.roll(mesh.cells, -2, axis=1)] - mesh.points[np.roll(mesh.cells, -1, axis=1)]
    return np.einsum("cid,cjd->cij", opposite, opposite) / (4 * mesh.measures()[:, None, None])


def run(peer: Peer, mass: Any, stiffness: Any) -> tuple[Array, float]:
    def solver(species: int) -> Solve:
        sinks = 1.0 * peer.sinks(species)
        alive = sparse.diags(1 - sinks)
        matrix = alive @ (mass + peer.implicit_step * peer.data["diffusivity"][species] * stiffness) @ alive
        factors = splu(
            (matrix + sparse.diags(sinks)).tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        weight = (alive @ mass @ alive).tocsr()
        return lambda x: factors.solve(weight @ x)

    with ThreadPoolExecutor(min(2, len(os.sched_getaffinity(0)))) as pool:
        return peer.advance(list(pool.map(solver, range(len(peer.data["initial"])))), pool.map)


def main() -> None:
    peer = Peer()
    mesh = Frame(peer.data["points"], peer.data["cells"], {})
    consistent = assembled(mesh.measures()[:, None, None] * (1 + np.eye(3)) / 12, mesh.cells)
    mass = peer.mass_matrix(consistent, sparse.diags(mesh.node_areas()))
    peer.save(*run(peer, mass, assembled(linear_stiffness(mesh), mesh.cells)))


if __name__ == "__main__":
    main()
