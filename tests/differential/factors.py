"""The functions of density and of time that flows are made of."""

import math

from differential.model import Factor, Season, name


def density(i: int) -> Factor:
    return Factor(lambda t, x: x[i], (name(i),))


def power(i: int, scale: float, exponent: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: math.pow(x[i] / scale, exponent),
        (f"({u}/{scale})^{exponent}", f"pow({u}/{scale}, {exponent})", f"{u}^{exponent}/{scale}^{exponent}"),
    )


def logistic(i: int, capacity: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: 1 - x[i] / capacity,
        (f"(1 - {u}/{capacity})", f"({capacity} - {u})/{capacity}"),
        ("+1", f"-{u}/{capacity}"),
    )


def theta_logistic(i: int, capacity: float, theta: float) -> Factor:
    crowding = power(i, capacity, theta)
    return Factor(
        lambda t, x: 1 - crowding.value(t, x),
        tuple(f"(1 - {text})" for text in crowding.spellings),
        ("+1", f"-{crowding.spellings[0]}"),
    )


def allee(i: int, capacity: float, threshold: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: (x[i] - threshold) / capacity,
        (f"({u} - {threshold})/{capacity}", f"({u}/{threshold} - 1)*{threshold}/{capacity}"),
        (f"+{u}/{capacity}", f"-{threshold}/{capacity}"),
    )


def gompertz(i: int, capacity: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: math.log(capacity) - math.log(x[i]) if x[i] > 0 else 0,
        (f"log({capacity}/{u})", f"(-ln({u}/{capacity}))"),
        (f"+log({capacity})", f"-log({u})"),
    )


def holling_2(i: int, half: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: x[i] / (half + x[i]), (f"{u}/({half} + {u})", f"({u}/{half})/(1 + {u}/{half})")
    )


def holling_3(i: int, half: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: x[i] ** 2 / (half**2 + x[i] ** 2),
        (f"{u}^2/({half}^2 + {u}^2)", f"{u}*{u}/({u}*{u} + {half}*{half})", f"1/(1 + ({half}/{u})^2)"),
    )


def ivlev(i: int, half: float) -> Factor:
    u = name(i)
    return Factor(
        lambda t, x: -math.expm1(-x[i] / half),
        (f"(1 - exp(-{u}/{half}))", f"(1 - 1/exp({u}/{half}))"),
        ("+1", f"-exp(-{u}/{half})"),
    )


def ricker(i: int, scale: float) -> Factor:
    return Factor(lambda t, x: math.exp(-x[i] / scale), (f"exp(-{name(i)}/{scale})",))


def beverton_holt(i: int, scale: float) -> Factor:
    u = name(i)
    return Factor(lambda t, x: scale / (scale + x[i]), (f"1/(1 + {u}/{scale})", f"{scale}/({scale} + {u})"))


def frequency(i: int, group: list[int]) -> Factor:
    return Factor(
        lambda t, x: x[i] / sum(x[j] for j in group) if x[i] > 0 else 0,
        tuple(f"{name(i)}/({' + '.join(map(name, order))})" for order in (group, group[::-1])),
    )


def window(start: float, length: float, period: float) -> Season:
    stop = round((start + length) % period, 9)
    # Adding a period keeps the argument of mod positive, where all its definitions agree.
    since = f"(t + {period} - {start})"
    return Season(
        lambda t, x: float((t - start) % period < length),
        (
            f"season({start}, {stop})" if period == 1 else f"season({start}, {stop}, {period})",
            f"(1 - season({stop}, {start}, {period}))",
            f"(cos(2*pi*(t - {start} - {length}/2)/{period}) > cos(pi*{length}/{period}))",
            f"(mod({since}, {period}) < {length})",
            f"({since} - {period}*floor({since}/{period}) >= {length} ? 0 : 1)",
        ),
        period=period,
        switches=(start, stop),
    )


def sinusoid(peak: float, depth: float, period: float) -> Season:
    angle = f"2*pi*(t - {peak})/{period}"
    return Season(
        lambda t, x: 1 + depth * math.cos(2 * math.pi * (t - peak) / period),
        (f"(1 + {depth}*cos({angle}))", f"(1 + {depth}*sin({angle} + pi/2))"),
        ("+1", f"+{depth}*cos({angle})"),
        period=period,
        width=period / 8,
    )


def pulse(peak: float, width: float, period: float) -> Season:
    sharpness = round((period / (2 * math.pi * width)) ** 2, 1)
    angle = f"pi*(t - {peak})/{period}"
    return Season(
        lambda t, x: math.exp(-2 * sharpness * math.sin(math.pi * (t - peak) / period) ** 2),
        (f"exp({sharpness}*(cos(2*{angle}) - 1))", f"exp(-2*{sharpness}*sin({angle})^2)"),
        period=period,
        width=width,
    )


def gaussian_pulse(peak: float, width: float, period: float) -> Season:
    offset = f"(mod(t + 1.5*{period} - {peak}, {period}) - {period}/2)"
    return Season(
        lambda t, x: math.exp(-((((t - peak + period / 2) % period - period / 2) / width) ** 2) / 2),
        (f"exp(-({offset}/{width})^2/2)", f"exp(-0.5*{offset}*{offset}/{width}^2)"),
        period=period,
        width=width,
    )
