"""A study whose numbers are marked, prepared once for all its draws, or for the scenarios of a sweep."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import Any, NamedTuple

from fastrel._errors import ModelError
from fastrel._watch import collecting, probing
from fastrel.batch.recipe import Recipe
from fastrel.batch.rescaling import rescaled
from fastrel.equivalence import Study
from fastrel.equivalence.methods import ImprovedLaws, Method
from fastrel.lifetimes import Lifetime, Repairable
from fastrel.lifetimes.repair import as_repaired_part
from fastrel.lifetimes.uncertain.marks import Found, Remade, Survey
from fastrel.lifetimes.uncertain.variates import Variate, ordered
from fastrel.structure import CommonCause
from fastrel.system import System


class Template:
    """A draw gives a value to each of `variates`, from which all the marks of `study` follow.

    With `rescale`, standby groups are not convolved again where that can be helped. Their last digits then
    differ from those of a study of the same numbers.
    """

    def __init__(self, study: Study, variates: Sequence[Variate], rescale: bool) -> None:
        self._arguments = study, tuple(variates), rescale
        self.variates, self.survey = tuple(variates), Survey()
        system = study.system
        if rescale:
            distinct = {id(law): law for law in system._laws.values()}
            new = {key: rescaled(self.survey, law) for key, law in distinct.items()}
            if changes := {
                name: new[id(law)] for name, law in system._laws.items() if new[id(law)] is not law
            }:
                system = system._with_laws(changes)
        self.study = study._with_system(system)
        self.study._memory["laws"] = _Marked(self.survey, rescale)
        self.study._check_size(study._count - study._one_part_designs())
        # The new laws of each design; None if they cannot be made from the usual values.
        self.designs: list[dict[str, Lifetime] | None] = [None] * (study._count - 1)
        refusals = []
        with collecting() as self.doubts:
            for row in range(study._count - 1):
                try:
                    self.designs[row] = self.study._improved_laws(row)
                except ModelError as error:
                    refusals.append((row, str(error)))
        # With repairs such a design keeps its row. That is for the kind of its laws, which no draw changes.
        self.refusals = refusals if rescale and system._handle.repaired else []
        pieces = [*system._events, *(law for design in self.designs for law in (design or {}).values())]
        found = (variate for piece in pieces for _, variate in self.survey.variates(piece))
        self.derived = ordered([*found, *(self.recipe.variates if self.recipe else ())], set(variates))

    @cached_property
    def recipe(self) -> Recipe | None:
        """None if the core cannot make every draw."""
        system, missing = self.study.system, self.designs.count(None)
        if missing and (missing == len(self.designs) or not self.refusals):
            return None
        # A common-cause factor that is usually 0 or 1 leaves out shared events which a draw may need.
        if any(group._uncertain and {0, 1} & set(group._factors) for group in system.common_cause):
            return None
        designs = [
            {system._position_of(name): law for name, law in (design or {}).items()}
            for design in self.designs
        ]
        return Recipe(self.survey, system, designs)

    def __reduce__(self) -> tuple[Any, ...]:
        study, *others = self._arguments
        return _unpacked, (study._arguments(), *others)


def _unpacked(study: dict[str, Any], variates: Sequence[Variate], rescale: bool) -> Template:
    """Its study may have no designs, which the constructor would refuse."""
    return Template(object.__new__(Study)._with(**study), variates, rescale)


class _Marked(ImprovedLaws):
    """Improved laws that have the marks of their parts. Equal laws are one only if their marks are too."""

    def __init__(self, survey: Survey, rescale: bool) -> None:
        self._survey, self._rescale = survey, rescale
        self._known: dict[tuple[object, ...], Lifetime] = {}

    def of(self, name: str, law: Lifetime, method: Method) -> Lifetime:
        survey, method = self._survey, method._for_name(name)
        key = method, survey.variates(method), law, survey.variates(law)
        if key not in self._known:
            is_drawn, part = key[1] or key[3], as_repaired_part(law)
            with probing() if is_drawn else nullcontext():  # its doubts are of no draw
                improved = method._improve(name, law)
            # What becomes of a repaired group depends on whether some of its arguments are equal.
            if isinstance(part, Repairable) and (part.units > 1 or part.standby != "hot") and is_drawn:
                improved = improved._marked(Remade(Method.apply, {"method": method, "of": law}))
            self._known[key] = rescaled(survey, improved) if self._rescale else improved
        return self._known[key]


class Unlike(NamedTuple):
    """Two members of a common-cause group, which must have one law, with their different marks."""

    group: CommonCause
    names: tuple[str, str]
    variates: tuple[Found, Found]


def unlike_members(survey: Survey, x: Any, seen: set[int] | None = None) -> Iterator[Unlike]:
    """All those in a system, or anywhere inside it."""
    seen = set() if seen is None else seen
    if id(x) in seen or not survey.holds(x):
        return
    seen.add(id(x))
    for group in x.common_cause if isinstance(x, System) else ():
        first, *others = group.names
        for name in others if group._law is None else ():
            both = survey.variates(x._laws[first]), survey.variates(x._laws[name])
            if both[0] != both[1]:
                yield Unlike(group, (first, name), both)
    for _, item in survey.steps(x):
        yield from unlike_members(survey, item, seen)
