"""`best_designs`: checks the options, finds the front, and settles what rounding leaves open."""

import math
import sys
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fastrel._checks import number, whole
from fastrel._errors import ModelError
from fastrel._limits import DEFAULT_SEARCH_STEPS
from fastrel._watch import warns_once
from fastrel.equivalence.designs.availability import availability_front, shares
from fastrel.equivalence.designs.front import Front, Indices, Limits
from fastrel.equivalence.designs.mean import mean_front
from fastrel.equivalence.designs.mission import Measure, mission_front
from fastrel.equivalence.methods import (
    ImprovedLaws,
    Method,
    check_cost,
    check_method,
    check_units,
    distinct_labels,
)
from fastrel.equivalence.sets import check_system, quoted
from fastrel.equivalence.tables import Array, frame
from fastrel.lifetimes import Lifetime
from fastrel.structure.names import as_name, in_order
from fastrel.system import System

if TYPE_CHECKING:
    import pandas as pd

_SAME_COST = 1e-13  # relative: 0.1 + 0.2 is within a budget of 0.3, and costs the same as 0.3
_SAME_VALUE = 1e-12  # relative, in the mean or the cumulative hazard, beyond the error of the laws
_ROUNDING = 2e-15  # relative, in a product of reliabilities


class Option(NamedTuple):
    cost: float
    method: Method
    law: Lifetime


@warns_once
def best_designs(
    system: System,
    options: Any,
    budget: float = math.inf,
    time: float | None = None,
    *,
    max_steps: int = DEFAULT_SEARCH_STEPS,
) -> "pd.DataFrame":
    """The exact cost-benefit front: the designs within a budget that beat all that cost no more.

    Parameters
    ----------
    system : System
        The system as it is. It must be coherent.
    options : list of (name, method, cost), or DataFrame of those columns
        The improvements on offer. A design takes at most one for each component.
    budget : float, default inf
        The most that a design may cost, in the unit of the costs.
    time : float, optional
        The mission time, in the model's unit of time. By default designs are valued by their MTTF.
        If parts are repaired, they are valued by their availability at `time`, by default in the long run.
    max_steps : int, default 200_000_000
        The most work that the search may do.

    Returns
    -------
    DataFrame
        The columns design, cost and value, cheapest first. The value is the MTTF, or the survival
        at `time`. A design is text such as "a: hot; b: cold", or "original". If parts are repaired, the
        columns availability and unavailability take the place of value.

    Raises
    ------
    ModelError
        If the search needs more than `max_steps`. The message says how far it got.

    Examples
    --------
    >>> import fastrel as fr
    >>> pump = fr.System("pump", fr.Exponential(mean=100))
    >>> options = [("pump", fr.Hot(), 10), ("pump", fr.Reduce(0.8), 20), ("pump", fr.Cold(), 30)]
    >>> fr.best_designs(pump, options).round(3)
           design  cost  value
    0    original   0.0  100.0
    1   pump: hot  10.0  150.0
    2  pump: cold  30.0  200.0
    """
    handle = check_system(system)._handle
    if not system._compiled.coherent:
        raise ModelError("best_designs needs a coherent system: a better part must never hurt")
    is_repaired = handle.repaired or not handle.is_lifetime
    budget = math.inf if budget is None else number("budget", budget)
    if budget < 0:
        raise ModelError(f"budget must not be negative, not {budget!r}")
    if time is not None and (time := number("time", time)) < 0:
        raise ModelError(f"time must not be negative, not {time!r}")
    limits = Limits(budget * (1 + _SAME_COST), whole("max_steps", max_steps, 1, sys.maxsize))
    offered = _affordable_options(system, options, limits.budget)
    check_units(system, (option.method for own in offered.values() for option in own))

    # Each component's first choice is to stay as it is.
    costs = {name: np.array([0.0, *(option.cost for option in own)]) for name, own in offered.items()}
    laws = {name: [system._own_law(name), *(option.law for option in own)] for name, own in offered.items()}
    error = _SAME_VALUE + 2 * max([0.0, *(law._handle.error for own in laws.values() for law in own)])
    if is_repaired:
        front, doubt = availability_front(system, costs, laws, math.inf if time is None else time, limits)
        noise = (error + 2 * doubt) * front.values
    elif time is None:
        front = mean_front(system, costs, laws, limits)
        noise = error * front.values
    else:
        front = mission_front(system, costs, laws, Measure(time), limits)
        hazards = -np.log(np.maximum(front.values, sys.float_info.min))
        noise = (_ROUNDING + error * hazards) * front.values
    rows = _clear_gains(front, noise)
    total = np.array([min(float(f"{cost:.15g}"), budget) for cost in front.costs[rows].tolist()])
    columns = {"design": _labels(front, rows, offered), "cost": total}
    if is_repaired:
        up, down = shares(front.values[rows])
        return frame({**columns, "availability": up, "unavailability": down})
    table = frame({**columns, "value": front.values[rows]})
    if time is None and system.time_unit:
        table.attrs["time_unit"] = system.time_unit  # of the values, for `plot.front`
    return table


def _affordable_options(system: System, options: Any, budget: float) -> dict[str, list[Option]]:
    """The options of each component that has any, cheapest first, in the order of the system's names."""
    if hasattr(options, "itertuples"):
        options = options.itertuples(index=False)
    improved = ImprovedLaws()
    offered: dict[str, list[Option]] = {name: [] for name in system.names}
    for position, option in enumerate(in_order(options, "options")):
        try:
            if not isinstance(option, tuple | list) or len(option) != 3:
                raise ModelError(f"an option must be (name, method, cost), not {option!r:.60}")
            name, cost = as_name(option[0]), check_cost(option[2])
            law, method = system._own_law(name), check_method(option[1])._for_set([name])._for_name(name)
            if cost <= budget:
                offered[name].append(Option(cost, method, improved.of(name, law, method)))
        except ModelError as error:
            raise ModelError(f"options[{position}]: {error}") from None
    return {name: sorted(own, key=lambda option: option.cost) for name, own in offered.items() if own}


def _clear_gains(front: Front, noise: Array) -> Indices:
    """The rows left once differences in cost or in value that are only rounding count as ties."""
    costs, values = front.costs.tolist(), front.values.tolist()
    rows = [0]
    for row in range(1, len(costs)):
        if values[row] > values[rows[-1]] + noise[rows[-1]]:
            if costs[row] <= costs[rows[-1]] * (1 + _SAME_COST):
                rows.pop()
            rows.append(row)
    return np.array(rows)


def _labels(front: Front, rows: Indices, offered: dict[str, list[Option]]) -> Any:
    methods = list(dict.fromkeys(option.method for own in offered.values() for option in own))
    label = dict(zip(methods, distinct_labels(methods), strict=True))
    choices = dict(front.choices(rows))
    columns = []
    for name, own in offered.items():
        words = ["", *(f"{quoted(name, ':;')}: {label[option.method]}" for option in own)]
        columns.append(np.array(words, dtype=object)[choices[name]])
    designs = ["; ".join(filter(None, taken)) or "original" for taken in zip(*columns, strict=True)]
    return np.array(designs or ["original"], dtype=object)
