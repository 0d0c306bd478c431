"""Writes a case as a small scenario. All of its values are illustrative.

The species P is the subject, and R is a resident that it may follow or eat. The land runs from s = 0 to
s = 2, and a map is 1 wide. Its zones, where there are any, are `west` (s < 1/2), `pen` (1 < s < 3/2) and
`closed` (s > 5/3).
"""

import math
import random
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cross_check.cases import Case

Settings = dict[str, Any]
END = 2  # years
COLUMNS, ROWS = 12, 6


@dataclass(frozen=True)
class Frame:
    """The coordinates and units in which a scenario is written: x = origin + direction * length * s."""

    origin: float = 0
    direction: int = 1
    length: float = 1
    months: bool = False

    @property
    def year(self) -> int:
        return 12 if self.months else 1

    def x(self, s: float) -> float:
        return self.origin + self.direction * self.length * s


@dataclass
class Writer:
    """Each method adds one feature, which draws its own numbers and so is the same without the others."""

    case: Case
    folder: Path
    frame: Frame = Frame()
    animals: float = 40  # at the start; all other numbers of animals are in proportion
    settings: Settings = field(default_factory=dict)
    smooth: list[str] = field(default_factory=list)  # the parameters that the adjoint must serve
    growth: list[str] = field(default_factory=list)  # the terms of P's growth for each animal

    def __post_init__(self) -> None:
        self.dimension = ("point", "line", "map").index(self.case.domain)
        self.measure = self.frame.length**self.dimension  # of a unit of land
        self.area = 2 * self.measure if self.dimension else 1
        self.per_year = 1 / self.frame.year
        self.speed = self.frame.length * self.per_year
        self.write_domain()
        self.write_species()
        for feature in sorted(self.case.features):
            getattr(self, feature.replace(" ", "_"))(self.draw(feature))
        self.write_model()

    def write_model(self) -> None:
        growth = " + ".join(self.growth)
        # The traits of a density need its births and deaths apart.
        if not self.has("transitions") and (self.has("individuals") or not self.has("traits")):
            self.settings["Model/Rates/P"] = f"P * ({growth})"
            return
        deaths = self.settings.pop("Chance/Deaths/P", 1.5 * self.per_year)
        self.settings["Model/Transitions/birth"] = f"P -> P + P at max({deaths} + {growth}, 0)"
        self.settings["Model/Transitions/death"] = f"P -> at max({deaths}, -({growth}))"
        if "Model/Rates/R" in self.settings:
            net_rate = re.sub(r"\* R\b", "", str(self.settings.pop("Model/Rates/R")))
            self.settings["Model/Transitions/prey"] = f"R -> R + R at net rate {net_rate}"

    def draw(self, purpose: str) -> random.Random:
        return random.Random(f"{self.case.seed} {purpose}")

    def parameter(self, name: str, value: float, is_smooth: bool = True) -> str:
        self.settings[f"Parameters/{name}"] = value
        self.smooth += [name] * is_smooth
        return name

    def has(self, *features: str) -> bool:
        return bool(self.case.features & set(features))

    def place(self, s: float, y: float) -> list[float]:
        return [self.frame.x(s), y * self.frame.length][: self.dimension]

    def write_domain(self) -> None:
        frame = self.frame
        self.s = f"((x - ({frame.origin})) * {frame.direction / frame.length})" if self.dimension else "1"
        self.settings |= {
            "Time/End": END * frame.year,
            "Output/Every": frame.year / 2,
            "Output/Frames": False,
        }
        self.settings["Time/Unit"] = "months" if frame.months else "years"
        if self.dimension == 2:
            self.settings["Domain/Mesh"] = self.write_mesh()
            return
        self.settings["Domain/Shape"] = "interval" if self.dimension else "point"
        if self.dimension:
            self.settings |= {"Domain/Extent": 2 * frame.length, "Domain/Cell size": frame.length / 12}

    def write_mesh(self) -> Path:
        """Uneven triangles, whose columns of nodes stay on the zones' borders."""
        draw = self.draw("mesh")
        nodes: list[str] = []
        for i in range(COLUMNS + 1):
            for j in range(ROWS + 1):
                x, y = self.place(i / 6, (j + draw.uniform(-0.2, 0.2) * (0 < j < ROWS)) / ROWS)
                nodes.append(f"{len(nodes) + 1} {x!r} {y!r} 0")
        cells: list[str] = []
        for corner in (i * (ROWS + 1) + j + 1 for i in range(COLUMNS) for j in range(ROWS)):
            ring = [corner, corner + ROWS + 1, corner + ROWS + 2, corner + 1] * 2
            first = draw.randrange(2)
            for a, b, c in (ring[first : first + 3], ring[first + 2 : first + 5]):
                cells.append(f"{len(cells) + 1} 2 0 {a} {b} {c}")
        file = self.folder / "land.msh"
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes, "$EndNodes"]
        file.write_text("\n".join([*lines, "$Elements", str(len(cells)), *cells, "$EndElements", ""]))
        return file

    def write_species(self) -> None:
        draw = self.draw("species")
        self.settings |= {"Model/Name": "custom", "Model/Species": "P"}
        self.growth.append(self.parameter("r", draw.uniform(0.1, 0.6) * self.per_year))
        self.parameter("n", self.animals / self.area)
        self.settings["Initial/P"] = f"n * (1.5 - {self.s} / 2)"
        diffusivity = self.frame.length * self.speed
        if self.dimension:
            self.parameter("d_p", draw.uniform(0.15, 0.5) * diffusivity)
        if not self.has("taxis", "predation"):
            return
        self.settings |= {
            "Model/Species": "P, R",
            "Model/Rates/R": f"{2 * self.per_year} * R * (1 - R / K_r)",
        }
        self.settings |= {"Parameters/K_r": f"{100 / self.measure} * (1 + {self.s})", "Initial/R": "K_r"}
        if self.dimension:
            self.parameter("d_r", 0.05 * diffusivity, is_smooth=False)

    def zones(self, draw: random.Random) -> None:
        self.settings["Zone west/Where"] = f"{self.s} < 0.5"
        self.settings[
            "Zone west/r"
        ] = f"r + {self.parameter('richer', draw.uniform(0.2, 0.8) * self.per_year)}"
        self.settings["Zone west/d_p"] = f"d_p * {draw.choice([0.3, 1, 2])}"

    def closed_land(self, draw: random.Random) -> None:
        form = draw.choice(["wall", "lake", "deadly", "shunned", "formula"])
        self.parameter("room", 1, is_smooth=False)
        self.growth.append("(room > 0 ? 0 : -P / 0)")
        self.settings["Initial/P"] += " * room"
        if form == "formula":
            self.settings["Parameters/room"] = f"{self.s} < 1.6"
            self.settings["Parameters/walk"] = self.settings["Parameters/d_p"]
            self.settings["Parameters/d_p"] = "walk * room"
            self.smooth[self.smooth.index("d_p")] = "walk"
            return
        self.settings["Zone closed/Where"] = f"{self.s} > 5 / 3"
        if form in ("wall", "lake"):
            self.settings["Zone closed/d_p"] = 0
        if form in ("lake", "deadly"):
            self.settings["Zone closed/room"] = 0
        if form == "shunned":
            self.settings |= {"Parameters/liked": 1, "Zone closed/liked": 0, "Movement P/Preference": "liked"}

    def seasons(self, draw: random.Random) -> None:
        year = self.frame.year
        wave = draw.choice([f"season({0.2 * year}, {0.55 * year}, {year})", f"sin(2 * pi * t / {year})"])
        self.growth.append(f"{self.parameter('swing', draw.uniform(0.3, 1) * self.per_year)} * {wave}")

    def preference(self, draw: random.Random) -> None:
        self.parameter("liking", draw.uniform(1.5, 4))
        forms = [f"1 + liking * {self.s}", f"({self.s} < 0.55 ? liking : 1)"]
        if self.has("zones"):
            forms.append("by_zone")
        form = draw.choice(forms)
        if form == "by_zone":
            self.settings |= {"Parameters/by_zone": 1, "Zone west/by_zone": "liking"}
        self.settings["Movement P/Preference"] = f"({form}) * {self.settings.get('Movement P/Preference', 1)}"

    def drift(self, draw: random.Random) -> None:
        self.parameter("v", draw.uniform(0.1, 0.5) * self.speed)
        parts = [f"{draw.choice([-1, 1]) * self.frame.direction} * v", "v / 2"]
        self.settings["Movement P/Drift"] = parts[: self.dimension]

    def taxis(self, draw: random.Random) -> None:
        self.parameter("chi", draw.uniform(0.001, 0.004) * self.frame.length * self.speed * self.measure)
        self.settings["Movement P/Taxis R"] = draw.choice(["chi", "-chi"])

    def fences(self, draw: random.Random) -> None:
        self.settings |= {"Zone pen/Where": f"{self.s} > 1 && {self.s} < 1.5", "Fence ring/Zone": "pen"}
        self.settings["Fence ring/Species"] = "P"
        self.settings["Fence ring/Permeability"] = draw.choice([0, 0, 0.3]) * self.speed
        self.settings["Fence ring/From"] = draw.choice([0, 0.5]) * self.frame.year

    def shores(self, draw: random.Random) -> None:
        self.settings |= {"Shore west/Species": "P", "Shore west/Where": f"{self.s} < 0.001"}
        form = draw.choice(["loss", "inflow", "both", "lethal"])
        if form in ("inflow", "both"):
            landing = 0.1 * self.animals * self.speed / self.measure
            self.settings["Shore west/Inflow"] = self.parameter("landing", landing)
        if form in ("loss", "both"):
            self.settings["Shore west/Loss"] = self.parameter("leaving", draw.uniform(0.2, 1) * self.speed)
        if form == "lethal":
            self.settings["Shore west/Loss"] = "all"

    def jumps(self, draw: random.Random) -> None:
        self.settings["Jump swim/Species"] = "P"
        self.settings["Jump swim/Rate"] = self.parameter("jumping", draw.uniform(0.2, 0.6) * self.per_year)
        self.settings["Jump swim/Scale"] = draw.choice([0.05, 0.3, 0.5]) * self.frame.length
        self.settings["Jump swim/Kernel"] = draw.choice(["gaussian", "exponential"])
        self.settings["Jump swim/At sea"] = draw.choice(["lost", "stay"])

    def ages(self, draw: random.Random) -> None:
        year = self.frame.year
        self.settings |= {"Ages P/Oldest": year, "Ages P/Class width": year / 10}
        self.parameter("f", draw.uniform(0.8, 1.6) * self.per_year)
        self.parameter("m", draw.uniform(0.3, 0.7) * self.per_year)
        self.settings["Ages P/Fertility"] = f"f * (age >= {year / 2})"
        self.settings["Ages P/Mortality"] = f"m * (1 + (age < {0.3 * year}))"

    def thresholds(self, draw: random.Random) -> None:
        self.settings["Thresholds/P"] = draw.uniform(0.01, 0.3) * self.animals / self.area

    def releases(self, draw: random.Random) -> None:
        self.settings["Release boat/Species"] = "P"
        self.settings["Release boat/Count"] = self.parameter("released", 0.55 * self.animals)
        self.settings["Release boat/Time"] = draw.choice([0, 0.3, 0.5]) * self.frame.year
        if not self.dimension:
            return
        self.settings["Release boat/At"] = self.place(draw.choice([0.3, 0.9, 1.57]), 0.45)
        if draw.random() < 0.7:
            self.settings["Release boat/Radius"] = 0.3 * self.frame.length

    def control(self, name: str, draw: random.Random) -> str:
        self.settings[f"Control {name}/Species"] = "P"
        if self.has("zones") and draw.random() < 0.5:
            self.settings[f"Control {name}/Zones"] = "west"
        return f"Control {name}"

    def rate(self, draw: random.Random) -> None:
        section = self.control("poison", draw)
        self.settings[f"{section}/Rate"] = self.parameter("poison", draw.uniform(0.3, 1.5) * self.per_year)
        self.settings[f"{section}/From"] = draw.choice([0, 0.7]) * self.frame.year
        if draw.random() < 0.5:
            self.settings[f"{section}/Half life"] = draw.uniform(0.3, 1) * self.frame.year

    def quota(self, draw: random.Random) -> None:
        section = self.control("hunt", draw)
        self.settings[f"{section}/Quota"] = self.parameter("hunted", 0.02 * self.animals * self.per_year)
        self.settings[f"{section}/From"] = draw.choice([0, 0.4]) * self.frame.year

    def fraction(self, draw: random.Random) -> None:
        section = self.control("drop", draw)
        self.settings[f"{section}/Fraction"] = self.parameter("killed", draw.uniform(0.2, 0.5))
        self.settings[f"{section}/From"] = draw.choice([0.25, 0.5]) * self.frame.year
        if draw.random() < 0.5:
            self.settings[f"{section}/Every"] = self.frame.year

    def write_sites(self) -> Path:
        places = [(self.frame.x(s), y * self.frame.length) for s in (0.4, 0.8, 1.3) for y in (0.3, 0.7)]
        file = self.folder / "sites.csv"
        file.write_text("x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in places))
        return file

    def add(self, section: str, keys: Settings) -> None:
        self.settings |= {f"{section}/{key}": value for key, value in ({"Species": "P"} | keys).items()}

    def traits(self, draw: random.Random) -> None:
        keys = {"Variation": draw.choice([0.3, 0.8]), "Never": 0.1, "Become shy": draw.choice([0, 0.2])}
        self.add(self.control("bait", draw), keys | {"Method": "bait", "Rate": 1.2 * self.per_year})
        self.add("Control more bait", {"Method": "bait", "Fraction": 0.4, "From": 1.25 * self.frame.year})

    def tracks(self, draw: random.Random) -> None:
        x, top = self.frame.x, self.frame.length
        lines = [[(x(s), 0), (x(s + 0.1), top)] for s in (0.2, 0.55, 0.83)]
        file = self.folder / "tracks.csv"
        rows = [
            f'{k},"LINESTRING ({a[0]!r} {a[1]!r}, {b[0]!r} {b[1]!r})"\n' for k, (a, b) in enumerate(lines)
        ]
        file.write_text("id,WKT\n" + "".join(rows))
        keys = {"Tracks": file, "Swath": 0.25 * self.frame.length, "Sigma": 0.05 * self.frame.length}
        keys |= draw.choice([{"Rate": 1.5 * self.per_year}, {"Fraction": 0.6, "From": 0.5 * self.frame.year}])
        self.add("Control flights", keys)

    def full_traps(self, draw: random.Random) -> None:
        keys = {
            "Sites": self.write_sites(),
            "Sigma": 0.15 * self.frame.length,
            "g0": draw.uniform(0.003, 0.008),
        }
        keys |= {"Capacity": math.ceil(self.animals / 40), "Bycatch": draw.choice([0, 0.005])}
        self.add("Control cages", keys | {"Checked every": self.frame.year / 4})

    def rules(self, draw: random.Random) -> None:
        keys = {"Rate": draw.uniform(0.1, 0.3) * self.per_year, "Until": "60 days with no catch"}
        self.add(self.control("patrol", draw), keys)
        if self.has("individuals") and self.dimension == 2:
            keys = {"After": "patrol", "Radius": 0.4 * self.frame.length, "Sites": self.write_sites()}
            self.add("Control response", keys | {"Nights": 30, "g0": 0.02, "Sigma": 0.15 * self.frame.length})

    def sexes(self, draw: random.Random) -> None:
        if self.has("individuals"):
            self.settings["Chance/Females"] = draw.choice([0.5, 0.7])

    def traps(self, draw: random.Random) -> None:
        self.add("Control traps", {"Sites": self.write_sites()})
        self.settings["Control traps/Sigma"] = 0.15 * self.frame.length
        self.settings["Control traps/g0"] = draw.uniform(0.003, 0.008)
        if draw.random() < 0.5:
            self.settings |= {"Control traps/Nights": 120, "Control traps/Every": self.frame.year}

    def known_catches(self, draw: random.Random) -> None:
        file = self.folder / "catches.csv"
        rows = [f"{time * self.frame.year},{draw.uniform(0.05, 0.1) * self.animals}\n" for time in (0.2, 0.5)]
        file.write_text("time,value\n" + "".join(rows))
        self.settings |= {"Observations catches/File": file, "Observations catches/Removes": "P"}
        self.settings |= {
            "Observations catches/Expected": "0.1 * P",
            "Observations catches/Error": "normal(2)",
        }

    def years(self, draw: random.Random) -> None:
        self.settings |= {"Parameters/good": 0.5, "Chance/Years/good": "bernoulli(0.5)"}
        self.growth.append(f"{draw.uniform(0.4, 1) * self.per_year} * (good - 0.5)")

    def individuals(self, draw: random.Random) -> None:
        self.settings["Chance/Deaths/P"] = draw.uniform(1, 2) * self.per_year
        self.settings["Chance/Start"] = draw.choice(["fixed", "poisson"])
        if self.dimension:
            self.settings["Chance/Home range/P"] = draw.choice([0.2, 0.5]) * self.frame.length
        if self.has("zones") and draw.random() < 0.5:
            self.settings["Chance/Target"] = "west"

    def transitions(self, draw: random.Random) -> None:
        if self.has("individuals"):
            self.settings["Chance/Species"] = "P"

    def crowding(self, draw: random.Random) -> None:
        strength = draw.uniform(0.2, 0.8) * self.per_year * self.area / self.animals
        self.growth.append(f"-{self.parameter('c', strength)} * P")

    def predation(self, draw: random.Random) -> None:
        self.growth.append(f"{self.parameter('gain', 0.002 * self.per_year * self.measure)} * (R - K_r)")
        eaten = draw.uniform(0.3, 1) * self.per_year * self.area / self.animals
        self.settings["Model/Rates/R"] += f" - {self.parameter('eaten', eaten)} * P * R"
