"""Finds a model's unit of time, and the conversions that its declared units call for.

Units are followed through the arithmetic. If the model is consistent as written, for some unit of the
mission time, nothing is converted. Otherwise time is in hours, and a value is converted where it meets one
in another unit or becomes a plain number, so that no chain of parameters converts it twice. Where the model's
own factors may or may not convert, it is read as written, with a warning.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

from fastrel._errors import ModelError, warn
from fastrel._units import HOURS_IN
from fastrel.io.openpsa.definitions import Definition, Definitions
from fastrel.io.openpsa.elements import Element, within
from fastrel.io.openpsa.expressions import Expressions, operands
from fastrel.io.openpsa.quantities import HOURS, PER, PLAIN, TYPES, Quantity, bounded_exp, read_unit
from fastrel.io.openpsa.traversal import Step, Traversal

# The dimension in time of each argument of a built-in law, by its tag and its count of arguments.
_LAWS = {
    ("exponential", 2): (-1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("periodic-test", 4): (-1, 1, 1, 1),
    ("periodic-test", 5): (-1, -1, 1, 1, 1),
    ("periodic-test", 11): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1),
}
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_ALIKE = ("add", "sub", "mean", "min", "max", "mod", "abs", "neg", "uniform-deviate")
_SPANS = (*map(float, HOURS.values()), 8766.0, 8784.0)  # in hours
_LEAST_FIT = 1e-4  # one failure in a billion years
_HIGHEST_POWER = 20  # of a unit that can be converted

Operand = tuple[Element, Quantity]


class _Inconsistent(Exception):
    """The model needs a conversion."""


class _Doubt(Exception):
    """It cannot be told whether the model converts by hand."""

    def __init__(self, element: Element, question: str) -> None:
        super().__init__(
            f"{element.place}: it cannot be told whether {question}, so the model is read as written and no "
            "unit is converted; give each rate and time a parameter that states its true unit"
        )


def _expressions(definition: Definition) -> list[Element]:
    """Those of a basic event, or of its common-cause group."""
    if not definition.group:
        return definition.element.children
    holders = [x for x in within([definition.group.element]) if x.tag in ("distribution", "factor")]
    return [expression for holder in holders for expression in holder.children]


class _Declarations:
    """The unit of each parameter, whether its definition states it or a reference does."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.of_parameter: dict[Definition, Element] = {}
        self.of_time: dict[str, Element] = {}
        parameters = definitions.parameters.by_name.values()
        for parameter in parameters:
            if read_unit(parameter.element.attributes.get("unit", "")):
                self.of_parameter[parameter] = parameter.element
        for owner in (*parameters, *definitions.groups, *definitions.events.by_name.values()):
            for element in () if owner.kind == "gate" else within(owner.element.children):
                if "unit" in element.attributes and (unit := read_unit(element.attributes["unit"])):
                    if element.tag == "system-mission-time":
                        self.of_time.setdefault(unit[0] if unit[1] == 1 else "", element)
                    elif element.tag == "parameter":
                        if meant := definitions.parameters.meanings(element.text("name"), owner.scope):
                            self._state(meant[0], element)
                    else:
                        raise element.error(f"<{element.tag}> takes no unit; state it on a parameter")
        statements = [*self.of_parameter.values(), *self.of_time.values()]
        self.units = {(read_unit(x.attributes["unit"]) or ("", 0))[0]: x for x in statements}
        if "" in self.of_time:
            element = self.of_time[""]
            raise element.error(f"the mission time cannot have the unit {element.attributes['unit']!r}")

    def _state(self, parameter: Definition, reference: Element) -> None:
        first = self.of_parameter.setdefault(parameter, reference)
        here, there = reference.attributes["unit"], first.attributes["unit"]
        if read_unit(here) != read_unit(there):
            raise reference.error(f"{parameter} has the unit {here} here, but {there} at {first.place}")


class _Reading:
    """One walk over the expressions: as written, with the mission time in `unit`; or `converting`."""

    def __init__(self, declarations: _Declarations, unit: str, converting: bool = False) -> None:
        self._declarations, self._unit, self._converting = declarations, unit, converting
        self._as_written = Expressions(declarations.definitions, {})
        self._traversal = Traversal(self._step)
        self.conversions: dict[Element, Fraction] = {}
        self.declared: set[str] = set()  # the units of time that it has met
        self.by_hand = False  # whether the model's own arithmetic changes a unit
        self.rescales_time = False  # whether it may do so to the mission time, in some unknown way
        self.guess: Element | None = None  # a rate or a time that states no unit

    def read(self, needed: Iterable[Definition] = ()) -> None:
        """Walks every basic event, so that the top event does not change the unit."""
        events = self._declarations.definitions.events.by_name.values()
        owners = {event.group or event for event in needed}
        for owner, event in {x.group or x: x for x in events if x.kind == "basic-event"}.items():
            try:
                for element in _expressions(event):
                    self._number(element, self._traversal.evaluate(element, owner))
            except ModelError:
                if owner in owners:
                    raise

    def _step(self, element: Element, owner: Definition) -> Step[Quantity]:
        tag = element.tag
        if tag == "parameter":
            parameter = self._declarations.definitions.parameters.find(element, tag, owner.scope)
            return self._parameter(element, parameter, (yield parameter))
        if tag == "system-mission-time":
            return self._mission_time(element)
        given = []
        for argument in operands(element, owner):
            given.append((argument, (yield argument)))
        is_timed = any(quantity.is_timed for _, quantity in given)
        result = self._operate(tag, given, owner)
        is_count = not result.powers and any(quantity.is_count for _, quantity in given)
        return result._replace(is_timed=is_timed, is_count=is_count)

    def _operate(self, tag: str, given: list[Operand], owner: Definition) -> Quantity:
        alike: Sequence[int] = ()  # the arguments that are in the unit of the result
        if tag in ("mul", "div"):
            return self._product(given, -1 if tag == "div" else 1, owner)
        if tag in ("pow", "sqrt") and given[0][1].dimension:
            return self._power(given, owner)
        if tag == "normal-deviate":
            return self._normal(given[0][1], *given[1])
        if dimensions := _LAWS.get((tag, len(given))):
            self._law(given, dimensions, owner)
            return PLAIN
        if tag in _ALIKE or tag in _COMPARISONS or (tag in ("ceil", "floor") and given[0][1].dimension):
            alike = range(len(given))
        elif tag in ("ite", "switch"):
            alike = [*range(1, len(given), 2), len(given) - 1]
        elif tag in ("histogram", "gamma-deviate", "lognormal-deviate"):
            alike = {"histogram": range(2, len(given), 2), "gamma-deviate": [1]}.get(tag, [0])
        for position in sorted(set(range(len(given))).difference(alike)):
            self._number(*given[position])
        result = self._common([given[position] for position in alike], owner)
        return PLAIN if tag in _COMPARISONS else result

    def _normal(self, mean: Quantity, element: Element, deviation: Quantity) -> Quantity:
        """Brings the deviation to the mean's unit. Only draws feel that, so it is done in any reading."""
        if mean.powers and deviation.powers and mean.dimension == deviation.dimension:
            powers = deviation.times(mean, -1).powers
            if powers and max(map(abs, powers.values())) <= _HIGHEST_POWER:
                self.conversions[element] = Fraction(
                    math.prod(HOURS[x] ** Fraction(powers[x]) for x in powers)
                )
        return mean

    def _parameter(self, reference: Element, parameter: Definition, quantity: Quantity) -> Quantity:
        statement = self._declarations.of_parameter.get(parameter, parameter.element)
        word = statement.attributes.get("unit", "").strip()
        unit, power = read_unit(word) or ("", 0)
        value = self._constant((parameter.element.children[0], quantity), parameter) if word else None
        if unit not in HOURS:
            if quantity.powers or not (unit or word.casefold() in TYPES):
                return quantity
            # A float that is exactly the hours in a year is no proof of a conversion, but is cause for doubt.
            size = abs(value or 1.0)
            is_span = not unit and any(math.isclose(max(size, 1 / size), span) for span in _SPANS)
            return quantity._replace(multiplier=size if is_span else quantity.multiplier, is_count=True)
        self.declared.add(unit)
        stated = Quantity({unit: power}, is_timed=quantity.is_timed)
        if value and not quantity.powers:
            factors = [stated.converted(factor, ("hours", "years")) for factor in self._factors(parameter)]
            if any(factors) or (unit == PER["fit"] and abs(value) < _LEAST_FIT):
                raise _Doubt(parameter.element, f"{parameter} has already been converted from {word}")
        if quantity.dimension != power:
            self._number(reference, quantity)
        elif quantity.powers != {unit: power}:
            self._convert(reference, quantity, unit)
        return stated

    def _factors(self, parameter: Definition) -> list[float]:
        """The numbers by which the expression of a parameter multiplies."""
        products = [x for x in within(parameter.element.children) if x.tag in ("mul", "div")]
        return [
            1 / abs(value) if product.tag == "div" and position else abs(value)
            for product in products
            for position, x in enumerate(product.children)
            if x.tag != "parameter" or not self._traversal.evaluate(x, parameter).is_count
            if (value := self._constant((x, PLAIN), parameter))
        ]

    def _mission_time(self, element: Element) -> Quantity:
        stated = read_unit(element.attributes.get("unit", ""))
        time = Quantity({self._unit: 1}, is_timed=True)
        if not stated:
            return time
        self.declared.add(stated[0])
        if stated[0] != self._unit:
            self._convert(element, time, stated[0])
        return Quantity({stated[0]: 1}, is_timed=True)

    def _constant(self, operand: Operand, owner: Definition) -> float | None:
        element, quantity = operand
        with suppress(ModelError):
            return None if quantity.is_timed else self._as_written.value(element, owner)
        return None

    def _product(self, given: list[Operand], sign: int, owner: Definition) -> Quantity:
        exponents = [1, *[sign] * (len(given) - 1)]
        product, logarithm, factors = PLAIN, 0.0, []
        for operand, exponent in zip(given, exponents, strict=True):
            quantity = operand[1]
            product = product.times(quantity._replace(multiplier=1.0), exponent)
            if quantity.powers or quantity.is_count:
                logarithm += exponent * math.log(quantity.multiplier)
            elif value := self._constant(operand, owner):
                factors.append(exponent * math.log(abs(value)))
        if not product.dimension:
            self._check_clocks(given)
        if not product.powers:
            multiplier = bounded_exp(logarithm + sum(factors))
            for (element, quantity), exponent in zip(given, exponents, strict=True):
                if quantity.powers and not quantity.is_timed and product.is_timed:
                    self._check_factor(
                        element, PLAIN.times(quantity, exponent)._replace(multiplier=multiplier)
                    )
            for factor in factors if product.is_timed else ():
                if Quantity({"years": 1}).converted(bounded_exp(abs(factor)), ["hours"]):
                    self._check_clocks([(given[0][0], Quantity({self._unit: 1}, bounded_exp(factor), True))])
            return product._replace(multiplier=multiplier) if any(x.is_count for _, x in given) else product
        units = dict.fromkeys(("hours", "years", PER["fit"], *sorted(self.declared)))
        for factor in factors:
            converted = product.converted(bounded_exp(factor), units)
            if not converted:
                logarithm += factor
                if converted := product.converted(bounded_exp(logarithm), units):
                    logarithm = 0.0
            self.by_hand |= converted is not None
            product = converted or product
        return product._replace(multiplier=bounded_exp(logarithm)) if product.powers else product

    def _check_clocks(self, given: list[Operand]) -> None:
        for element, quantity in given:
            if quantity.is_rescaled_clock():
                self.rescales_time = True
                if self._converting:
                    raise _Doubt(element, f"the factor {quantity.multiplier:.6g} converts the mission time")

    def _check_factor(self, element: Element, quantity: Quantity) -> None:
        if not self._converting:
            self.rescales_time |= quantity.converted(quantity.multiplier, ("hours", "years")) is not None
            return
        units = quantity.powers if len(quantity.powers) > 1 else self._declarations.units.keys() | {"hours"}
        if quantity.may_be_in([unit for unit in units if unit in HOURS]):
            raise _Doubt(element, f"the factor {quantity.multiplier:.6g} converts this value from {quantity}")

    def _power(self, given: list[Operand], owner: Definition) -> Quantity:
        element, base = given[0]
        exponent = self._constant(given[1], owner) if given[1:] else 0.5
        if given[1:]:
            self._number(*given[1])
        if self._converting or exponent is None:
            if base.powers.keys() != {self._unit}:
                self._convert(element, base, self._unit)
            base = Quantity({self._unit: base.dimension})
        return PLAIN.times(base._replace(multiplier=1.0), exponent or 0.0)

    def _law(self, given: list[Operand], dimensions: Sequence[int], owner: Definition) -> None:
        """Brings the rates and times of a built-in law to one unit."""
        stated, plain = [], []
        for (element, quantity), dimension in zip(given, dimensions, strict=True):
            if dimension and quantity.dimension == dimension:
                stated.append((element, quantity))
                continue
            if dimension and quantity.dimension and quantity.multiplier == 1 and self._converting:
                raise _Doubt(element, f"this value, in {quantity}, has been converted")
            self._number(element, quantity)
            if dimension and self._constant((element, quantity), owner) != 0:
                plain.append(element)
        self._check_clocks(stated)
        for operand in stated:
            self._check_factor(*operand)
        units = {unit for _, quantity in stated for unit in quantity.powers}
        if len(units) > 1 or (plain and units & set(PER.values())):
            for element, quantity in stated:
                self._convert(element, quantity, "hours")
        self._beside(plain, units.difference(PER.values()))

    def _common(self, given: list[Operand], owner: Definition) -> Quantity:
        """Brings values that are added, compared or chosen among to one unit, and gives that."""
        stated = [operand for operand in given if operand[1].powers]
        if len(given) == 1 or not stated:
            return given[0][1] if given else PLAIN
        first = stated[0][1]
        if not first.dimension or any(quantity.dimension != first.dimension for _, quantity in stated):
            for operand in stated:
                self._number(*operand)
            return PLAIN
        units = {unit for _, quantity in stated for unit in quantity.powers}
        self._beside([x[0] for x in given if not x[1].powers and self._constant(x, owner) != 0], units)
        if len(units) == 1:
            return max((quantity for _, quantity in stated), key=lambda x: abs(math.log(x.multiplier)))
        for element, quantity in stated:
            self._convert(element, quantity, "hours")
        return Quantity({"hours": first.dimension})

    def _beside(self, plain: list[Element], units: set[str]) -> None:
        """Takes rates and times that state no unit to be in hours, unless their neighbours are not."""
        if plain and self._converting:
            if others := sorted(units - {"hours"}):
                raise _Doubt(plain[0], f"this value, which has no unit, counts in {others[0]} or in hours")
            self.guess = self.guess or plain[0]

    def _number(self, element: Element, quantity: Quantity) -> None:
        """Makes it a plain number. Any dimension that is left came from a rate or a time without a unit."""
        units = set(quantity.powers)
        if not quantity.dimension:
            if units:
                self._convert(element, quantity, "hours")
        elif len(units) > 1 or units & set(PER.values()):
            if self._converting and (quantity.multiplier == 1 or (len(units) > 1 and not quantity.is_timed)):
                raise _Doubt(element, f"this value, in {quantity}, has been converted")
            self._beside([element], units.difference(PER.values()))
            self._convert(element, quantity, "hours")
        elif quantity.is_timed:
            self._beside([element], units & self._declarations.of_time.keys())
        elif quantity.multiplier != 1:  # a frequency that is used as it stands stays so
            self._beside([element], units)

    def _convert(self, element: Element, quantity: Quantity, unit: str) -> None:
        if not self._converting:
            raise _Inconsistent
        self._check_factor(element, quantity)
        ratio = Fraction(1)
        for old, power in quantity.powers.items():
            if old != unit and abs(power) > _HIGHEST_POWER:
                raise element.error(f"the unit {quantity} cannot be converted")
            ratio *= Fraction((HOURS[old] / HOURS[unit]) ** Fraction(power))
        self.conversions[element] = self.conversions.get(element, 1) * ratio


def _warn(element: Element, doubt: str) -> None:
    warn(f"{element.place}: {doubt}")


def reconcile(
    definitions: Definitions, needed: list[Definition]
) -> tuple[str | None, dict[Element, Fraction]]:
    """The unit of the whole model's time, and the conversions. Only `needed` events raise errors."""
    declarations = _Declarations(definitions)
    units = declarations.units
    if "" in units and units.keys() & HOURS.keys():
        _warn(units[""], f"the unit {units[''].attributes['unit']!r} is not known, so it is not converted")
    if counts := sorted(declarations.of_time.keys() - HOURS.keys()):
        if len(declarations.of_time) > 1 or units.keys() & HOURS.keys():
            raise declarations.of_time[counts[0]].error(f"the unit {counts[0]} cannot be converted to a time")
        return counts[0], {}
    if not units.keys() & HOURS.keys():
        return None, {}

    try:
        return _choose(declarations, needed)
    except _Doubt as doubt:
        warn(str(doubt))
        return None, {}


def _choose(
    declarations: _Declarations, needed: list[Definition]
) -> tuple[str | None, dict[Element, Fraction]]:
    units = declarations.units
    consistent = None
    for unit in declarations.of_time or dict.fromkeys(
        [*sorted(units.keys() & HOURS_IN.keys()), "hours", "years"]
    ):
        reading = _Reading(declarations, unit)
        with suppress(_Inconsistent):
            reading.read()
            if reading.by_hand or reading.declared <= {unit}:
                if not reading.rescales_time or declarations.of_time:
                    return unit if reading.declared else None, reading.conversions
                consistent = reading
    if consistent:
        return None, consistent.conversions

    reading = _Reading(declarations, "hours", converting=True)
    reading.read(needed)
    if reading.guess and (units.keys() & HOURS_IN.keys()) - {"hours"}:
        _warn(reading.guess, "the model mixes units, and this value has none; it is taken to count in hours")
    return "hours", reading.conversions
