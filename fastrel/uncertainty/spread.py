"""`Spread`: what `propagate` returns. Each table is solved for all draws when it is first asked for."""

import math
from collections.abc import Sequence
from contextlib import closing
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel._checks import number, suggestion
from fastrel._errors import ModelError
from fastrel._limits import MAX_DRAWN_RESULTS
from fastrel._watch import warn_inaccurate, warns_once
from fastrel.batch.question import MATCHED, Question, kept_columns
from fastrel.batch.template import Template
from fastrel.equivalence import Study
from fastrel.equivalence.tables import Array, check_cells, frame
from fastrel.lifetimes.derived import is_constant
from fastrel.lifetimes.uncertain.marks import Found
from fastrel.system import System
from fastrel.uncertainty.inputs import Inputs
from fastrel.uncertainty.sampling import Sampler, power_of_two
from fastrel.uncertainty.sensitivity import indices, narrowed
from fastrel.uncertainty.solving import UNREACHABLE, Drawn, Solver
from fastrel.uncertainty.summary import chances, check_interval, summary

if TYPE_CHECKING:
    import pandas as pd

_OF_TIME = ("survival", "probability")
_TABLES = ("mttf", "fractiles", *_OF_TIME, "sref", "mref", "availability", "aref")
_KEPT_NUMBERS = 1 << 24  # of earlier tables, beside the latest


class Spread:
    """A study's answers over many draws of its parameters, as `propagate` returns them.

    Each table has the key columns of the study's table, and in place of its value:

    - mean: the mean over all draws. It is inf if any draw is, and NaN if any is an unreachable factor.
    - low, median, high: the 5%, 50% and 95% points of the draws, unless `interval` says otherwise.
    - standard_error: that of the mean, for independent draws. These are spread more evenly, so the true
      error is usually far less. More draws lessen it, but do not narrow the interval.
    - reachable (for factors): the share of draws in which some factor matches the design. The others rank
      below 0, or above all where a better part has a greater factor; a point among them is NaN.

    A row that cannot be computed in some draw is NaN throughout, with a warning.

    Attributes
    ----------
    model : Study or System
        What was propagated, at its usual values.
    n : int
        The number of draws.

    Examples
    --------
    >>> from scipy import stats
    >>> import fastrel as fr
    >>> study = fr.Study(fr.System("pump", fr.Weibull(shape=2, scale=1000)), methods=fr.Hot())
    >>> spread = fr.propagate(study, {"pump.shape": stats.uniform(1.5, 1)}, rng=1)
    >>> spread.mref()[["method", "low", "median", "high", "reachable"]].round(2)
      method   low  median  high  reachable
    0    hot  0.58     0.6  0.62        1.0
    """

    def _begin(self, inputs: Inputs, n: int, seed: int, workers: int | None, executor: Any) -> None:
        self._inputs, self._study, self._n, self._seed = inputs, inputs.study, n, seed
        self._sampler, self._solver = Sampler(inputs.variates, n, seed), Solver(inputs, workers, executor)
        self._solved: dict[Question, Drawn] = {}
        inputs.check(self._sampler.first)

    @property
    def model(self) -> Study | System:
        """What was propagated, at its usual values.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.model == study
        True
        """
        return self._inputs.model

    @property
    def n(self) -> int:
        """The number of draws.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.n
        4096
        """
        return self._n

    def mttf(self, *, interval: float = 0.9, values: str = "mttf") -> "pd.DataFrame":
        """The mean time to failure of each design.

        Parameters
        ----------
        interval : float, default 0.9
            The share of the draws that lies between low and high.
        values : {"mttf", "gain"}, default "mttf"
            The gain is the ratio to the original's in the same draw, and is often far surer.

        Returns
        -------
        DataFrame
            The columns improved and method, then those of a `Spread`, in the model's unit of time.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.mttf()["high"].round().tolist(), spread.mttf(values="gain")["high"].round(3).tolist()
        ([118.0, 177.0, 236.0], [1.0, 1.5, 2.0])
        """
        return self._table(self._question("mttf"), interval, values)

    def fractiles(self, scale: float | None = None, *, interval: float = 0.9) -> "pd.DataFrame":
        """The time at which the survival of each design falls to each level.

        Parameters
        ----------
        scale : float, optional
            A positive number that multiplies the times. By default, the study's `fractile_scale`.
        interval : float, default 0.9
            The share of the draws that lies between low and high.

        Returns
        -------
        DataFrame
            The columns improved, method and level, then those of a `Spread`. A system has the levels 0.1
            to 0.9; the B10 life is at 0.9.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.fractiles().query("level == 0.9")["low"].round(1).tolist()
        [8.6, 31.2, 43.6]
        """
        return self._table(Question(self._study, "fractiles", *[scale] * (scale is not None)), interval)

    def survival(self, times: Any, *, interval: float = 0.9) -> "pd.DataFrame":
        """The survival of each design at some times.

        Parameters
        ----------
        times : float or array_like
            In the model's unit of time.
        interval : float, default 0.9
            The share of the draws that lies between low and high.

        Returns
        -------
        DataFrame
            The columns improved, method and time, then those of a `Spread`.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.survival(100)["low"].round(2).tolist()
        [0.3, 0.5, 0.66]
        """
        return self._table(self._question("survival", times), interval)

    def probability(self, times: Any, *, interval: float = 0.9) -> "pd.DataFrame":
        """The probability of failure of each design, its `cdf`: for a fault tree, that of the top event.

        Parameters
        ----------
        times : float or array_like
            In the model's unit of time.
        interval : float, default 0.9
            The share of the draws that lies between low and high.

        Returns
        -------
        DataFrame
            The columns improved, method and time, then those of a `Spread`. They are accurate however small.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> [f"{p:.2g}" for p in spread.probability(0.001)["high"]]
        ['1.2e-05', '1.5e-10', '7.4e-11']
        """
        return self._table(self._question("probability", times), interval)

    def sref(self, *, interval: float = 0.9) -> "pd.DataFrame":
        """The factor on each reduced set that matches each design at each survival level.

        Parameters
        ----------
        interval : float, default 0.9
            The share of the draws that lies between low and high.

        Returns
        -------
        DataFrame
            The columns improved, method, reduced and level, then those of a `Spread`.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.sref().query("level == 0.9")["median"].round(3).tolist()
        [0.277, 0.198]
        """
        return self._table(self._question("sref"), interval)

    def mref(self, *, interval: float = 0.9) -> "pd.DataFrame":
        """The factor on each reduced set that matches the mean time to failure of each design.

        Parameters
        ----------
        interval : float, default 0.9
            The share of the draws that lies between low and high.

        Returns
        -------
        DataFrame
            The columns improved, method and reduced, then those of a `Spread`.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.mref()["median"].round(3).tolist()
        [0.667, 0.5]
        """
        return self._table(self._question("mref"), interval)

    def availability(
        self, time: Any = math.inf, *, interval: float = 0.9, values: str = "availability"
    ) -> "pd.DataFrame":
        """The availability of each design, with repairs going on.

        Parameters
        ----------
        time : float or list of float, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.
        interval : float, default 0.9
            The share of the draws that lies between low and high.
        values : {"availability", "unavailability"}, default "availability"
            The second is accurate however small.

        Returns
        -------
        DataFrame
            The columns improved, method and time (if that is a list), then those of a `Spread`.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=100), fr.Exponential(mean=10))
        >>> study = fr.Study(fr.System("pump", pump))
        >>> spread = fr.propagate(study, {"pump.repair.mean": stats.uniform(5, 10)}, rng=1)
        >>> spread.availability()["low"].round(3).tolist()
        [0.873, 0.984, 0.991]
        """
        return self._table(self._question("availability", time), interval, values)

    def aref(self, time: Any = math.inf, *, interval: float = 0.9) -> "pd.DataFrame":
        """The factor on each reduced set that matches the availability of each design.

        Parameters
        ----------
        time : float or list of float, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.
        interval : float, default 0.9
            The share of the draws that lies between low and high.

        Returns
        -------
        DataFrame
            The columns improved, method, reduced and time (if that is a list), then those of a `Spread`.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=100), fr.Exponential(mean=10))
        >>> study = fr.Study(fr.System("pump", pump))
        >>> spread = fr.propagate(study, {"pump.repair.mean": stats.uniform(5, 10)}, rng=1)
        >>> spread.aref()["high"].round(3).tolist()
        [0.112, 0.063]
        """
        return self._table(self._question("aref", time), interval)

    @warns_once
    def chance_best(self, time: float | None = None) -> "pd.DataFrame":
        """How often each design is the best, with all of them compared in the same draw.

        Parameters
        ----------
        time : float, optional
            Designs are ranked by their mean life, or with a time by their survival at it. Where parts are
            repaired they are ranked by availability, in the long run or at that time.

        Returns
        -------
        DataFrame
            The columns improved, method, chance and its standard_error. The chances sum to 1: designs that
            tie in a draw share it.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System(fr.series("a", "b"), fr.Exponential(rate=1)), methods=fr.Hot())
        >>> spread = fr.propagate(study, {"a.rate": stats.uniform(0.75, 1)}, rng=1)
        >>> spread.chance_best()[["improved", "method", "chance"]].round(2)
          improved    method  chance
        0           original    0.00
        1        a       hot    0.75
        2        b       hot    0.25
        """
        system, time = self._study.system, None if time is None else number("time", time)
        if system._handle.repaired:
            questions = [self._question("availability", time)]
        elif time is None and not all(map(is_constant, system._events)):
            if not system._handle.is_lifetime:
                raise ModelError("this model has no mean life, so chance_best needs a time")
            questions = [self._question("mttf")]
        else:
            questions = [self._question(table, time or 0.0) for table in _OF_TIME]
        planes = [plane for drawn in self._draws(*questions) for plane in drawn.values]
        return frame({**self._study._keys(), **chances(*planes)})

    @warns_once
    def sensitivity(
        self,
        table: str | None = None,
        times: Any = None,
        *,
        improved: Any = None,
        method: Any = None,
        reduced: Any = None,
        level: float | None = None,
    ) -> "pd.DataFrame":
        """Which parameters a result's uncertainty comes from: their first-order and total Sobol' indices.

        It solves the study n × (parameters + 2) times, with n raised to a power of 2. Choosing one design
        makes that much quicker.

        Parameters
        ----------
        table : str, optional
            The result, by the name of its method: "probability", "mref" and so on. By default it is "mttf",
            or "availability" if the system has repaired parts.
        times : float or array_like, optional
            Those of survival and probability. Without them, availability and aref are of the long run.
        improved : name or list of names, optional
            Only the rows with that improved set.
        method : str or method, optional
            Only the rows with that method, such as "cold" or "original".
        reduced : name or list of names, optional
            Only the rows with that reduced set.
        level : float, optional
            Only that survival level, for fractiles and sref.

        Returns
        -------
        DataFrame
            The table's key columns, then a row for each independent draw:

            - parameter: its name. Parameters that share a draw or come from one fit count as one.
            - first_order: the share of the variance that would go, on average, if it were known exactly.
            - total: the share that would be left if all the others were.
            - first_order_error, total_error: their standard errors. An index near 0 may come out below it.

            They are NaN for a result that does not vary, and with a warning for one that is infinite or
            unreachable in some draw.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> rates = {"a.rate": stats.uniform(1, 2), "b.rate": stats.uniform(1, 1)}
        >>> spread = fr.propagate(system, rates, rng=1)
        >>> spread.sensitivity("probability", 1e-6)[["parameter", "first_order", "total"]].round(2)
          parameter  first_order  total
        0    a.rate          0.8    0.8
        1    b.rate          0.2    0.2
        """
        table = self._usual_table if table is None else table
        self._question(table, times)
        if level is not None and table not in ("fractiles", "sref"):
            raise ModelError(f"the {table} table has no level")
        if reduced is not None and table not in MATCHED:
            raise ModelError(f"the {table} table has no reduced set")
        study = narrowed(self._study, improved, method, reduced, level)
        questions = [
            self._question(name, times, study) for name in (_OF_TIME if table in _OF_TIME else [table])
        ]
        keys = questions[0].keys
        wanted = (keys["method"] != "original") | (not study.improve or (improved is None and method is None))
        labels = self._inputs.labels()
        names = np.array([labels[source] for source in self._sampler.sources], dtype=object)
        check_cells("sensitivity", len(wanted) * len(names))
        template = Template(study, self._inputs.variates, rescale=True)
        passes = self._solver.passes(
            template, questions, self._sampler.crossed(), power_of_two(self._n), len(names) + 2
        )
        with closing(passes):
            planes = ([plane for drawn in tables for plane in drawn.values] for tables in passes)
            found = indices(planes, wanted, table in MATCHED)
        keys = {name: column[wanted].repeat(len(names)) for name, column in keys.items()}
        return frame({**keys, "parameter": np.tile(names, wanted.sum()), **found})

    @warns_once
    def draws(self, table: str | None = None, times: Any = None) -> "pd.DataFrame":
        """The draws themselves: of the parameters, or of a result.

        Parameters
        ----------
        table : str, optional
            The result, such as "mref". By default it is the parameters.
        times : float or array_like, optional
            Those of survival and probability. Without them, availability and aref are of the long run.

        Returns
        -------
        DataFrame
            For the parameters, a row for each draw and a column for each, such as `pump.scale`.
            For a result, the column draw, the table's key columns, and its value under the name
            that the study gives it. An unreachable factor is NaN.

        Examples
        --------
        >>> from scipy import stats
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
        >>> spread.draws().shape, list(spread.draws("mref"))
        ((4096, 1), ['draw', 'improved', 'method', 'reduced', 'factor'])
        """
        if table is None:
            if times is not None:
                raise ModelError("the draws of the parameters have no times; name a table")
            return self._parameters()
        question = self._question(table, times)
        [drawn] = self._draws(question)
        keys = {name: np.tile(column, self._n) for name, column in question.keys.items()}
        values = np.where(drawn.values == UNREACHABLE, math.nan, drawn.values)
        named = {name: plane.T.flatten() for name, plane in zip(kept_columns(table), values, strict=True)}
        return frame({"draw": np.arange(self._n).repeat(question.rows), **keys, **named})

    @property
    def _usual_table(self) -> str:
        return "availability" if self._study.system._handle.repaired else "mttf"

    def _of(self, study: Study, n: int | None = None) -> "Spread":
        """The same draws, or the first `n`, for some of the designs, so that the others cost nothing."""
        return spread_of(study, self._inputs.found, n or self._n, self._seed, *self._solver.place)

    def _parameters(self) -> "pd.DataFrame":
        found = dict(self._inputs.found)
        if self._n * len(found) > MAX_DRAWN_RESULTS:
            raise ModelError(
                f"{self._n:,} draws of {len(found):,} parameters pass the limit of {MAX_DRAWN_RESULTS:,}"
            )
        rows = dict(zip(self._inputs.variates, np.hstack(list(self._sampler.batches())), strict=True))
        return frame({path: rows[variate].copy() for path, variate in found.items()}).rename_axis("draw")

    def _question(self, table: str, times: Any = None, study: Study | None = None) -> Question:
        study = study or self._study
        if not isinstance(table, str) or table not in _TABLES:
            hint = suggestion(str(table), _TABLES)
            raise ModelError(f"table must be one of {', '.join(_TABLES)}, not {table!r:.60}{hint}")
        if table not in ("availability", "aref") and (table in _OF_TIME) == (times is None):
            raise ModelError(f"the {table} table {'needs' if times is None else 'takes no'} times")
        if table in MATCHED and not study.improve:
            raise ModelError(
                f"the {table} table has no rows for the original, since a factor matches a design: give "
                "propagate a Study, and choose one of its designs"
            )
        return Question(study, table, *[times] * (times is not None))

    @cached_property
    def _template(self) -> Template:
        return Template(self._study, self._inputs.variates, rescale=True)

    def _draws(self, *questions: Question) -> Sequence[Drawn]:
        """Those that are not at hand are solved in one pass, in which they share the convolutions."""
        found = {question: self._solved.get(question) for question in questions}
        if new := [question for question, drawn in found.items() if drawn is None]:
            [tables] = self._solver.passes(self._template, new, self._sampler.batches(), self._n)
            found.update(zip(new, tables, strict=True))
        kept = {question: drawn for question, drawn in found.items() if drawn is not None}
        earlier = [each for each in self._solved.items() if each[0] not in kept]
        while sum(drawn.values.size for _, drawn in earlier) > _KEPT_NUMBERS:
            del earlier[0]
        self._solved = dict(earlier) | kept  # one assignment, so threads need no lock
        return [kept[question] for question in questions]

    @warns_once
    def _table(self, question: Question, interval: float, values: str | None = None) -> "pd.DataFrame":
        share, names = check_interval(interval), kept_columns(question.table)
        choices = (*names, *["gain"] * (question.table == "mttf"))
        if values is not None and (not isinstance(values, str) or values not in choices):
            raise ModelError(f"values must be {' or '.join(map(repr, choices))}, not {values!r:.60}")
        [drawn] = self._draws(question)
        draws: Array = drawn.values[names.index(values) if values in names else 0]
        if values == "gain":
            with np.errstate(divide="ignore", invalid="ignore"):
                draws, is_known = draws / draws[0], ~np.isnan(draws)
            draws[0] = 1
            if (np.isnan(draws) & is_known).any():
                warn_inaccurate(
                    "a gain has no interval, since in some draws both mean lives are infinite or 0"
                )
        keys = {name: column.copy() for name, column in question.keys.items()}
        return frame({**keys, **summary(draws, share, drawn.lean if question.table in MATCHED else None)})

    def __reduce__(self) -> tuple[Any, ...]:
        return spread_of, (self.model, self._inputs.found, self._n, self._seed)

    def __repr__(self) -> str:
        labels = list(self._inputs.labels().values())
        listed = ", ".join(labels[:6]) + f" and {len(labels) - 6:,} more" * (len(labels) > 6)
        return f"<Spread of {self._n:,} draws of {listed}>"


def spread_of(
    model: Study | System,
    found: Found | None,
    n: int,
    seed: int,
    workers: int | None = None,
    executor: Any = None,
) -> Spread:
    """Stored pickles call this by its module and name. They leave the workers and the results behind."""
    spread = Spread.__new__(Spread)
    spread._begin(Inputs(model, found), n, seed, workers, executor)
    return spread
