"""Every known difference between a source and Skerry. docs/validation.md prints this list."""

from dataclasses import dataclass


@dataclass
class Difference:
    explanation: str  # in Markdown
    # The parts of each experiment's published outcome that fail. Its other parts must still hold.
    covers: dict[str, set[str]]


DIFFERENCES = [
    Difference(
        "**Table 2.1, cases 5 and 6**, are called coexistence. The birds are still falling at t = 300. By "
        "the thesis's own Proposition 2.2.1, the state with no birds is stable for r_b < 1.5. Case 6 is "
        "inside that range, and case 5 is on its edge, where the birds fall like 1/t.",
        {"Table 2.1 case 5": {"B"}, "Table 2.1 case 6": {"B"}},
    ),
    Difference(
        "**Fig. 7.3.2** is true of the equations, and false of the thesis's own scheme. Its implicit step "
        "carries a trace of cats across the empty zone, and they take the centre. `strang` lets none "
        "through.",
        {"Fig. 7.3.2, `lie`": {"centre"}},
    ),
    Difference(
        "**Fig. 7.3.7** has both prey die out in the middle zone. On their own its rabbits and cats would, "
        "since r_r < r_c < 1 there. But the rim keeps supplying both, and they settle into a tail that "
        "thins inwards: at the zone's heart the rabbits have about 4% of their density on the rim. The "
        "tail's reach is set by the diffusivity and the zone's width, 0.15, which is ours. With "
        "diffusivities of 3e-4 for the thesis's 1e-3, the heart reads empty.",
        {"Fig. 7.3.7": {"middle"}},
    ),
    Difference(
        "**Fig. 7.4.2** has no cycle of 150 years. The rim's birds crash and do not come back. Table 7.2 "
        "leaves a few birds in the middle zone, so the cats also reach the centre, and empty it. The same "
        "happens when the cats prefer adults.",
        {
            "Figs 7.4.2 and 7.4.3": {"centre", "rim", "regime", "period"},
            "Section 7.4.2 adults": {"centre", "rim", "regime"},
        },
    ),
    Difference(
        "**Camara's cascade** in one dimension does not appear. The state is steady well below the "
        "published onset at b = 0.255, and then periodic, with no quasi-periodic or chaotic window.",
        {"1D, b = 0.23": {"regime"}, "1D, b = 0.203": {"regime"}, "1D, b = 0.197": {"regime"}},
    ),
    Difference(
        "**The prey-taxis report's equilibrium** is given as N = 0.5. Its equations have "
        "N = m/(a (e − m h)) = 0.091, and the oscillating prey average about 0.14. Its P = 10 is right.",
        {"1D": {"mean N"}},
    ),
    Difference(
        "**The report's instabilities** are not in the equations: the blow-up with a = 0.3, the negative "
        "densities at low diffusivities, and the loss of the prey at a low K. It does not say how low, so "
        "we halve each, as its study does. With K = 0.5 prey and predators settle together, where the "
        "report's explicit step of 1 would take N from 1 to −0.9.",
        {
            "1D, a = 0.3": {"highest density"},
            "1D, d_n = 0.005": {"lowest density"},
            "1D, d_p = 0.3": {"lowest density"},
            "1D, K = 0.5": {"prey"},
        },
    ),
    Difference(
        "**The report's changes of regime** with r = 2.85 and m = 0.015 do not appear. With the first, "
        "the predators oscillate about a higher mean, and do not grow without limit. With the second, "
        "the oscillation is smaller, but does not die down.",
        {"1D, r = 2.85": {"regime"}, "1D, m = 0.015": {"regime"}},
    ),
    Difference(
        "**The report's e = 0.972** should lengthen the period and widen the swing. The period is longer, "
        "but by less than the margin, and the swing is no wider.",
        {"1D, e = 0.972": {"period", "swing"}},
    ),
    Difference(
        "**The report's kappa** is said to have no visible effect. The regime, the mean and the period "
        "stay, but the swing is about a fifth wider with kappa = 0.0025, and a fifth narrower with 0.0075.",
        {"1D, kappa = 0.0025": {"swing"}, "1D, kappa = 0.0075": {"swing"}},
    ),
]
