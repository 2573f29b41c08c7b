"""fastrel table: print or write the tables of a study or a fault tree."""

import argparse
import os
from typing import Any

from fastrel import ModelError
from fastrel.cli.draws import add_draws_arguments, seed_of
from fastrel.cli.model import WITH_REPAIRS, add_model_arguments, naming, open_sources, study_of, tell_unit
from fastrel.cli.streams import write_out
from fastrel.cli.times import add_times_argument
from fastrel.io.tables import FOR_PEOPLE, render

_OF_FIRST_FAILURE = ("mttf", "survival", "fractiles", "sref", "mref", "crossings")
_OF_DRAWS = ("sensitivity", "chance_best")
_WITHOUT_INTERVALS = ("crossings", "importance")
_TABLES = (*_OF_FIRST_FAILURE, *WITH_REPAIRS, "importance", "probability", *_OF_DRAWS)
_FORMATS = {
    ".txt": "text",
    ".csv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".tex": "latex",
    ".xlsx": "xlsx",
}

_DESCRIPTION = """\
Print or write tables. Without --table, a study gives its mean lives, fractiles
and both kinds of factor; a fault tree gives the probability of its top event
and the importance of each event; a model with repaired parts gives its
availability and the factors that match it, in the long run or at --time.

With --draws, each value becomes its mean, low (5%), median and high (95%) over
draws of the model's uncertain parameters. The tables sensitivity (which
parameters matter) and chance_best (how often each design wins) need --draws."""
_EXAMPLES = """\
examples:
  fastrel example lindley | fastrel table -
  fastrel table radar.toml --table mref --format csv
  fastrel table radar.toml --table survival --time 0.25,0.5,1
  fastrel table radar.toml --out study.xlsx
  fastrel table parts.csv
  fastrel table parts.csv --structure "series(parallel(a, b), *)"
  fastrel table parts.csv --repair          with its MTTR column
  fastrel table tree.xml events.xml --time 8760
  fastrel table tree.xml --draws 4096       with intervals, from its deviates
  fastrel table parts.csv --draws 4096 --table sensitivity"""


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "table", help="print or write the tables of a model", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    add_model_arguments(parser)
    parser.add_argument(
        "--table",
        action="append",
        choices=_TABLES,
        metavar="NAME",
        help=f"{', '.join(_TABLES)}; may be repeated",
    )
    add_times_argument(
        parser, "survival, availability, aref, importance, probability, sensitivity and chance_best"
    )
    add_draws_arguments(parser)
    parser.add_argument(
        "--format",
        choices=list(_FORMATS.values()),
        metavar="FORMAT",
        help=f"{', '.join(_FORMATS.values())} (default: by the ending of --out, or text)",
    )
    parser.add_argument("--out", default="-", metavar="FILE", help="write to FILE, not to standard output")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from fastrel.cli.contents import Contents
    from fastrel.io.loading import is_fault_tree

    form = args.format or _FORMATS.get(os.path.splitext(args.out)[1].lower(), "text")
    if form == "xlsx" and args.out == "-":
        raise ModelError("--format xlsx needs --out FILE")
    seed = seed_of(args)
    for name in args.table or ():
        if name in _OF_DRAWS and not args.draws:
            raise ModelError(f"--table {name} needs --draws N, such as --draws 4096")
        if name in _WITHOUT_INTERVALS and args.draws:
            raise ModelError(f"the {name} table has no intervals: ask for it without --draws")
    sources = open_sources(args)
    study = study_of(sources, args, args.table or ())
    from_tree, for_people = args.structure is None and is_fault_tree(sources[0]), form in FOR_PEOPLE
    contents = Contents(study, args.time, from_tree)
    try:
        if args.draws:
            from fastrel.cli.intervals import Intervals

            contents = Intervals(study, args.time, from_tree, args.draws, seed)
            tables = contents.tables(args.table, for_people)
        else:
            tables = contents.chosen(args.table) if args.table else contents.overview(compact=for_people)
    except ModelError as error:
        raise naming(sources, error) from None
    write_out(args.out, render(tables, form))
    if not (for_people and tables[0].title) and not contents.is_unit_clear:
        tell_unit(study.system)
