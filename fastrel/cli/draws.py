"""The --draws and --seed arguments, which ask for intervals from the model's own uncertainty."""

import argparse
from functools import partial
from typing import TYPE_CHECKING

from fastrel import ModelError

if TYPE_CHECKING:
    from fastrel.equivalence import Study
    from fastrel.uncertainty import Spread

_SEED = 0


def add_draws_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--draws",
        type=partial(_whole, 2),
        metavar="N",
        help="give intervals, from N draws of the parameters that the model calls uncertain; a power of 2, "
        "such as 4096, is best",
    )
    parser.add_argument(
        "--seed",
        type=partial(_whole, 0),
        metavar="S",
        help=f"the seed of the draws (default: {_SEED}, so that a run can be repeated)",
    )


def _whole(least: int, text: str) -> int:
    if not text.isdecimal() or int(text) < least:
        raise argparse.ArgumentTypeError(f"it must be a whole number from {least}, not {text!r}")
    return int(text)


def seed_of(args: argparse.Namespace) -> int:
    if args.draws is None and args.seed is not None:
        raise ModelError("--seed needs --draws N; without it nothing is drawn")
    return _SEED if args.seed is None else int(args.seed)


def spread_of(study: "Study", draws: int, seed: int) -> "Spread":
    from fastrel._checks import whole
    from fastrel._limits import MAX_DRAWS
    from fastrel.lifetimes.uncertain.marks import Survey

    if not any(map(Survey().holds, (study.system, *study.methods))):
        raise ModelError(
            "--draws needs a model that states its uncertainty, and this one states none: add an "
            "error_factor column to a parts sheet, an [[uncertain]] table to a model file, or a deviate such "
            "as <lognormal-deviate> to an Open-PSA file"
        )
    from fastrel.uncertainty import propagate

    return propagate(study, n=whole("--draws", draws, 2, MAX_DRAWS), rng=seed)
