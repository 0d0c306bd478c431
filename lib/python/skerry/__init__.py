"""Skerry predicts what introduced predators and competitors do to an island's native species.

    study = skerry.load("cats.prm")     # meshed and checked once
    result = study.run(r_c=1.1)         # as often as you like; writes no file
    result.times, result.total("C")
    result.map("C")

The manual's page on Python is the guide. Only the names below are the interface.
"""

from skerry import _core
from skerry._chance import Chance
from skerry._commands import funder_page, mesh, models, report
from skerry._core import InputError
from skerry._fit import Fit, Likelihood
from skerry._folders import Sweep, open_results
from skerry._plan import Plan
from skerry._result import Result
from skerry._simulation import Simulation
from skerry._study import Findings, Study, load
from skerry._waiting import SkerryWarning

__version__ = _core.version()
__all__ = [
    "Chance",
    "Findings",
    "Fit",
    "InputError",
    "Likelihood",
    "Plan",
    "Result",
    "Simulation",
    "SkerryWarning",
    "Study",
    "Sweep",
    "funder_page",
    "load",
    "mesh",
    "models",
    "open_results",
    "report",
]
