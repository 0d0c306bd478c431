"""Quadratic elements with their consistent mass. The reaction is computed at the nodes."""

import numpy as np

from benchmarks.peer import Peer
from benchmarks.peer_scipy import assembled, linear_stiffness, run
from tools.results import Array, Frame

# Side k of a cell lies opposite its corner k.
SIDES = np.array([[1, 2], [2, 0], [0, 1]])


def element_matrices(mesh: Frame) -> tuple[Array, Array]:
    """The mass and the stiffness, as [cell][i][j], with the three corners before the three sides."""
    eye = np.eye(3)
    reference = np.block([[7 * eye - 1, -4 * eye], [-4 * eye, 16 * eye + 16]]) / 180
    # The gradients are linear, so the sides' middles integrate their products exactly.
    slopes = np.zeros((3, 6, 3))  # [middle][basis function][λ] its derivative by that λ
    for middle, weights in enumerate((1 - eye) / 2):
        slopes[middle, :3] = np.diag(4 * weights - 1)
        for side, (a, b) in enumerate(SIDES):
            slopes[middle, 3 + side, [a, b]] = 4 * weights[[b, a]]
    products = np.einsum("qia,qjb->abij", slopes, slopes) / 3
    return mesh.measures()[:, None, None] * reference, np.tensordot(linear_stiffness(mesh), products, 2)


def main() -> None:
    peer = Peer()
    mesh = Frame(peer.data["points"], peer.data["cells"], {})
    edges, of_cell = np.unique(np.sort(mesh.cells[:, SIDES].reshape(-1, 2)), axis=0, return_inverse=True)
    of_cell = of_cell.ravel()
    corners = len(mesh.points)
    areas = np.repeat(mesh.measures(), 3) / 3  # only the sides' basis functions have an integral
    edge_areas = np.bincount(of_cell, areas)
    for name in ("initial", "released"):
        peer.data[name] = np.concatenate([peer.data[name], peer.data[name][..., edges].mean(-1)], -1)
    for name in ("growth", "crowding"):
        on_edges = [np.bincount(of_cell, areas * np.repeat(own, 3)) for own in peer.data[f"cell_{name}"]]
        peer.data[name] = np.hstack([peer.data[name], on_edges / edge_areas])

    nodes = np.hstack([mesh.cells, corners + of_cell.reshape(-1, 3)])
    mass, stiffness = (assembled(entries, nodes) for entries in element_matrices(mesh))
    states, seconds = run(peer, mass, stiffness)
    # Each side's animals go to its two ends, so that the result has the others' form and its own totals.
    halves = np.repeat(states[..., corners:] * edge_areas / 2, 2, axis=-1)
    at_corners = np.apply_along_axis(lambda row: np.bincount(edges.ravel(), row), -1, halves)
    peer.save(at_corners / mesh.node_areas(), seconds)


if __name__ == "__main__":
    main()
