"""`propagate`: checks the question, and marks the numbers that the user calls uncertain."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fastrel._checks import whole
from fastrel._errors import ModelError
from fastrel._extras import loaded
from fastrel._limits import MAX_DRAWS
from fastrel.batch.dispatch import check_executor
from fastrel.equivalence import Study
from fastrel.io.model.uncertain.places import Place, Places
from fastrel.lifetimes.uncertain.marks import Found
from fastrel.lifetimes.uncertain.variates import FromScipy, Variate
from fastrel.system import System
from fastrel.uncertainty.spread import Spread, spread_of

_EXAMPLE = "scipy.stats.lognorm(0.3, scale=900)"


def propagate(
    model: Study | System,
    uncertain: Mapping[Any, Any] | None = None,
    n: int = 4096,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
) -> Spread:
    """The spread of a study's answers, when its parameters are not known exactly.

    Each draw of the parameters is a whole study, in which a spare has the same parameters as its part. A
    table is worked out when it is first asked for, and all tables have the same draws.

    Parameters
    ----------
    model : Study or System
        The tables of a system have only the rows of the original.
    uncertain : mapping, optional
        From `component.parameter`, or a tuple of them that share one draw, to a SciPy distribution. A longer
        path, such as `pump.repair.mean`, reaches inside a component. All else is then taken as certain. By
        default the model's own uncertainty is used: the deviates of an Open-PSA file, the covariance of a
        fitted model, and what a model file or a parts sheet states.
    n : int, default 4096
        The number of draws, at least 2. A power of 2 covers the distributions most evenly.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. One seed gives the same bits for any workers and any executor. By default
        each call differs.
    workers : int, optional
        The number of threads, by default one for each core; or how many of an executor's to keep busy.
    executor : concurrent.futures.Executor or Dask client, optional
        It does the work in place of those threads, so it must stay open while tables are asked for.

    Returns
    -------
    Spread
        It has the study's tables with intervals, and `chance_best`, `sensitivity` and `draws`.

    Raises
    ------
    ModelError
        If nothing is uncertain, or a draw lies outside its parameter's range.

    Examples
    --------
    >>> from scipy import stats
    >>> import fastrel as fr
    >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
    >>> spread = fr.propagate(study, {"pump.mean": stats.uniform(80, 40)}, rng=1)
    >>> spread.mttf()[["method", "low", "median", "high"]].round()
         method    low  median   high
    0  original   82.0   100.0  118.0
    1       hot  123.0   150.0  177.0
    2      cold  164.0   200.0  236.0
    """
    if not isinstance(model, Study | System):
        raise ModelError(f"propagate takes a Study or a System, not {model!r:.60}")
    n = whole("n", n, 2, MAX_DRAWS)
    check_executor(executor, workers)
    try:
        seed = int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError):
        raise ModelError(
            f"rng must be a whole number from 0, or a NumPy generator, not {rng!r:.60}"
        ) from None
    marked, found = (model, None) if uncertain is None else _stated(model, uncertain)
    return spread_of(marked, found, n, seed, workers, executor)


def _stated(model: Study | System, uncertain: Any) -> tuple[Study | System, Found]:
    """The model with these marks and no others, and the numbers that they are on."""
    if not isinstance(uncertain, Mapping) or not uncertain:
        raise ModelError(
            f"uncertain must be a mapping such as {{'pump.scale': {_EXAMPLE}}}, not {uncertain!r:.60}"
        )
    plain = (model if isinstance(model, Study) else Study(model))._without_marks()
    places, marks = Places(plain.system, plain.methods), dict[Place, Variate]()
    found: list[tuple[str, Variate]] = []
    for key, distribution in uncertain.items():
        paths = key if isinstance(key, tuple) else (key,)
        if not paths or not all(isinstance(path, str) for path in paths):
            raise ModelError(f"uncertain takes 'component.parameter', or a tuple of them, not {key!r:.60}")
        source = FromScipy(_checked(f"uncertain[{key!r:.80}]", distribution))
        for path in paths:
            try:
                marks |= dict.fromkeys(places.take(path), source)
            except ModelError as error:
                raise ModelError(f"uncertain {path!r:.80}: {error}") from None
            found.append((path, source))
    system, methods = places.with_values(marks)
    return plain._with(system=system, methods=methods) if isinstance(model, Study) else system, tuple(found)


def _checked(place: str, distribution: Any) -> Any:
    name = getattr(distribution, "name", None)
    if isinstance(distribution, type) or (
        isinstance(name, str) and loaded("scipy.stats", name) is distribution
    ):
        raise ModelError(f"{place}: the distribution needs its parameters, as in {_EXAMPLE}")
    if not (hasattr(distribution, "ppf") or hasattr(distribution, "icdf")):
        raise ModelError(
            f"{place} must be a distribution of one number, such as {_EXAMPLE}, not {distribution!r:.60}"
        )
    source = FromScipy(distribution)
    try:
        median = np.asarray(source.drawn(np.array([0.5])), dtype=float)
    except (TypeError, ValueError) as error:
        raise ModelError(f"{place}: {source} gives no quantiles: {error}") from None
    if median.ndim:
        raise ModelError(f"{place}: {source} is an array of distributions; give each parameter its own")
    if math.isnan(median):
        raise ModelError(f"{place}: {source} is no distribution, since its own parameters are out of range")
    return distribution
