"""The MODEL argument that several subcommands share."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from fastrel import ModelError
from fastrel.cli.streams import tell

if TYPE_CHECKING:
    from fastrel.equivalence import Study
    from fastrel.io.source import Source
    from fastrel.system import System

WITH_REPAIRS = ("availability", "aref")  # the tables that need a sheet's repair and test columns


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        nargs="+",
        help="a model file (TOML or JSON), a parts sheet (CSV, TSV or xlsx), or the files of "
        "an Open-PSA model; - reads standard input",
    )
    parser.add_argument(
        "--structure",
        metavar="EXPR",
        help='the structure of a parts sheet, such as "series(parallel(a, b), *)", where * stands for the '
        "parts that are not named elsewhere (default: all parts in series)",
    )
    parser.add_argument("--top", metavar="GATE", help="the top event of an Open-PSA model that has several")
    parser.add_argument(
        "--repair", action="store_true", help="use the MTTR and test-interval columns of a parts sheet"
    )


def open_sources(args: argparse.Namespace) -> "list[Source]":
    from fastrel.io.source import Source

    if "-" in args.model and sys.stdin is None:
        raise ModelError("standard input is closed")
    return [
        Source("standard input", sys.stdin.buffer) if name == "-" else Source(name) for name in args.model
    ]


def study_of(sources: "list[Source]", args: argparse.Namespace, tables: Iterable[str] = ()) -> "Study":
    """The study, with a sheet's repairs if --repair or one of the `tables` asks for them."""
    from fastrel.io.loading import read_study
    from fastrel.io.sheets.parts.upkeep import RepairColumns
    from fastrel.io.source import read_as

    needing = next((table for table in tables if table in WITH_REPAIRS), None)
    repairs = RepairColumns(use=args.repair or bool(needing), require=args.repair)
    study = read_study(sources, args.structure, args.top, repairs)
    if args.out != "-" and (label := read_as(args.out)):
        raise ModelError(f"--out {args.out} would overwrite the model, which is read from {label}")
    columns, handle = "; ".join(repairs.found), study.system._handle
    if columns and not repairs.use:
        tell(f"note: repairs and tests are left out ({columns}); --repair or --table availability uses them")
    elif columns and needing and not args.repair:
        tell(f"note: --table {needing} brings in repairs and tests ({columns})")
    elif needing and handle.is_lifetime and not handle.repaired:
        tell("note: no part is repaired, so availability is the probability of never having failed")
    return study


def naming(sources: "list[Source]", error: ModelError) -> ModelError:
    """`error`, behind the name of the model's file unless it starts with one."""
    is_named = str(error).startswith(tuple(f"{source.label}, " for source in sources))
    return error if is_named else ModelError(f"{sources[0].label}: {error}")


def tell_unit(system: "System") -> None:
    """For output that has no title in which to give it."""
    if system.time_unit:
        tell(f"note: times are in {system.time_unit}")
