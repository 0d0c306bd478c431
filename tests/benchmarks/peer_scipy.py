"""P1 assembled with NumPy, and SuperLU factorised once. Given two cores, it solves on two threads."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.peer import Peer, Solve
from tools.results import Frame


def main() -> None:
    peer = Peer()
    mesh = Frame(peer.data["points"], peer.data["cells"], {})
    mass = mesh.node_areas()
    opposite = mesh.points[np.roll(mesh.cells, -2, axis=1)] - mesh.points[np.roll(mesh.cells, -1, axis=1)]
    entries = np.einsum("cid,cjd->cij", opposite, opposite) / (4 * mesh.measures()[:, None, None])
    stiffness = sparse.csc_matrix(
        (entries.ravel(), (np.repeat(mesh.cells, 3, axis=1).ravel(), np.tile(mesh.cells, 3).ravel()))
    )

    def solver(species: int) -> Solve:
        alive = sparse.diags(1.0 - peer.sinks(species))
        matrix = (
            sparse.diags(mass)
            + peer.implicit_step * peer.data["diffusivity"][species] * alive @ stiffness @ alive
        )
        factors = splu(
            matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        weight = alive @ mass
        return lambda x: factors.solve(weight * x)

    with ThreadPoolExecutor(min(2, len(os.sched_getaffinity(0)))) as pool:
        peer.save(*peer.advance(list(pool.map(solver, range(len(peer.data["initial"])))), pool.map))


main()
