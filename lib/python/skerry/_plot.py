"""Maps with Matplotlib, which is imported only when one is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from skerry._core import InputError
from skerry._values import Array


@dataclass(frozen=True)
class Geometry:
    points: Array
    cells: Array
    is_georeferenced: bool

    @property
    def dimension(self) -> int:
        return int(self.cells.shape[1]) - 1


def axes_for(geometry: Geometry, ax: Any, title: str) -> Any:
    if geometry.dimension == 0:
        raise InputError("a point has no map. Plot `total` against `times` instead.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="compressed")[1]
    # A dollar sign in a user's name would start a formula.
    ax.set_title(title.replace("$", r"\$"))
    ax.set_xlabel("x, east" if geometry.is_georeferenced else "x")
    if geometry.dimension == 2:
        ax.set_ylabel("y, north" if geometry.is_georeferenced else "y")
        ax.set_aspect("equal")
    return ax


def draw_density(
    geometry: Geometry, density: Array, title: str, ax: Any, style: dict[str, Any], unit: str = "density"
) -> Any:
    ax = axes_for(geometry, ax, title)
    x, y = geometry.points.T
    if geometry.dimension == 1:
        # Cell by cell, so that the two sides of a fence stay in their order.
        order = geometry.cells[np.argsort(x[geometry.cells].sum(axis=1))].ravel()
        ax.plot(x[order], density[order], **style)
        ax.set_ylabel(unit)
        return ax
    usual: dict[str, Any] = {"shading": "gouraud", "rasterized": True}
    if "norm" not in style:
        usual |= {"vmin": 0, "vmax": density.max() or 1}
    picture = ax.tripcolor(x, y, density, triangles=geometry.cells, **(usual | style))
    ax.figure.colorbar(picture, ax=ax, label=unit)
    return ax


def draw_zones(geometry: Geometry, cell_zones: Array, names: Sequence[str], ax: Any) -> Any:
    ax = axes_for(geometry, ax, "zones")
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection

    colours = colormaps["tab10" if len(names) <= 10 else "tab20"]
    handles = []
    for zone in range(len(names)):
        corners = geometry.points[geometry.cells[cell_zones == zone]]
        width = 0.3 if geometry.dimension == 2 else 8
        handles.append(
            ax.add_collection(
                PolyCollection(corners, color=colours(zone % colours.N), linewidths=width, rasterized=True)
            )
        )
    ax.autoscale_view()
    if len(names) <= 20:
        labels = [name.replace("$", r"\$") for name in names]
        ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1))
    return ax
