"""Exponential models, each as a pair: fastrel's, and the oracle's."""

import math

import fastrel as fr
from tests.oracles import chains


def law(rate):
    return fr.Exponential(rate=rate) if 0 < rate < math.inf else fr.Fixed(reliability=float(rate == 0))


def group(life, repair, waiting=None, **plan):
    standby = "hot" if waiting is None else "cold" if waiting == 0 else law(waiting)
    return (
        fr.Repairable(law(life), law(repair), standby=standby, **plan),
        chains.Group(life, min(repair, chains.AT_ONCE), waiting=waiting, **plan),
    )


def plain(rate):
    return law(rate), chains.Plain(rate)


def fixed(unreliability):
    return fr.Fixed(unreliability=unreliability), chains.Plain(unreliability=unreliability)


def plant(structure, rule, parts, **options):
    """The components are named 0, 1, 2..."""
    ours, theirs = zip(*parts, strict=True)
    return fr.System(structure, dict(enumerate(ours)), **options), chains.Plant(rule, theirs)


def vote(k, *parts):
    return plant(fr.k_of_n(k, *range(len(parts))), lambda *up: sum(up) >= k, parts)
