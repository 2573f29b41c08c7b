"""Repaired parts in words."""

from collections.abc import Callable

from fastrel.display.text import counted, span
from fastrel.lifetimes import Fixed, Inspected, Lifetime, Repairable
from fastrel.lifetimes.repair import as_repaired_part


def caption(law: Lifetime) -> tuple[str, ...]:
    """The line under a component's name in a diagram, if it needs one."""
    part = as_repaired_part(law)
    if isinstance(part, Repairable) and part.units > 1:
        return (f"{part.active:,} of {part.units:,}, repaired",)
    return () if part is None else ("proof-tested" if isinstance(part, Inspected) else "repaired",)


def in_words(law: Lifetime, named: Callable[[object], str], unit: str | None) -> str:
    """A component's lifetime, in which `named` gives the text of each law."""
    if not isinstance(law, Repairable | Inspected):
        return named(law)
    words = [f"life {named(law.life)}"]
    if isinstance(law, Inspected):
        words.append(f"tested every {span(f'{law.interval:,.6g}', unit)}")
        words += [] if law.first is None else [f"first at {span(f'{law.first:,.6g}', unit)}"]
        words += [] if law.coverage == 1 else [f"a test finds a failure with probability {law.coverage!r}"]
    elif law.units > 1:
        spares = law.standby if isinstance(law.standby, str) else f"warm, with life {named(law.standby)}"
        words.insert(0, f"{law.active:,} of {law.units:,} units needed")
        words += [f"spares {spares}"] * (law.units > law.active)
        words += [] if law.switch == 1 else [f"a changeover succeeds with probability {law.switch!r}"]
        words.append("a crew for each unit" if law.crews is None else counted(law.crews, "crew"))
    is_instant = law.repair is None or (isinstance(law.repair, Fixed) and law.repair.reliability == 0)
    return "; ".join([*words, "repaired at once" if is_instant else f"repair time {named(law.repair)}"])
