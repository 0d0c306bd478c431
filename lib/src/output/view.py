"""Shows the Skerry run in this folder in ParaView, with one view for each species.

    paraview --script=view.py            look at it
    pvbatch view.py                      the last frame, as view.png
    pvbatch view.py --time 20 40         view-20.png and view-40.png
    pvbatch view.py --film film.ogv      a film; film.png gives one picture a frame

With no display, put `xvfb-run -a -s -noreset` before pvbatch. A relative name is in this folder.
"""

import argparse
import csv
import json
import math
import os
import sys
from pathlib import Path
from typing import Any

from paraview import servermanager, simple

FOLDER_IN_HEX = ""
INK = [0.1, 0.1, 0.1]
PANEL_PIXELS = 640


def results_folder() -> Path:
    """This script's folder or, where ParaView does not tell it, the one that the run wrote to."""
    beside = Path(globals().get("__file__", "view.py")).resolve().parent
    if (beside / "solution.pvd").exists():
        return beside
    return Path(os.fsdecode(bytes.fromhex(FOLDER_IN_HEX)))


def highest_densities(folder: Path) -> dict[str, float]:
    """Over the whole run, so that a colour means the same in every frame."""
    highest: dict[str, float] = {}
    with open(folder / "totals.csv", encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table):
            highest[row["species"]] = max(highest.get(row["species"], 0.0), float(row["max"]))
    return highest


def titles_and_unit(folder: Path) -> tuple[dict[str, str], str]:
    """A run that is still going has no summary yet."""
    if not (folder / "summary.json").exists():
        return {}, "density"
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    titles = {species["name"]: species["meaning"] for species in summary["species"]}
    return titles, "per sq km" if summary["metres_per_unit"] == 1000 else "density"


def frame_time(results: Any, wanted: float) -> float:
    """Between two frames, ParaView would show one of them under the wrong date."""
    nearest: float = min(results.GetProperty("TimestepValues"), key=lambda time: abs(time - wanted))
    if not math.isclose(nearest, wanted, rel_tol=1e-5):
        sys.exit(f"There is no frame at t = {wanted:g}. The nearest is at {nearest:g}.")
    return nearest


def show_label(source: Any, view: Any, corner: str) -> None:
    display = simple.Show(source, view)
    display.WindowLocation = corner
    display.FontSize = 22
    display.Color = INK


def map_view(results: Any, species: str, title: str, unit: str, highest: float) -> Any:
    view = simple.CreateView("RenderView")
    view.UseColorPaletteForBackground = 0
    view.Background = [1, 1, 1]
    view.OrientationAxesVisibility = 0
    view.InteractionMode = "2D"
    view.CameraParallelProjection = 1
    view.UseLight = 0
    display = simple.Show(results, view)
    simple.ColorBy(display, ("POINTS", species))
    display.Ambient, display.Diffuse = 1, 0
    colours = simple.GetColorTransferFunction(species)
    colours.ApplyPreset("Viridis (matplotlib)", True)
    colours.AutomaticRescaleRangeMode = "Never"
    colours.RescaleTransferFunction(0, highest or 1)
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle = unit, ""
    bar.AutoOrient, bar.Orientation = 0, "Horizontal"
    bar.WindowLocation, bar.ScalarBarLength = "Lower Center", 0.6
    bar.TitleColor = bar.LabelColor = INK
    bar.TitleFontSize = bar.LabelFontSize = 15
    bar.RangeLabelFormat = bar.LabelFormat = "%.0f" if 100 <= highest < 1e6 else "%.3g"
    show_label(simple.Text(Text=title), view, "Upper Left Corner")
    show_label(simple.AnnotateTimeFilter(results, Format="t = {time:g}"), view, "Upper Right Corner")

    left, right, bottom, top = results.GetDataInformation().GetBounds()[:4]
    size = max(right - left, top - bottom)
    centre = [(left + right) / 2, (bottom + top) / 2 - 0.05 * size]
    view.CameraFocalPoint = centre + [0]
    view.CameraPosition = centre + [3 * size]
    view.CameraParallelScale = 0.63 * size
    return view


def profile_view(results: Any, species: str, title: str, highest: float) -> Any:
    """A run on an interval is a curve."""
    view = simple.CreateView("XYChartView")
    display = simple.Show(simple.PlotData(results), view)
    display.UseIndexForXAxis, display.XArrayName = 0, "Points_X"
    display.SeriesVisibility = [species]
    display.SeriesColor = [species, "0", "0.45", "0.7"]
    view.ChartTitle = title + ", t = ${TIME}"
    view.ShowLegend, view.BottomAxisTitle = 0, "x"
    view.LeftAxisUseCustomRange = 1
    view.LeftAxisRangeMinimum, view.LeftAxisRangeMaximum = 0, 1.05 * highest or 1
    return view


def tile(layout: Any, place: int, views: list[Any], columns: int) -> None:
    """Splits a cell of the layout into rows of `columns` views."""
    if len(views) == 1:
        layout.AssignView(place, views[0])
        return
    rows = math.ceil(len(views) / columns)
    first = columns if rows > 1 else 1
    if rows > 1:
        layout.SplitVertical(place, 1 / rows)
    else:
        layout.SplitHorizontal(place, 1 / len(views))
    tile(layout, 2 * place + 1, views[:first], columns)
    tile(layout, 2 * place + 2, views[first:], columns)


def main() -> None:
    folder = results_folder()
    in_batch = servermanager.vtkProcessModule.GetProcessType() == servermanager.vtkProcessModule.PROCESS_BATCH
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--time", type=float, nargs="+", default=[])
    parser.add_argument("--film")
    options = parser.parse_args(sys.argv[1:] if in_batch else [])

    vars(simple)["_DisableFirstRenderCameraReset"]()
    results = simple.PVDReader(FileName=str(folder / "solution.pvd"))
    results.UpdatePipeline()
    times = [frame_time(results, time) for time in options.time]
    is_flat = results.GetDataInformation().GetBounds()[2] == results.GetDataInformation().GetBounds()[3]
    titles, unit = titles_and_unit(folder)
    views = [
        profile_view(results, species, titles.get(species, species), highest)
        if is_flat
        else map_view(results, species, titles.get(species, species), unit, highest)
        for species, highest in highest_densities(folder).items()
    ]
    columns = len(views) if len(views) <= 3 else math.ceil(math.sqrt(len(views)))
    layout = simple.CreateLayout("Skerry")
    tile(layout, 0, views, columns)
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = scene.EndTime  # GoToLast() leaves this property stale
    if not in_batch:
        simple.RenderAllViews()
        return

    size = [columns * PANEL_PIXELS, math.ceil(len(views) / columns) * PANEL_PIXELS]
    layout.SetSize(*size)
    for time in times:
        scene.AnimationTime = time
        simple.SaveScreenshot(str(folder / f"view-{time:g}.png"), layout, ImageResolution=size)
    if options.film:
        rate = {} if options.film.endswith(".png") else {"FrameRate": 10}
        simple.SaveAnimation(str(folder / options.film), layout, ImageResolution=size, **rate)
    elif not options.time:
        simple.SaveScreenshot(str(folder / "view.png"), layout, ImageResolution=size)


main()
