"""What the libraries add to a family, in native terms: a location, and units that fail at once or never."""

from fastrel.lifetimes.adapters.estimates import Estimate, drawn
from fastrel.lifetimes.base import Lifetime
from fastrel.lifetimes.derived import Shifted
from fastrel.lifetimes.laws import Fixed, Uniform, Weibull
from fastrel.lifetimes.mixture import Mixture
from fastrel.lifetimes.uncertain.marks import remade


def located(law: Lifetime, location: float) -> Lifetime:
    """`law`, which starts at zero, moved to start at `location`."""
    if location == 0:
        return law
    if location > 0 and isinstance(law, Weibull):
        return remade(law, {"location": location})
    if location > 0 and isinstance(law, Uniform):
        return Uniform(low=location, high=location + law.high)
    return Shifted(law, location)


def mixed(laws: list[Lifetime], weights: list[float]) -> Lifetime:
    """The mixture of those laws that have any weight. Fitted weights may sum to 1 only roughly."""
    kept = [(law, weight) for law, weight in zip(laws, weights, strict=True) if weight != 0]
    if len(kept) == 1:
        return kept[0][0]
    total = sum(weights)
    shares = [weight / total for _, weight in kept]
    mixture = Mixture([law for law, _ in kept], list(map(float, shares)))
    return remade(mixture, {"weights": tuple(map(drawn, shares))}) if isinstance(total, Estimate) else mixture


def subpopulation(law: Lifetime, *, at_zero: float = 0.0, never: float = 0.0) -> Lifetime:
    """`law` for all but the fractions that fail `at_zero` or `never`."""
    parts = [law, Fixed(reliability=0), Fixed(reliability=1)]
    return mixed(parts, [(1 - never) - at_zero, at_zero, never])
