"""fastrel report: one self-contained HTML page about a model."""

import argparse
import os
from typing import Any

from fastrel import ModelError
from fastrel._extras import require
from fastrel.cli.draws import add_draws_arguments, seed_of, spread_of
from fastrel.cli.model import add_model_arguments, naming, open_sources, study_of
from fastrel.cli.streams import write_out
from fastrel.cli.times import parse_times

_DESCRIPTION = """\
Write one HTML page that needs no other file and no network. It says which
improvement gains most and what part quality matches it, then gives the block
diagram, plots and tables. Designs are ranked by mean life, or with --time, and
for a fault tree, by their probability of failure. A model with repaired parts is
ranked by availability, in the long run or at --time. With --draws, the page
also says how sure its answer is, and which parameters are worth measuring."""
_EXAMPLES = """\
examples:
  fastrel report radar.toml --out radar.html
  fastrel example bridge | fastrel report - --out bridge.html
  fastrel report parts.csv --structure "series(pump, parallel(a, b))" --out plant.html
  fastrel report tree.xml --time 720 --out tree.html
  fastrel report tree.xml --draws 4096 --out tree.html"""
_OTHER_FORMATS = {".pdf", ".doc", ".docx", ".odt", ".xlsx", ".csv", ".json", ".md", ".tex", ".png", ".svg"}


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "report",
        help="write a page with the answer, plots and tables",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )
    add_model_arguments(parser)
    parser.add_argument(
        "--time",
        type=parse_times,
        metavar="T",
        help="rank the designs by their probability of being failed at T",
    )
    add_draws_arguments(parser)
    parser.add_argument(
        "--out", required=True, metavar="FILE", help="the page to write; - is standard output"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    require("matplotlib", "The report")

    from fastrel.cli.contents import Contents
    from fastrel.equivalence import Hot, Study
    from fastrel.io.loading import is_fault_tree
    from fastrel.report import page

    seed = seed_of(args)
    if args.time and len(args.time) > 1:
        raise ModelError("a report takes one --time")
    if (suffix := os.path.splitext(args.out)[1].lower()) in _OTHER_FORMATS:
        raise ModelError(
            f"a report is an HTML page, not a {suffix} file: write FILE.html; a browser prints it to PDF"
        )
    sources = open_sources(args)
    study = study_of(sources, args)
    from_tree = args.structure is None and is_fault_tree(sources[0])
    handle = study.system._handle
    if from_tree or (not (handle.is_lifetime or handle.repaired) and study == Study(study.system)):
        study = Study(study.system, methods=Hot())  # the one kind of spare that every event can have
    contents = Contents(study, args.time, from_tree)
    time = contents.mission_times()[0] if args.time or contents.is_tree else None
    title = "" if args.model[0] == "-" else os.path.basename(args.model[0])
    try:
        spread = spread_of(study, args.draws, seed) if args.draws else None
        data = page(study, title, time, from_tree, spread, seed).encode()
    except ModelError as error:
        raise naming(sources, error) from None
    write_out(args.out, data)
