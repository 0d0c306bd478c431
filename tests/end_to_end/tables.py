"""Scenarios that read tables, loaded in this process."""

import json
import math
from datetime import datetime
from pathlib import Path

import pytest
import skerry
from scipy.stats import poisson

GROWTH = {"Model/Name": "malthus", "Parameters/r": 0.3, "Initial/P": 10}
GROWTH |= {"Time/Start": "2021-01-01", "Time/End": 5}
POINT = GROWTH | {"Domain/Shape": "point"}
SQUARE = GROWTH | {"Domain/Shape": "rectangle", "Domain/Extent": "4, 4", "Domain/Cell size": 0.5}
SQUARE |= {"Parameters/r": 0, "Parameters/d_p": 0, "Time/Step": 1}
COUNTS = {"Observations/Expected": "P", "Observations/Error": "poisson", "Unknown r/Prior": "uniform(-1, 1)"}


def coast(lon=175.0, lat=-36.65):
    """A tenth of a degree each way, to the north and east of this corner."""
    corners = [(0, 0), (0.1, 0), (0.1, 0.1), (0, 0.1), (0, 0)]
    ring = [[lon + x, lat + y] for x, y in corners]
    Path("coast.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    shape = {"Domain/Shape": None, "Domain/Extent": None}
    settings = SQUARE | shape | {"Domain/Coastline": "coast.geojson", "Domain/Cell size": 2}
    return {key: value for key, value in settings.items() if value is not None}


def years(text):
    """Since 1 January 2021, with each year's own length."""
    date = datetime.fromisoformat(text)
    first, last = datetime(date.year, 1, 1), datetime(date.year + 1, 1, 1)
    return date.year - 2021 + (date - first) / (last - first)


def load(settings):
    return skerry.load(settings, quiet=True)


def complaint(settings):
    with pytest.raises(skerry.InputError) as caught:
        study = load(settings)
        if "Unknown r/Prior" in settings:
            study.likelihood()
    return str(caught.value)


def table(text, name="data.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def observed(text, base=POINT, name="data.csv", **keys):
    file = name if text is None else table(text, name)
    return base | COUNTS | {f"Observations/{k}": value for k, value in (keys | {"File": file}).items()}


def log_likelihood(settings):
    likelihood = load(settings).likelihood()
    return likelihood(likelihood.guess)


def of_growth(*rows):
    """The log-likelihood of (date, count) rows under GROWTH."""
    terms = [poisson.logpmf(count, 10 * math.exp(0.3 * years(date))) for date, count in rows]
    return pytest.approx(sum(terms), rel=1e-7)


def of_means(*rows, rel=1e-6):
    """The log-likelihood of (mean, count) rows."""
    return pytest.approx(sum(poisson.logpmf(count, mean) for mean, count in rows), rel=rel)
