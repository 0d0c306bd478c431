"""Draws models. All are bounded: growth is crowded, and no other flow yields more than it takes."""

import math
from random import Random

from differential import factors
from differential.factors import density
from differential.model import Factor, Flow, Model

SLOWEST, FASTEST = 0.1, 1000.0


def rounded(value: float) -> float:
    """Short numbers keep a failing scenario readable."""
    return float(f"{value:.3g}")


def log_uniform(random: Random, low: float, high: float) -> float:
    return rounded(low * (high / low) ** random.random())


class Builder:
    def __init__(self, random: Random, periods: list[float]) -> None:
        self.random = random
        self.model = Model()
        self.period = random.choice(periods)
        self.seasonality = random.choice([0, 0.2, 0.5])
        # Were every model to span all rates, a fault with slow ones would hide behind the stiff ones.
        self.fastest = random.choice([10, 100, FASTEST, FASTEST])
        self.scale = log_uniform(random, 0.1, 1000)

    def rate(self) -> float:
        return log_uniform(self.random, SLOWEST, self.fastest)

    def share(self, of: float, low: float, high: float) -> float:
        return rounded(of * log_uniform(self.random, low, high))

    def species(self, may_be_absent: bool = False) -> int:
        absent = may_be_absent and self.random.random() < 0.4
        self.model.initial.append(0 if absent else self.share(self.scale, 0.01, 1))
        return len(self.model.initial) - 1

    def flow(self, rate: float, changes: dict[int, float], *parts: Factor) -> None:
        if self.random.random() < self.seasonality:
            season, boost = self.season()
            rate, parts = min(rate * boost, max(rate, FASTEST)), (*parts, season)
        self.model.flows.append(Flow(rounded(rate), parts, changes))

    def season(self) -> tuple[Factor, float]:
        """A season, and how much faster a flow must be for so short a season to matter."""
        random, period = self.random, self.period
        start = rounded(random.uniform(0.01, 0.99) * period)
        kind = random.random()
        if kind < 0.45:
            length = self.share(period, 0.02, 0.8)
            return factors.window(start, length, period), period / length
        if kind < 0.7:
            return factors.sinusoid(start, random.choice([0.3, 0.8, 1]), period), 1
        width = self.share(period, 0.002, 0.03)
        shape = random.choice([factors.pulse, factors.gaussian_pulse])
        return shape(start, width, period), period / width / math.sqrt(2 * math.pi)

    def per_density(self, i: int) -> Factor:
        """A density in units of the model's scale, so that a flow's rate stays one per year."""
        text = f"{density(i).spellings[0]}/{self.scale}"
        scale = self.scale
        return Factor(lambda t, x: x[i] / scale, (text, f"({text})"))

    def transfer(self, source: int, target: int, rate: float) -> None:
        self.flow(rate, {source: -1, target: 1}, density(source))

    def death(self, i: int, rate: float) -> None:
        self.flow(rate, {i: -1}, density(i))

    def infection(self, healthy: int, caught: int, infectious: int, hosts: list[int], rate: float) -> None:
        contact = self.random.choice([self.per_density(infectious), factors.frequency(infectious, hosts)])
        self.flow(rate, {healthy: -1, caught: 1}, density(healthy), contact)

    def growth(self, i: int, rate: float, invader: bool = False) -> None:
        capacity = self.share(self.scale, 0.5, 2)
        logistic = factors.logistic(i, capacity)
        laws = [
            [logistic],
            [factors.theta_logistic(i, capacity, log_uniform(self.random, 0.5, 4))],
            [logistic, factors.allee(i, capacity, self.share(capacity, 0.01, 0.3))],
        ]
        if not invader:  # whose growth while rare would be infinite
            laws.append([factors.gompertz(i, capacity)])
        self.flow(rate, {i: 1}, density(i), *self.random.choice(laws))

    def predation(self, prey: int, predator: int, young: int, rate: float) -> float:
        """Returns the predators' birth rate when they are sated."""
        half = self.share(self.scale, 0.1, 1.5)
        response = self.random.choice(
            [
                self.per_density(prey),
                factors.holling_2(prey, half),
                factors.holling_3(prey, half),
                factors.ivlev(prey, half),
                factors.power(prey, self.scale, log_uniform(self.random, 1.1, 2.5)),
            ]
        )
        efficiency = self.random.choice([1, log_uniform(self.random, 0.05, 1)])
        self.flow(rate, {prey: -1, young: efficiency}, density(predator), response)
        return rate * efficiency

    def add_competitor(self, rivals: list[int], invader: bool = False) -> None:
        new, rate = self.species(), self.rate()
        self.growth(new, rate, invader)
        if rivals:
            rival = self.random.choice(rivals)
            self.flow(self.share(rate, 0.1, 2), {new: -1}, density(new), self.per_density(rival))
            self.flow(self.share(self.rate(), 0.1, 1), {rival: -1}, density(rival), self.per_density(new))
        if self.random.random() < 0.4:
            self.death(new, self.share(rate, 0.05, 0.8))

    def add_predator(self, prey: int, staged: bool) -> None:
        adult = self.species()
        young = self.species(may_be_absent=True) if staged else adult
        births = self.predation(prey, adult, young, self.rate())
        self.death(adult, self.share(births, 0.1, 0.8))
        if staged:
            self.transfer(young, adult, self.rate())
        if self.random.random() < 0.5:
            crowding = factors.power(adult, self.scale, log_uniform(self.random, 0.5, 2))
            self.flow(self.share(births, 0.1, 1), {adult: -1}, density(adult), crowding)

    def add_stages(self) -> None:
        adult, young, births = self.species(), self.species(may_be_absent=True), self.rate()
        crowding = self.random.choice([factors.ricker, factors.beverton_holt])(adult, self.scale)
        self.flow(births, {young: 1}, density(adult), crowding)
        maturing = self.rate()
        self.transfer(young, adult, maturing)
        self.death(young, self.share(maturing, 0.05, 2))
        self.death(adult, self.share(births, 0.05, 0.8))

    def add_sleepers(self, awake: int) -> None:
        asleep = self.species(may_be_absent=True)
        self.transfer(awake, asleep, self.rate())
        self.transfer(asleep, awake, self.rate())

    def add_disease(self, host: int, latent: bool, immune: bool = False) -> None:
        infectious = self.species()
        caught = self.species(may_be_absent=True) if latent else infectious
        recovered = self.species(may_be_absent=True) if immune else host
        contacts = self.rate()
        self.infection(host, caught, infectious, sorted({host, caught, infectious, recovered}), contacts)
        self.transfer(infectious, recovered, self.share(contacts, 0.05, 1.2))
        if latent:
            self.transfer(caught, infectious, self.rate())
        if immune and self.random.random() < 0.7:
            self.transfer(recovered, host, self.rate())
        if not self.model.closed:
            self.death(infectious, self.share(contacts, 0.01, 0.5))

    def add_any(self, room: int) -> None:
        random = self.random
        present = [i for i, value in enumerate(self.model.initial) if value > 0]
        two = room >= 2 and random.random() < 0.6
        kinds = ["disease", "sleepers"]
        if not self.model.closed:
            kinds = kinds + ["competitor", "predator", "predator"] if present else ["competitor"] * 3
            kinds += ["stages"] * (room >= 2)
        match random.choice(kinds):
            case "disease":
                self.add_disease(random.choice(present), two, room > 1 + two and random.random() < 0.6)
            case "sleepers":
                self.add_sleepers(random.choice(present))
            case "competitor":
                self.add_competitor(present)
            case "predator":
                self.add_predator(random.choice(present), two)
            case "stages":
                self.add_stages()

    def fill(self, count: int) -> None:
        while len(self.model.initial) < count:
            self.add_any(count - len(self.model.initial))


def community(random: Random) -> Model:
    builder = Builder(random, periods=[1, 1, 1, 0.5, 2.5])
    if random.random() < 0.3:
        builder.model.closed = True
        builder.species()
    builder.fill(random.randint(2, 5))
    return builder.model


def invaded_community(random: Random) -> Model:
    """Residents, and one absent invader whose compartments all lead to one another."""
    builder = Builder(random, periods=[1])
    model = builder.model
    residents = random.randint(1, 3)
    builder.fill(residents)
    host, two = random.randrange(residents), random.random() < 0.6
    match random.choice(["competitor", "predator", "disease", "stages"]):
        case "competitor":
            builder.add_competitor([host], invader=True)
            if two:
                builder.add_sleepers(residents)
        case "predator":
            builder.add_predator(host, two)
        case "disease":
            builder.add_disease(host, two)
        case "stages":
            builder.add_stages()
            young = residents + 1
            builder.flow(builder.rate(), {young: -1}, density(young), builder.per_density(host))
    model.invaders = list(range(residents, len(model.initial)))
    model.initial[residents:] = [0] * len(model.invaders)
    return model
