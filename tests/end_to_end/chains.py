"""Exact likelihoods of birth and death processes, by the forward algorithm on whole numbers."""

import numpy as np
from scipy import stats
from scipy.linalg import expm


def transition(most, births, deaths, length=1.0, arrivals=0.0):
    """[from][to] `births` and `deaths` are each animal's rates, as numbers or by the number alive."""
    numbers = np.arange(most + 1)
    generator = np.diag((births * numbers + arrivals)[:-1], 1) + np.diag((deaths * numbers)[1:], -1)
    return expm(length * (generator - np.diag(generator.sum(axis=1))))


def after_catch(chances, catch, chance):
    """The joint probabilities of the number left, and of a binomial catch."""
    weighted = chances * stats.binom.pmf(catch, np.arange(len(chances)), chance)
    return np.r_[weighted[catch:], np.zeros(catch)]


def forward(start, steps, catches, chance):
    """`steps` is one transition, or a list of (weight, transition, chance) from which each year draws."""
    years = steps if isinstance(steps, list) else [(1, steps, chance)]
    for catch in catches:
        start = sum(weight * after_catch(start @ step, catch, own) for weight, step, own in years)
    return start


def exactly(number, most):
    return np.eye(most + 1)[number]


def normal_nodes(count=41):
    """Pairs of a normal score and its weight."""
    scores = np.linspace(-4.5, 4.5, count)
    return zip(scores, stats.norm.pdf(scores) / stats.norm.pdf(scores).sum())
