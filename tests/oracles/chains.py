"""Markov chains of repaired parts in mpmath, unit by unit and with nothing lumped.

A part gives its `starts`, its `moves` from a state, and whether it `works` there. A repair that takes no time
is one at the rate AT_ONCE.
"""

from itertools import product

from tests.oracles.lifetimes import mp

AT_ONCE = mp.mpf(10) ** 30


class Group:
    """A state is the units that are in places, and the queue of failed ones. The others are waiting."""

    def __init__(self, life, repair, units=1, active=1, waiting=None, switch=1, crews=None):
        self.life, self.repair, self.switch = mp.mpf(life), mp.mpf(repair), mp.mpf(switch)
        self.waiting = self.life if waiting is None else mp.mpf(waiting)
        self.units, self.active, self.crews = units, active, crews
        self.starts = {(frozenset(range(active)), ()): mp.one}

    def works(self, state):
        return len(state[0]) == self.active

    def moves(self, state):
        placed, queue = state
        spares = [unit for unit in range(self.units) if unit not in placed and unit not in queue]

        def joined(unit):  # with a crew each, the order means nothing
            return (*queue, unit) if self.crews else tuple(sorted((*queue, unit)))

        for unit in placed:
            if spares:
                yield (placed - {unit} | {spares[0]}, joined(unit)), self.life * self.switch
            yield (placed - {unit}, joined(unit)), self.life * (1 - self.switch if spares else 1)
        for unit in spares:
            yield (placed, joined(unit)), self.waiting
        for unit in queue[: self.crews]:
            rest = tuple(other for other in queue if other != unit)
            yield (placed if self.works(state) else placed | {unit}, rest), self.repair


class Plain:
    def __init__(self, rate=0, unreliability=0):
        self.rate, self.starts = mp.mpf(rate), {True: 1 - mp.mpf(unreliability), False: mp.mpf(unreliability)}

    def works(self, state):
        return state

    def moves(self, state):
        return [(False, self.rate)] if state else []


class Plant:
    """`rule` takes, for each part, whether it works."""

    def __init__(self, rule, parts):
        self.rule, self.parts = rule, parts
        self.starts = {
            tuple(state for state, _ in choice): mp.fprod(chance for _, chance in choice)
            for choice in product(*(part.starts.items() for part in parts))
        }

    def works(self, state):
        return self.rule(*(part.works(own) for part, own in zip(self.parts, state, strict=True)))

    def moves(self, state):
        for i, part in enumerate(self.parts):
            for own, rate in part.moves(state[i]):
                yield (*state[:i], own, *state[i + 1 :]), rate


class Chain:
    """With `to_first_failure`, all the states that are down are one, which is never left."""

    def __init__(self, model, to_first_failure=False):
        states, self.rates = [], []

        def number(state):
            state = None if to_first_failure and not model.works(state) else state
            if state not in states:
                states.append(state)
            return states.index(state)

        starts = [(number(state), chance) for state, chance in model.starts.items() if chance]
        for i, state in enumerate(states):
            self.rates += [
                (i, number(to), rate) for to, rate in (model.moves(state) if state else []) if rate
            ]
        self.up = [state is not None and model.works(state) for state in states]
        self.start, self.generator = mp.zeros(len(states), 1), mp.zeros(len(states))
        for i, chance in starts:
            self.start[i] += chance
        for i, j, rate in self.rates:
            self.generator[j, i] += rate
            self.generator[i, i] -= rate

    def distribution(self, t):
        if t == mp.inf:  # the average over a random time with a mean of 1e60
            return mp.lu_solve(mp.eye(len(self.up)) - self.generator * 10**60, self.start)
        if t * mp.mnorm(self.generator, 1) > 40:
            return mp.expm(self.generator * t) * self.start
        total = term = list(self.start)
        for order in range(1, 400):
            last, term = term, [mp.zero] * len(term)
            for i, j, rate in self.rates:
                flow = last[i] * rate * t / order
                term[i], term[j] = term[i] - flow, term[j] + flow
            total = [a + b for a, b in zip(total, term, strict=True)]
            if all(abs(b) <= 1e-25 * abs(a) for a, b in zip(total, term, strict=True)):
                return total
        raise AssertionError("the series does not end")

    def at(self, t):
        """The probabilities of being up and down, and the frequency of failures."""
        p = self.distribution(t)
        return (
            mp.fsum(p[i] for i, up in enumerate(self.up) if up),
            mp.fsum(p[i] for i, up in enumerate(self.up) if not up),
            mp.fsum(p[i] * rate for i, j, rate in self.rates if self.up[i] and not self.up[j]),
        )

    def moment(self, order):
        """Of the time to a first failure, which must be certain."""
        up = [i for i, works in enumerate(self.up) if works]
        leaving = mp.matrix([[-self.generator[i, j] for j in up] for i in up])
        times = mp.matrix([self.start[i] for i in up])
        for k in range(1, order + 1):
            times = k * mp.lu_solve(leaving, times)
        return mp.fsum(times)
