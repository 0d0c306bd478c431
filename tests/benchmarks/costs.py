"""Skerry against itself: threads, ranks, set-up, output, dying species, custom models, meshing, sweeps."""

import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.cases import CASES, DEMO, INVASION, kerguelen_mesh, settings_of
from benchmarks.contenders import measured, run_skerry
from benchmarks.fitting import gradient, samplers, survey
from benchmarks.large_maps import large_maps
from benchmarks.planning import plan, worked_study
from benchmarks.to_an_answer import to_an_answer
from tools.results import ROOT, SKERRY, Results, fresh_sweep, overrides

REPEATS = 3


FIXED_DEMO: dict[str, object] = {"Domain/Cell size": 0.5, "Time/Step": 0.1, "Accuracy/Estimate": False}


def invasion(work: Path, case: str = "medium") -> dict[str, object]:
    return settings_of(CASES[case], work) | {"Time/Step": 0.1}


def stepping(work: Path, settings: dict[str, object], threads: int = 2, ranks: int = 1) -> float:
    return statistics.median(
        run_skerry(INVASION, settings, work / "run", threads, ranks)[1].stepping for _ in range(REPEATS)
    )


def parallel(work: Path) -> list[str]:
    """In the stiff case all species take implicit stages; at step 0.1 the cats do; at 0.01 none does."""
    lines = []
    for case, step in (("stiff", 0.025), ("medium", 0.1), ("medium", 0.01)):
        settings = invasion(work, case) | {"Time/Step": step}
        one, two, ranks = (stepping(work, settings, *layout) for layout in ((1, 1), (2, 1), (1, 2)))
        lines.append(
            f"{case}, step {step}: one thread {one:.3f} s; "
            f"two threads {two:.3f} s, {one / two:.2f} times as fast; "
            f"two ranks {ranks:.3f} s, {one / ranks:.2f} times"
        )
    return lines


def start(work: Path) -> list[str]:
    """From a mesh file, and then from a prepared folder. The memory is that of the largest rank."""
    lines = []
    for case in ("medium", "large"):
        settings = invasion(work, case) | {"Time/End": 0.2}
        for is_prepared, ranks in ((False, 1), (True, 1), (True, 2)):
            if is_prepared and ranks == 1:
                measured(
                    [
                        SKERRY,
                        "run",
                        str(INVASION),
                        "-o",
                        str(work / "start"),
                        "--prepare",
                        *overrides(settings),
                    ]
                )
            results, timing = run_skerry(INVASION, settings, work / "start", 2 // ranks, ranks)
            parts, nodes = results.summary["seconds_by_part"], results.summary["nodes"]
            lines.append(
                f"{nodes} nodes, {'prepared, ' if is_prepared else ''}{ranks} rank(s): "
                f"{timing.process - parts['stepping'] - parts['output']:.2f} s to the end of the first step; "
                f"{timing.megabytes:.0f} MB at the peak, "
                f"{timing.megabytes * 1024**2 / nodes:.0f} bytes a node"
            )
        shutil.rmtree(work / "start")
    return lines


def demo(work: Path) -> list[str]:
    folder = work / "demo"
    full = work / "all_digits.prm"
    text = DEMO.read_text(encoding="utf-8").replace("../../", f"{ROOT}/")
    full.write_text(text.replace("set Digits", "# set Digits"), encoding="utf-8")
    commands: dict[str, tuple[str, Path, Path | None]] = {
        "the demo, meshed anew": (SKERRY, DEMO, None),
        "with all digits, and its mesh stored": (SKERRY, full, work / "cache"),
        "the demo, with its mesh stored": (SKERRY, DEMO, work / "cache"),
    }
    measured([SKERRY, "run", str(DEMO), "-o", str(folder)], work / "cache")
    samples: dict[str, list[tuple[float, float]]] = {name: [] for name in commands}
    sizes = {}
    for _ in range(REPEATS):
        for name, (program, scenario, cache) in commands.items():
            shutil.rmtree(folder, ignore_errors=True)
            os.sync()
            samples[name].append(measured([program, "run", str(scenario), "-o", str(folder)], cache)[1:])
            sizes[name] = sum(file.stat().st_size for file in folder.rglob("*"))
    lines = []
    for name, taken in samples.items():
        seconds, megabytes = np.median(taken, axis=0)
        lines.append(
            f"{name}: {seconds:.2f} s, {megabytes:.0f} MB in memory, {sizes[name] / 1e6:.0f} MB on disk"
        )
    parts = Results(folder).summary["seconds_by_part"]
    report = measured([SKERRY, "report", str(folder)])[1]
    return [
        *lines,
        "of that last: " + ", ".join(f"{name} {seconds:.2f} s" for name, seconds in parts.items()),
        f"its report: {report:.1f} s and {(folder / 'report.html').stat().st_size / 1e6:.1f} MB",
    ]


def estimates(work: Path) -> list[str]:
    """What the stated errors add to runs on given cells."""
    lines = []
    for name, cell, step in (
        ("kerguelen/invasion", 0.5, 0.25),
        ("kerguelen/fenced_peninsula", 0.5, 0.25),
        ("macquarie/both", 0.07, 0.125),
        ("macquarie/cats_only", 0.1, "auto"),
        ("marion/rats_and_cats", 0.1, 0.125),
    ):
        scenario, settings = ROOT / f"params/{name}.prm", {"Domain/Cell size": cell, "Time/Step": step}
        results, timing = run_skerry(scenario, settings, work / "estimates")
        spent = results.summary["seconds_by_part"]["errors"]
        lines.append(f"{name}: {spent:.1f} s of {timing.process:.1f} s, or {spent / timing.process:.0%}")
    return lines


def small_cells(work: Path) -> list[str]:
    """The time of a step for each node, with ever smaller cells along one small zone."""
    patch = work / "patch.csv"
    patch.write_text("lon,lat\n69.9,-49.3\n", encoding="utf-8")
    common: dict[str, object] = {"Domain/Zone patch": patch, "Domain/Zone radius patch": 0.1}
    common |= FIXED_DEMO | {"Output/Frames": False}
    lines = []
    for size in (0.5, 0.05, 0.005):
        summary = run_skerry(INVASION, common | {"Domain/Zone size patch": size}, work / "run", 1)[0].summary
        each = summary["seconds_by_part"]["stepping"] / summary["steps"] / summary["nodes"]
        lines.append(
            f"down to {size} km: {summary['nodes']} nodes, {summary['steps']} steps, {1e9 * each:.0f} ns"
        )
    return lines


def dying(work: Path) -> list[str]:
    variants: dict[str, dict[str, object]] = {
        "thriving": {"Initial/C": 0.1},
        "empty": {"Release cats/Count": 0},
        "sinking through 1e-308": {
            "Release cats/Count": 0,
            "Initial/C": "1e-305",
            "Control cull/Species": "C",
            "Control cull/Rate": 3,
        },
    }
    times = {name: stepping(work, invasion(work) | changes) for name, changes in variants.items()}
    return [f"cats {name}: {seconds / times['thriving']:.2f}" for name, seconds in times.items()]


def custom(work: Path) -> list[str]:
    typed: dict[str, object] = {
        "Model/Name": "custom",
        "Model/Species": "B, R, C",
        "Model/Rates/B": "r_b*B*(1 - B/K_b) - eta*B*R - mu_b*C*alpha*B/(alpha*B + R)",
        "Model/Rates/R": "r_r*R*(1 - R/K_r) - mu_r*C*R/(alpha*B + R)",
        "Model/Rates/C": "r_c*C*(1 - C/(B/mu_b + R/mu_r))",
    }
    built_in, own = (stepping(work, invasion(work) | changes) for changes in (dict[str, object](), typed))
    return [f"the model typed as custom takes {own / built_in:.2f} times the built-in one's stepping"]


def jump(kernel: str, scale: float, species: str) -> dict[str, object]:
    return {"Jump/Species": species, "Jump/Rate": 0.1, "Jump/Kernel": kernel, "Jump/Scale": scale}


def jumps(work: Path) -> list[str]:
    """The demo as a whole command, with one of its species jumping."""

    def whole(settings: dict[str, object]) -> float:
        command = [SKERRY, "run", str(DEMO), "-o", str(work / "jumps"), *overrides(FIXED_DEMO | settings)]
        return statistics.median(measured(command, work / "cache")[1] for _ in range(REPEATS))

    plain = whole({})
    return [
        f"{species}, {kernel}, {scale} km: "
        f"{whole(jump(kernel, scale, species)) / plain:.2f} times the demo's {plain:.1f} s"
        for species, scale in (("C", 0.1), ("C", 0.5), ("C", 5), ("C", 50), ("B", 50))
        for kernel in ("gaussian", "exponential")
    ]


def jumps_by_nodes(work: Path) -> list[str]:
    lines = []
    for case in ("small", "medium"):
        # With no cats, whose stiff kinetics would drown the difference.
        settings = invasion(work, case) | {"Time/End": 10, "Release cats/Count": 0}
        results, timing = run_skerry(INVASION, settings, work / "run")
        nodes, steps, without = results.summary["nodes"], results.summary["steps"], stepping(work, settings)
        for kernel in ("gaussian", "exponential"):
            jumping = settings | jump(kernel, 1, "R")
            megabytes = run_skerry(INVASION, jumping, work / "run")[1].megabytes - timing.megabytes
            lines.append(
                f"{nodes} nodes, {kernel}: jumps add "
                f"{(stepping(work, jumping) - without) * 1e9 / nodes / steps:.0f} ns a step and "
                f"{megabytes * 1024**2 / nodes:.0f} bytes, for each node"
            )
    return lines


def ages(work: Path) -> list[str]:
    lines = []
    for classes in (25, 50, 100, 200):
        settings = invasion(work, "small") | {
            "Ages B/Oldest": 20,
            "Ages B/Class width": 20 / classes,
            "Ages B/Fertility": "0.4 * (age >= 5)",
            "Ages B/Mortality": "age < 5 ? 0.3 : 0.07",
        }
        seconds = stepping(work, settings)
        lines.append(f"{classes} classes: {seconds:.2f} s, {1000 * seconds / classes:.1f} ms for each")
    return lines


def kernel(work: Path) -> list[str]:
    subprocess.run(
        ["cmake", "--build", ROOT / "build", "--target", "pass_speed"], check=True, capture_output=True
    )
    meshes = [str(kerguelen_mesh(CASES[case].cell or 0, work)) for case in ("medium", "large")]
    return measured([str(ROOT / "build/bin/pass_speed"), *meshes])[0].splitlines()


def meshing(work: Path) -> list[str]:
    """A rough round island, with more detail for more vertices, and cells a hundredth of its width."""
    lines = []
    for vertices in (25_000, 50_000, 100_000, 200_000):
        waves = np.arange(1, vertices // 2 + 1)
        spectrum = np.exp(2j * np.pi * np.random.default_rng(1).random(len(waves))) * (waves + 3.0) ** -1.3
        radius = 50 + 10 * vertices * np.fft.irfft(np.concatenate([[0], spectrum]))
        angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
        np.savetxt(
            work / "rough.csv",
            np.c_[radius * np.cos(angle), radius * np.sin(angle)],
            delimiter=",",
            header="x,y",
        )
        _, seconds, megabytes = measured(
            [
                SKERRY,
                "mesh",
                str(work / "rough.csv"),
                "--crs",
                "km",
                "--size",
                "1",
                "--band",
                "coast=3",
                "-o",
                str(work / "rough-mesh.msh"),
            ]
        )
        lines.append(f"{vertices} vertices: {seconds:.1f} s, {megabytes:.0f} MB")
    return lines


def sweep(work: Path) -> list[str]:
    grid = ("Parameters/r_b=0.05:2.5:50", "Parameters/r_c=0.04:2:50")
    arguments = fresh_sweep(ROOT / "params/thesis/fig_1_4_6.prm", work / "sweep", {}, *grid)
    seconds = measured([SKERRY, *arguments])[1]
    return [f"50 x 50 well-mixed runs of birds-cats: {seconds:.1f} s"]


def library(work: Path) -> list[str]:
    """From Python: a further start on the demo's mesh, and a loop of well-mixed runs."""
    import skerry

    def seconds(action: Callable[[], object]) -> float:
        begun = time.perf_counter()
        action()
        return time.perf_counter() - begun

    os.environ["SKERRY_CACHE"] = "off"
    studies = []
    set_up = seconds(lambda: studies.append(skerry.load(DEMO, FIXED_DEMO, quiet=True)))
    set_up += seconds(studies[0].start)
    rates = np.linspace(0.5, 1.5, 21)
    further = np.median([seconds(lambda: studies[0].start(r_c=r, d_c=2 * r)) for r in rates])
    stepped = np.median([seconds(lambda: studies[0].start(r_c=r, d_c=2 * r).step()) for r in rates])
    lines = [
        f"the demo is set up in {set_up:.2f} s; a further run starts in {1000 * further:.1f} ms, "
        f"{100 * further / set_up:.2f}% of that, and has taken a step in {100 * stepped / set_up:.2f}%"
    ]
    for name in ("thesis/fig_1_4_6", "thesis/region_iii"):
        point = skerry.load(ROOT / f"params/{name}.prm")
        loop = seconds(lambda: [point.run(r_c=r).total("C") for r in np.linspace(0.1, 2, 1000)])
        lines.append(f"1,000 well-mixed runs of {name}: {loop:.2f} s")
    return lines


def chance(work: Path) -> list[str]:
    """Macquarie's cull with whole cats, in multiples of its run of densities on one thread."""
    plain, whole = (str(ROOT / f"params/macquarie/{name}.prm") for name in ("cats_only", "cats_by_chance"))

    def seconds_for(*arguments: str) -> float:
        start = time.perf_counter()
        subprocess.run([SKERRY, *arguments], check=True, capture_output=True)
        return time.perf_counter() - start

    folder = str(work / "chance")
    run = statistics.median(seconds_for("run", plain, "-o", folder, "--threads", "1") for _ in range(REPEATS))
    # These cats deplete their prey, so the analysis also runs replicates, which are kept to the fewest.
    alike = ("--set", "Control cat cull/Variation=0")
    with_chance = seconds_for("analyse", whole, "--threads", "1", "--set", "Chance/Replicates=1", *alike)
    backward = with_chance - seconds_for("analyse", plain, "--threads", "1")
    spent = seconds_for("run", whole, "-o", folder, "--threads", "2", *alike)
    with_varied = seconds_for("run", whole, "-o", folder, "--threads", "2")
    return [
        f"a run of densities: {run:.1f} s; analyse with one replicate: {backward / run:.1f} runs",
        f"1,000 replicates: {spent:.0f} s, or {spent / run:.0f} runs",
        f"with those for animals that vary: {with_varied / spent:.1f} times as long",
    ]


def campaign(work: Path) -> list[str]:
    """The worked rodent operation, and its replicates with other numbers of rats and traps."""

    def seconds_for(settings: dict[str, object]) -> float:
        shutil.rmtree(work / "campaign", ignore_errors=True)
        scenario = str(ROOT / "params/rodents/operation.prm")
        return measured([SKERRY, "run", scenario, "-o", str(work / "campaign"), *overrides(settings)])[1]

    def seconds_for_replicates(rats: float, traps: float) -> float:
        settings: dict[str, object] = {"Domain/Cell size": 0.025, "Accuracy/Estimate": False}
        settings |= {"Time/Step": 0.015, "Output/Frames": False, "Initial/R": 3400 * rats}
        birth = f"R -> R + R at 4 * season(0.45, 0.95) * max(1 - R / {5000 * rats}, 0)"
        settings |= {"Model/Transitions/birth": birth, "Control trap grid/Spacing": 0.038 / traps**0.5}
        few, many = (seconds_for(settings | {"Chance/Replicates": count}) for count in (10, 210))
        return many - few

    lines = [f"the whole command, with 1,000 replicates: {seconds_for({}):.0f} s"]
    usual = seconds_for_replicates(1, 1)
    for rats, traps in ((4, 1), (1, 4), (4, 4)):
        ratio = seconds_for_replicates(rats, traps) / usual
        lines.append(f"{rats} times the rats, and {traps} times the traps: {ratio:.1f} times as long")
    return lines


MEASURES: dict[str, Callable[[Path], list[str]]] = {
    measure.__name__: measure
    for measure in (
        to_an_answer,
        parallel,
        start,
        demo,
        estimates,
        small_cells,
        dying,
        custom,
        jumps,
        jumps_by_nodes,
        ages,
        kernel,
        meshing,
        large_maps,
        sweep,
        library,
        chance,
        campaign,
        samplers,
        gradient,
        survey,
        plan,
        worked_study,
    )
}
