"""Lifetime: what a law, a standby group and a system all are."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self, overload

import numpy as np

from fastrel._checks import number
from fastrel._errors import ModelError
from fastrel._extras import loaded
from fastrel._kernels import core
from fastrel._threads import run_in_threads
from fastrel._watch import warn_inaccurate
from fastrel.lifetimes.uncertain.marks import Key, Marks, step

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

KINDS: dict[str, type["Lifetime"]] = {}  # by their names in model files; each class enters itself


class Integral(NamedTuple):
    """An integral with its error estimate, as `Lifetime.mttf(full_output=True)` gives it.

    Parameters
    ----------
    value : float
        The integral.
    error : float
        Its estimated absolute error, in the same unit.
    evaluations : int
        The number of times at which survival was evaluated.

    Examples
    --------
    >>> import fastrel as fr
    >>> value, error, evaluations = fr.Weibull(shape=2, scale=1000).mttf(full_output=True)
    >>> round(value, 2), error < 1e-6
    (886.23, True)
    """

    value: float
    error: float
    evaluations: int


class Lifetime:
    """The distribution of a time to failure: what a law, a standby group and a system all are.

    Any of them can be a component, a spare, a switch or a target. They are immutable, picklable and safe to
    share between threads. Times are in any one unit, the model's, and survival is 1 before time 0.

    The methods that take times or probabilities give a float for a scalar and an array of the same shape for
    any array-like, and a pandas Series keeps its index. Their `workers` never changes a result. By default
    it is one for each core, and the environment variable FASTREL_NUM_THREADS caps it.

    Examples
    --------
    >>> import fastrel as fr
    >>> pair = fr.System(fr.parallel("a", "b"), fr.Exponential(mean=100))
    >>> isinstance(pair, fr.Lifetime)
    True
    >>> round(fr.Standby([pair, pair]).mttf(), 6)
    300.0
    """

    _kind: ClassVar[str | None] = None  # the name in model files
    # Converts another library's model. The package sets it, since the adapters are built on this module.
    _from_foreign: ClassVar[Callable[[object], "Lifetime"]]
    _handle: core.Handle
    _unit: str | None = None  # of its times: that of any system inside it
    _uncertain: Marks | None = None
    _takes_one: ClassVar[bool] = False  # its arguments are ways to say the same thing

    def __init_subclass__(cls) -> None:
        if kind := cls.__dict__.get("_kind"):
            KINDS.setdefault(kind, cls)

    def sf(self, t: "ArrayLike", *, workers: int | None = None) -> Any:
        """Survival: the probability of working at time `t`, accurate in both tails.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            A probability.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.Weibull(shape=2, scale=1000).sf([0, 500, 1000]).round(4).tolist()
        [1.0, 0.7788, 0.3679]
        """
        return self._map(core.SF, t, workers)

    def cdf(self, t: "ArrayLike", *, workers: int | None = None) -> Any:
        """The probability of having failed by time `t`, accurate however small.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            A probability.

        Examples
        --------
        >>> import fastrel as fr
        >>> f"{fr.Weibull(shape=2, scale=1000).cdf(1e-9):.3g}"
        '1e-24'
        """
        return self._map(core.CDF, t, workers)

    def logsf(self, t: "ArrayLike", *, workers: int | None = None) -> Any:
        """The logarithm of survival, accurate where survival itself underflows.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            A natural logarithm, from -inf to 0.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Weibull(shape=2, scale=1000).logsf(100_000), 6)
        -10000.0
        """
        return self._map(core.LOGSF, t, workers)

    def pdf(self, t: "ArrayLike", *, workers: int | None = None) -> Any:
        """The density of failure at time `t`, leaving out any mass at zero.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            Per unit of time. At a jump it is the limit from the right.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Uniform(low=0, high=200).pdf(50), 6)
        0.005
        """
        return self._map(core.PDF, t, workers)

    def hazard(self, t: "ArrayLike", *, workers: int | None = None) -> Any:
        """The failure rate of a unit that has survived to `t`: pdf / sf.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            Per unit of time. At a jump it is the limit from the right, and once no unit survives it is inf.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Weibull(shape=2, scale=1000).hazard(500), 6)
        0.001
        """
        return self._map(core.HAZARD, t, workers)

    def cumulative_hazard(self, t: "ArrayLike", *, workers: int | None = None) -> Any:
        """Minus the logarithm of survival: the integral of the hazard up to `t`, plus any jump at zero.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            A pure number, from 0 to inf.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Weibull(shape=2, scale=1000).cumulative_hazard(500), 6)
        0.25
        """
        return self._map(core.CUMULATIVE_HAZARD, t, workers)

    def isf(self, level: "ArrayLike", *, workers: int | None = None) -> Any:
        """The fractile: the earliest time at which survival is at or below `level`.

        Parameters
        ----------
        level : float or array_like
            A probability of survival, from 0 to 1.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            In the model's unit of time; inf if survival never falls so far.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Weibull(shape=2, scale=1000).isf(0.5), 2)  # the median life
        832.55
        """
        return self._map(core.ISF, level, workers)

    def ppf(self, p: "ArrayLike", *, workers: int | None = None) -> Any:
        """The earliest time at which the probability of failure is at or above `p`.

        Parameters
        ----------
        p : float or array_like
            A probability of failure, from 0 to 1.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            In the model's unit of time; inf if the probability never rises so far.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Weibull(shape=2, scale=1000).ppf(0.1), 2)  # the B10 life
        324.59
        """
        return self._map(core.PPF, p, workers)

    @overload
    def mttf(self, full_output: Literal[False] = False) -> float: ...
    @overload
    def mttf(self, full_output: Literal[True]) -> Integral: ...
    def mttf(self, full_output: bool = False) -> float | Integral:
        """The mean time to failure. `mttf` and `mean` are the same method.

        Parameters
        ----------
        full_output : bool, default False
            Whether to add the estimated absolute error and the count of evaluations.

        Returns
        -------
        float or Integral
            In the model's unit of time; inf if it diverges. In full, the tuple (value, error, evaluations).

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Weibull(shape=2, scale=1000).mttf(), 2)
        886.23
        """
        integral = self._moment(1.0)
        return Integral(*integral) if full_output else integral[0]

    mean = mttf

    def moment(self, n: float) -> float:
        """A moment about zero: the mean of the life raised to the power `n`.

        Parameters
        ----------
        n : float
            The order, 0 or more. It need not be whole.

        Returns
        -------
        float
            In the model's unit of time to the power `n`; inf if it diverges.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Exponential(mean=10).moment(3), 4)
        6000.0
        """
        return self._moment(number("n", n))[0]

    def var(self) -> float:
        """The variance of the life.

        Returns
        -------
        float
            In the model's unit of time, squared; inf if it diverges.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Exponential(mean=10).var(), 6)
        100.0
        """
        try:
            return self._handle.variance()
        except ModelError as error:
            raise self._explained(error) from None

    def std(self) -> float:
        """The standard deviation of the life.

        Returns
        -------
        float
            In the model's unit of time; inf if it diverges.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Gamma(shape=4, scale=10).std(), 6)
        20.0
        """
        variance = self.var()
        if 1e-280 < variance < math.inf or not 0 < (mean := self.mttf()) < math.inf:
            return math.sqrt(variance)
        # The variance may be beyond the doubles where its root is not, so the mean is made the unit of time.
        unit = math.ldexp(1, math.frexp(mean)[1] - 1)
        scaled = core.accelerated(self._handle, unit).variance()
        # That clock cannot pass the last double, which matters if the tail still has weight there.
        log_weight = 2 * (math.log(1e300) - math.log(unit)) - self._handle.hazards([1e300], [0])[0][0]
        if unit > 1 and 0 < scaled < math.inf and log_weight > math.log(scaled) - 30:
            warn_inaccurate("a standard deviation may be too low: part of it lies beyond the largest times")
        return unit * math.sqrt(scaled)

    def given(self, age: float) -> "Lifetime":
        """The remaining life of a unit that works at `age`.

        Parameters
        ----------
        age : float
            In the model's unit of time, 0 or more.

        Returns
        -------
        Lifetime
            Its times count from `age`, so its `mttf()` is the mean residual life.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Uniform(low=0, high=1000).given(age=800).mttf(), 6)
        100.0
        """
        remaining: Callable[..., Lifetime] = KINDS["remaining"]
        return remaining(self, age)

    def rvs(
        self, size: int | tuple[int, ...] | None = None, rng: Any = None, *, workers: int | None = None
    ) -> Any:
        """Random lives.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default it is one life, as a float.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. By default each call differs.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            In the model's unit of time; inf for a unit that never fails.

        Examples
        --------
        >>> import fastrel as fr
        >>> lives = fr.Uniform(low=10, high=30).rvs(10_000, rng=1)
        >>> lives.shape, round(float(lives.mean()))
        ((10000,), 20)
        """
        try:
            cum_hazards = np.random.default_rng(rng).standard_exponential(size)
        except (TypeError, ValueError) as error:
            raise ModelError(f"rvs cannot use size={size!r} with rng={rng!r}: {error}") from None
        return self._map(core.SAMPLE, cum_hazards, workers)

    def low_level_callable(self, name: Literal["sf", "cdf", "pdf", "hazard"]) -> Any:
        """One of the functions of time as compiled code, which SciPy or Numba calls without Python.

        Parameters
        ----------
        name : {"sf", "cdf", "pdf", "hazard"}
            The function.

        Returns
        -------
        scipy.LowLevelCallable
            Its signature is `double (double, void *)`. It keeps the lifetime alive.

        Examples
        --------
        >>> from scipy.integrate import quad
        >>> import fastrel as fr
        >>> survival = fr.Exponential(mean=100).low_level_callable("sf")
        >>> round(quad(survival, 0, 100)[0], 2)  # the mean time in service up to 100
        63.21
        """
        from scipy import LowLevelCallable

        from fastrel._kernels.embedding import function_and_data

        return LowLevelCallable(*function_and_data(self._handle, name))

    def _map(self, query: int, x: Any, workers: int | None) -> Any:
        """Answers `query`, such as core.SF, for each of `x`, in the shape that `x` has."""
        handle = self._handle
        try:
            if workers is None and (isinstance(x, float) or type(x) is int):
                return handle.at(query, x)
            if workers is None and type(x) is np.ndarray and (few := handle.at_few(query, x)) is not None:
                return few
            nanoseconds = handle.nanoseconds(query)
        except ModelError as error:
            raise self._explained(error) from None
        source, result = buffers(x)
        flat = result.ravel()
        run_in_threads(
            lambda start, stop: handle.fill(query, source, flat, start, stop),
            flat.size,
            nanoseconds,
            workers,
        )
        return shaped_like(x, result)

    def _moment(self, order: float) -> tuple[float, float, int]:
        try:
            return self._handle.moment(order)
        except ModelError as error:
            raise self._explained(error) from None

    def _explained(self, error: ModelError) -> ModelError:
        """An error of the core, with the names that the core does not know."""
        return error

    def _arguments(self) -> dict[str, Any]:
        """The keywords that make this lifetime again."""
        raise NotImplementedError

    def _remade(self, changes: Mapping[str, Any]) -> Self:
        """The lifetime with some other arguments, and no marks of its own."""
        return type(self)(**(changes if self._takes_one else {**self._arguments(), **changes}))

    def _marked(self, marks: Marks | None) -> Self:
        """The same lifetime with other marks."""
        copy = object.__new__(type(self))
        copy._set(**{**vars(self), "_uncertain": marks})
        return copy

    def _step(self, argument: str, key: Key) -> str:
        """How a path to a parameter goes on into an argument."""
        return step(argument, key)

    def _set(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lifetime):
            return NotImplemented
        return self is other or (type(self) is type(other) and self._arguments() == other._arguments())

    def __hash__(self) -> int:
        return hash((type(self).__name__, *self._arguments().values()))

    def __reduce__(self) -> tuple[Any, ...]:
        state = None if self._uncertain is None else {"_uncertain": self._uncertain}
        return _rebuild, (type(self), self._arguments()), state

    def __repr__(self) -> str:
        keywords = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({keywords})"


def units_of(arguments: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The units of the lifetimes among some named arguments, as `shared_unit` takes them."""
    for name, value in arguments.items():
        if isinstance(value, Lifetime):
            if value._unit:
                yield name, value._unit
        elif isinstance(value, tuple | Mapping):
            for key, each in enumerate(value) if isinstance(value, tuple) else value.items():
                if isinstance(each, Lifetime) and each._unit:
                    yield f"{name}[{key!r}]", each._unit


def _rebuild(kind: type[Lifetime], arguments: dict[str, Any]) -> Lifetime:
    """Stored pickles call this by its module and name."""
    return kind(**arguments)


def shaped_like(x: Any, result: "NDArray[np.float64]") -> Any:
    """`result` as a float if `x` is a scalar, and as a Series if `x` is one."""
    if not result.ndim:
        return float(result)
    series = loaded("pandas", "Series")
    if isinstance(x, series):
        return series(result, index=x.index, name=x.name, copy=False)
    return result


def buffers(x: Any) -> "tuple[NDArray[np.float64], NDArray[np.float64]]":
    """The input, flat, and an array of its shape for the result.

    An input that needs converting is converted into the result and then worked on in place.
    """
    try:
        given = np.asarray(x)
        if given.dtype.kind == "O":
            numbers = [v if isinstance(v, float) else number("a value", v) for v in given.flat]
            given = np.reshape(numbers, given.shape)
        if given.dtype.kind not in "fiub":
            raise TypeError(f"got {x!r:.60}")
    except (TypeError, ValueError) as error:
        raise ModelError(f"times and probabilities must be real numbers: {error}") from None
    result = np.empty(given.shape)
    if isinstance(x, np.ndarray) and hasattr(x, "mask"):  # masked entries give NaN
        given = np.where(x.mask, math.nan, given)
    if given.dtype != result.dtype or not given.flags.carray:
        result[...] = given
        given = result
    return given.ravel(), result


def as_lifetime(x: object) -> Lifetime:
    """Another library's distribution or fitted model as a lifetime.

    Any argument that takes a lifetime does this by itself. A family that fastrel has becomes that law. Any
    other is copied and called back, at the speed of its own code.

    Parameters
    ----------
    x : object
        A continuous SciPy distribution, a parametric fitted model of surpyval, reliability or lifelines, or
        a Lifetime, which is returned as it is.

    Returns
    -------
    Lifetime
        In the unit of time of `x`. Any probability below time zero has failed at zero.

    Raises
    ------
    ModelError
        For a step function such as Kaplan-Meier's, a discrete distribution, a regression whose covariates
        are not fixed, or an array of distributions.

    Examples
    --------
    >>> from scipy import stats
    >>> import fastrel as fr
    >>> fr.as_lifetime(stats.weibull_min(2, scale=1000))
    Weibull(shape=2, scale=1000)
    """
    return x if isinstance(x, Lifetime) else Lifetime._from_foreign(x)


def as_lifetimes(name: str, items: Any) -> tuple[Lifetime, ...]:
    """A list of one or more lifetimes, given as the argument `name`."""
    if isinstance(items, str | dict | set) or not hasattr(items, "__iter__"):
        raise ModelError(f"{name} must be a list of lifetimes, not {items!r:.60}")
    given = list(items)
    converted: dict[int, Lifetime] = {}  # a foreign model that is repeated stays one lifetime
    for position, item in enumerate(given):
        try:
            converted[id(item)] = as_lifetime(converted.get(id(item), item))
        except ModelError as error:
            raise ModelError(f"{name}[{position}]: {error}") from None
    if not given:
        raise ModelError(f"{name} must hold at least one lifetime")
    return tuple(converted[id(item)] for item in given)
