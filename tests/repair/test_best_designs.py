"""The front in availability, against trying every design."""

import itertools
import math

import pytest

import fastrel as fr


def part(rate, time=1.0):
    return fr.Repairable(fr.Exponential(rate=rate), fr.Exponential(mean=time))


def every_design(system, options, time, measure):
    """The cost and the `measure` of each design that beats all the cheaper ones."""
    found, sign = [], 1 if measure == "unavailability" else -1
    for taken in itertools.product(*([None, *(o for o in options if o[0] == n)] for n in system.names)):
        design = system
        for name, method, _ in filter(None, taken):
            design = design.improve(name, method)
        found.append((sum(each[2] for each in taken if each), sign * getattr(design, measure)(time)))
    front = []
    for cost, value in sorted(found):
        if not front or value < front[-1][1] - 1e-11 * abs(value):
            front.append((cost, value))
    return [(cost, sign * value) for cost, value in front]


def check(system, options, time, measure="unavailability"):
    table = fr.best_designs(system, options, time=None if time == math.inf else time)
    costs, values = zip(*every_design(system, options, time, measure), strict=True)
    assert list(table) == ["design", "cost", "availability", "unavailability"]
    assert table["cost"].tolist() == list(costs)
    assert table[measure].tolist() == pytest.approx(values, rel=1e-9, abs=0)
    assert len(table) > 3


OPTIONS = [
    ("a", fr.Hot(), 70),
    ("a", fr.Reduce(0.5, on="repair"), 20),
    ("b", fr.Reduce(0.3), 31),
    ("b", fr.Hot(), 53),
    ("c", fr.Cold(), 47),
    ("d", fr.Reduce(0.6), 13),
]


@pytest.mark.parametrize("time", [math.inf, 0.7])
@pytest.mark.parametrize(
    ("rate", "measure"), [(0.1, "unavailability"), (1e-9, "unavailability"), (1e9, "availability")]
)
@pytest.mark.parametrize(
    "structure",
    [fr.bridge(*"abcde"), fr.series(fr.parallel("a", "b"), fr.parallel("c", fr.series("d", "e")))],
)
def test_the_front_keeps_its_digits_at_either_end(structure, rate, measure, time):
    laws = {name: part(rate * number) for number, name in enumerate("abcde", 1)}
    check(fr.System(structure, laws), OPTIONS, time, measure)


@pytest.mark.parametrize("time", [math.inf, 130])
def test_parts_that_are_tested_together_are_not_taken_at_their_averages(time):
    tested = fr.Inspected(fr.Exponential(rate=2e-3), 100, fr.Exponential(mean=3))
    laws = {"a": tested, "b": tested, "c": part(0.004), "d": fr.Inspected(fr.Exponential(rate=1e-4), 50)}
    check(fr.System(fr.series(fr.parallel("a", "b"), "c", "d"), laws), OPTIONS, time)


def test_an_option_that_cannot_be_computed_is_refused_by_name():
    system = fr.System("valve", fr.Inspected(fr.Exponential(rate=1e-3), 100))
    with pytest.raises(fr.ModelError, match=r"options\[1\]: component 'valve'"):
        fr.best_designs(system, [("valve", fr.Hot(), 1), ("valve", fr.Cold(), 2)])
    assert fr.best_designs(system, [])["unavailability"].tolist() == pytest.approx([system.unavailability()])


@pytest.mark.parametrize("time", [math.inf, 3])
def test_common_causes_and_parts_that_are_never_repaired(time):
    laws = {
        "a": part(0.1),
        "b": part(0.1),
        "c": part(0.02),
        "d": fr.Weibull(shape=2, scale=5),
        "e": part(0.3),
    }
    structure = fr.series(fr.parallel("a", "b"), "c", fr.parallel("d", "e"))
    check(fr.System(structure, laws, common_cause=[fr.CommonCause(["a", "b"], beta=0.1)]), OPTIONS, time)
