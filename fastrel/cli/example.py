"""fastrel example: print a bundled model."""

import argparse
from typing import Any

from fastrel.cli.streams import emit

_EXAMPLES = {
    "radar": "a component in series with a parallel pair, with linear-exponential lives",
    "bridge": "a bridge of five components with modified Weibull lives",
    "series": "three exponential components in series, with switches that can fail",
    "lindley": "a series-parallel system with Lindley lives, and factors on theta",
}


def add_parser(commands: Any) -> None:
    listing = "\n".join(f"  {name:9}{summary}" for name, summary in _EXAMPLES.items())
    parser = commands.add_parser(
        "example",
        help="print a bundled model",
        description=f"Print the model file of a published study:\n\n{listing}",
        epilog="examples:\n  fastrel example radar > radar.toml\n  fastrel example lindley | fastrel table -",
    )
    parser.add_argument("name", metavar="NAME", choices=list(_EXAMPLES), help=", ".join(_EXAMPLES))
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    from importlib import resources

    emit((resources.files("fastrel") / "examples" / f"{args.name}.toml").read_bytes())
