"""The questions on something that is repaired. src_c/repair/questions.c answers them."""

import math
from typing import TYPE_CHECKING, Any

from fastrel._kernels import core
from fastrel._threads import run_in_threads
from fastrel.lifetimes.base import Lifetime, buffers, shaped_like

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Maintained(Lifetime):
    """A repaired part or a system. As a lifetime, it is the time to its first failure."""

    def availability(self, t: "ArrayLike" = math.inf, *, workers: int | None = None) -> Any:
        """The probability of working at time `t`, with repairs going on.

        Parameters
        ----------
        t : float or array_like, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            A probability, accurate however small.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=990), fr.Exponential(mean=10))
        >>> round(pump.availability(), 6), pump.availability([0, 10]).round(4).tolist()
        (0.99, [1.0, 0.9936])
        """
        return self._answer(core.AVAILABILITY, t, workers)

    def unavailability(self, t: "ArrayLike" = math.inf, *, workers: int | None = None) -> Any:
        """The probability of being down at time `t`, with repairs going on.

        Parameters
        ----------
        t : float or array_like, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            A probability, accurate however small.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=1e6), fr.Exponential(mean=1))
        >>> f"{fr.System(fr.parallel('a', 'b', 'c'), pump).unavailability():.3g}"
        '1e-18'
        """
        return self._answer(core.UNAVAILABILITY, t, workers)

    def failure_frequency(self, t: "ArrayLike" = math.inf, *, workers: int | None = None) -> Any:
        """The expected number of failures per unit of time, at time `t`.

        Parameters
        ----------
        t : float or array_like, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.
        workers : int, optional
            The most threads to use.

        Returns
        -------
        float or array
            Per unit of time, up or down. At a jump it is the limit from the right.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=990), fr.Exponential(mean=10))
        >>> round(pump.failure_frequency(), 9)
        0.001
        """
        return self._answer(core.FAILURE_FREQUENCY, t, workers)

    def mean_availability(self, t: "ArrayLike") -> Any:
        """The expected share of the time from 0 to `t` in which it works.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time. inf is the long run.

        Returns
        -------
        float or array
            From 0 to 1, accurate however small.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=990), fr.Exponential(mean=10))
        >>> round(pump.mean_availability(100), 4)
        0.991
        """
        return self._answer(core.MEAN_AVAILABILITY, t)

    def mean_unavailability(self, t: "ArrayLike") -> Any:
        """The expected share of the time from 0 to `t` in which it is down: the PFDavg of IEC 61508.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time. inf is the long run.

        Returns
        -------
        float or array
            From 0 to 1, accurate however small.

        Examples
        --------
        >>> import fastrel as fr
        >>> valve = fr.Inspected(fr.Exponential(rate=5e-6), interval=8760)
        >>> round(valve.mean_unavailability(8760), 5)
        0.02158
        """
        return self._answer(core.MEAN_UNAVAILABILITY, t)

    def expected_failures(self, t: "ArrayLike") -> Any:
        """The expected number of failures from time 0 to `t`, with any at time 0.

        Parameters
        ----------
        t : float or array_like
            In the model's unit of time. inf is the long run.

        Returns
        -------
        float or array
            A count. In the long run it is inf, unless the failures come to an end.

        Examples
        --------
        >>> import fastrel as fr
        >>> lamp = fr.Repairable(fr.Exponential(mean=100), fr.Fixed(reliability=0))  # replaced at once
        >>> round(lamp.expected_failures(250), 6)
        2.5
        """
        return self._answer(core.EXPECTED_FAILURES, t)

    def mean_up_time(self) -> float:
        """The mean time from a restoration to the next failure, in the long run.

        Returns
        -------
        float
            In the model's unit of time: availability over failure frequency.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=990), fr.Exponential(mean=10))
        >>> round(fr.System(fr.series("a", "b"), pump).mean_up_time(), 6)
        495.0
        """
        return float(self._answer(core.MEAN_UP_TIME, math.inf))

    def mean_down_time(self) -> float:
        """The mean time from a failure to the next restoration, in the long run.

        Returns
        -------
        float
            In the model's unit of time: unavailability over failure frequency.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=990), fr.Exponential(mean=10))
        >>> round(fr.System(fr.parallel("a", "b"), pump).mean_down_time(), 6)
        5.0
        """
        return float(self._answer(core.MEAN_DOWN_TIME, math.inf))

    def _answer(self, question: int, t: Any, workers: int | None = 1) -> Any:
        handle = self._handle
        times, result = buffers(t)
        flat = result.ravel()
        # The long run alone needs no curve over time, which may take long to make.
        shared = workers != 1 and flat.size > 15 and times.min() != math.inf
        run_in_threads(
            lambda start, stop: core.answer(handle, question, times[start:stop], flat[start:stop]),
            flat.size,
            core.curve(handle, False).nanoseconds(core.SF) if shared else 0,
            workers,
        )
        return shaped_like(t, result)
