"""Writes a model as a scenario, in one of the many equal ways that a user might."""

from dataclasses import dataclass
from random import Random

from differential.model import Factor, Flow, Model, Season, name

Section = dict[str, "str | float | Section"]


@dataclass
class Product:
    sign: str
    parts: list[str]

    def text(self) -> str:
        return "*".join(self.parts)


def summed(products: list[Product]) -> str:
    return " ".join(f"{product.sign} {product.text()}" for product in products).removeprefix("+ ")


class Speller:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.terms: Section = {}
        self.parameters: Section = {}

    def named(self, text: str, section: Section, chance: float) -> str:
        if self.random.random() >= chance:
            return text
        key = f"{'term' if section is self.terms else 'p'}_{len(section)}"
        section[key] = text
        return key

    def factor(self, factor: Factor) -> str:
        text = self.random.choice(factor.spellings)
        if isinstance(factor, Season):
            return self.named(text, self.parameters, 0.6)
        return text if text.isalpha() else self.named(text, self.terms, 0.2)

    def flow(self, flow: Flow) -> list[Product]:
        factors = self.random.sample(flow.factors, len(flow.factors))
        expanded = next((f for f in factors if f.summands and self.random.random() < 0.3), None)
        parts = [self.named(str(flow.rate), self.parameters, 0.5)]
        parts += [self.factor(factor) for factor in factors if factor is not expanded]
        if expanded:
            return [Product(text[0], parts + [text[1:]] * (text != "+1")) for text in expanded.summands]
        whole = self.named("*".join(parts), self.terms, 0.25)
        return [Product("+", [whole] if whole in self.terms else parts)]

    def rate(self, species: str, products: list[Product]) -> str:
        self.random.shuffle(products)
        own = [product for product in products if species in product.parts]
        if len(own) < 2 or self.random.random() < 0.6:
            return summed(products)
        others = [product for product in products if species not in product.parts]
        for product in own:
            product.parts.remove(species)
        return summed([Product("+", [species, f"({summed(own)})"]), *others])

    def rates(self, model: Model) -> Section:
        products: list[list[Product]] = [[] for _ in model.initial]
        for flow in model.flows:
            spelt: list[Product] = []
            for species, share in flow.changes.items():
                # The two ends of a transfer need not look alike.
                if not spelt or self.random.random() < 0.3:
                    spelt = self.flow(flow)
                for product in spelt:
                    sign = "+" if (product.sign == "+") == (share > 0) else "-"
                    parts = [str(abs(share))] * (abs(share) != 1) + product.parts
                    products[species].append(Product(sign, parts))
        return {name(i): self.rate(name(i), parts) for i, parts in enumerate(products)}


def model_sections(model: Model, random: Random, point: bool) -> Section:
    """All but the times. The domain's size is 1, so a total is a density."""
    speller = Speller(random)
    rates = speller.rates(model)
    if not point:
        speller.parameters.update({f"d_{species.lower()}": 0.1 for species in rates})
    return {
        "Domain": {"Shape": "point"} if point else {"Shape": "interval", "Extent": 1, "Cell size": 0.5},
        "Model": {"Name": "custom", "Species": ", ".join(rates), "Terms": speller.terms, "Rates": rates},
        "Parameters": speller.parameters,
        "Initial": {name(i): value for i, value in enumerate(model.initial) if value > 0},
    }


def scenario_text(section: Section, indent: str = "") -> str:
    text = ""
    for key, value in section.items():
        if not isinstance(value, dict):
            text += f"{indent}set {key} = {value}\n"
        elif value:
            text += f"{indent}subsection {key}\n{scenario_text(value, indent + '  ')}{indent}end\n"
    return text
