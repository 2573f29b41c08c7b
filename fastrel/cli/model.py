"""The MODEL argument that several subcommands share."""

import argparse
import os
import sys
from typing import TYPE_CHECKING

from fastrel import ModelError

if TYPE_CHECKING:
    from fastrel.equivalence import Study
    from fastrel.io.source import Source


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
        help='the structure of a parts sheet, such as "series(a, parallel(b, c))"',
    )
    parser.add_argument("--top", metavar="GATE", help="the top event of an Open-PSA model that has several")


def read_model(args: argparse.Namespace) -> "Study":
    return study_of(open_sources(args), args)


def open_sources(args: argparse.Namespace) -> "list[Source]":
    from fastrel.io.source import Source

    if "-" in args.model and sys.stdin is None:
        raise ModelError("standard input is closed")
    out = getattr(args, "out", None)
    for name in args.model:
        if out and os.path.isfile(out) and os.path.isfile(name) and os.path.samefile(name, out):
            raise ModelError(f"--out {out} would overwrite the model")
    return [
        Source("standard input", sys.stdin.buffer) if name == "-" else Source(name) for name in args.model
    ]


def study_of(sources: "list[Source]", args: argparse.Namespace) -> "Study":
    from fastrel.io.loading import read_study

    return read_study(sources, args.structure, args.top)
