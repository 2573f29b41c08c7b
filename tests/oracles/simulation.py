"""Repaired systems, simulated event by event. Nothing here is shared with the library.

A law is a function that draws a time from a `random.Random`. A part yields the times at which it fails and
works again, by turns and for ever. Parts are independent, so each has its own history.
"""

import heapq
import math
from itertools import count, takewhile

import numpy as np


def never(rng):
    return math.inf


def unrepaired(rng, life):
    yield life(rng)
    yield math.inf


def group(rng, life, repair, units=1, active=1, standby="hot", switch=1.0, crews=None):
    """A hot spare ages as it waits. Any other begins its life when it takes a place."""
    waiting = {"hot": life, "cold": never}.get(standby, standby)
    placed, spares, queue, mending = list(range(active)), list(range(active, units)), [], []
    due = [(life if unit in placed else waiting)(rng) for unit in range(units)]
    while (now := min(due)) < math.inf:
        unit, worked = due.index(now), len(placed) == active
        if unit in mending:
            mending.remove(unit)
            (spares if worked else placed).append(unit)
            due[unit] = now + (waiting if worked else life)(rng)
        else:
            due[unit] = math.inf
            queue.append(unit)
            if unit in spares:
                spares.remove(unit)
            else:
                placed.remove(unit)
                if spares and rng.random() < switch:
                    placed.append(spares.pop(0))
                    if standby != "hot":
                        due[placed[-1]] = now + life(rng)
        if queue and len(mending) < (crews or units):
            mending.append(queue.pop(0))
            due[mending[-1]] = now + repair(rng)
        if worked != (len(placed) == active):
            yield now
    yield math.inf


def inspected(rng, life, interval, repair=None, first=None, coverage=1.0):
    tests, now = count(interval if first is None else first, interval), 0.0
    while True:
        failure = now + life(rng)
        yield failure
        now = next(test for test in tests if test >= failure and rng.random() < coverage)
        now += repair(rng) if repair else 0
        yield now


def history(rng, rule, parts, end):
    """The times up to `end` at which the system fails and works again, by turns."""
    own = ([(t, i) for t in takewhile(lambda t: t <= end, part(rng))] for i, part in enumerate(parts))
    up, changes = [True] * len(parts), []
    for time, i in heapq.merge(*own):
        up[i] = not up[i]
        if bool(rule(*up)) != (len(changes) % 2 == 0):
            changes.append(time)
    return changes


def simulate(rng, rule, parts, end, runs):
    """For each question about the time `end`, its answer in each run."""
    outcomes = []
    for _ in range(runs):
        changes = history(rng, rule, parts, end)
        failures, repairs = changes[::2], [*changes[1::2], end]
        down_time = sum(b - a for a, b in zip(failures, repairs, strict=False))
        outcomes.append([len(changes) % 2, down_time / end, sum(t > 0 for t in failures), len(changes) > 0])
    questions = ["unavailability", "mean_unavailability", "expected_failures", "cdf"]
    return dict(zip(questions, np.array(outcomes, float).T, strict=True))
