"""fastrel batch: a study for each row of a sheet, written to a folder."""

import argparse
import contextlib
import re
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from fastrel import ModelError
from fastrel._extras import require
from fastrel._threads import worker_count
from fastrel.cli.model import WITH_REPAIRS, add_model_arguments, open_sources, study_of, tell_unit
from fastrel.cli.streams import tell
from fastrel.cli.times import add_times_argument

if TYPE_CHECKING:
    from fastrel.batch.folder import Problem
    from fastrel.batch.job import Job

_SOME_FAILED = 3  # the exit status
_CONNECT_SECONDS = 10
_PLACE = re.compile(r".*?, row \d+, (?=column [A-Z]+)")  # how the sheet's reader starts a message

_DESCRIPTION = """\
Compute one table of a study for each row of a sheet whose columns are
component.parameter, and write it in parts that pandas.read_parquet(DIR) opens
as one table. If a run is cut short, the same command resumes it. A bad row is
reported, the others complete, and the exit status is 3."""
_EXAMPLES = """\
examples:
  fastrel batch radar.toml --sweep scenarios.csv --out factors
  fastrel batch radar.toml --sweep scenarios.xlsx --out lives --table mttf --format csv
  fastrel batch radar.toml --sweep scenarios.csv --out curves --table survival --time 1,2,5
  fastrel batch radar.toml --sweep scenarios.csv --out factors --scheduler tcp://127.0.0.1:8786"""


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "batch", help="run a study for each row of a sheet", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    add_model_arguments(parser)
    parser.add_argument("--sweep", required=True, metavar="SHEET", help="the scenarios: CSV, TSV or xlsx")
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="a new or empty folder, or that of the batch to resume"
    )
    parser.add_argument(
        "--table",
        metavar="NAME",
        help="mttf, survival, fractiles, sref, mref, crossings, availability or aref (default: mref, or aref "
        "if parts are repaired)",
    )
    add_times_argument(parser, "survival, availability and aref")
    parser.add_argument(
        "--format", default="parquet", choices=["parquet", "csv"], help="of the parts (default: parquet)"
    )
    parser.add_argument(
        "--workers", type=int, metavar="N", help="the number of threads (default: every core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from fastrel.batch.job import open_job
    from fastrel.batch.loss import ExecutorLost, explaining
    from fastrel.batch.plan import Plan
    from fastrel.io.sheets.scenarios import Scenarios

    worker_count(args.workers)
    if args.table not in WITH_REPAIRS and (args.table == "survival") == (args.time is None):
        raise ModelError(
            "--table survival needs --time, and no other table takes it but availability and aref"
        )
    if args.out in ("", "-"):
        raise ModelError("--out must name a folder")
    study = study_of(open_sources(args), args, [args.table])
    sheet = Scenarios(args.sweep, study.system)
    plan = Plan(study, sheet.columns, args.table, args.time, sheet.place)
    with _client(args.scheduler) as client, open_job(plan, sheet, args.out, args.format) as job:
        tell_unit(study.system)
        try:
            with explaining(client):
                failed = _work(job, client, args)
        except ExecutorLost as lost:
            raise ModelError(
                f"the Dask cluster at {args.scheduler} failed: {lost}; {args.out} holds {job.done:,} of "
                f"{job.count:,} scenarios, and the same command resumes"
            ) from None
    if failed:
        rest = f"; {args.out} holds the other {job.count - failed:,}" if failed < job.count else ""
        tell(f"{failed:,} of {job.count:,} scenarios failed{rest}")
    return _SOME_FAILED if failed else 0


def _work(job: "Job", client: Any, args: argparse.Namespace) -> int:
    """Completes the job, and gives the number of scenarios that failed, in this run or before."""
    if job.done == job.count:
        tell(f"{args.out} already holds all {job.count:,} scenarios")
    elif job.done:
        tell(f"resuming: {args.out} holds {job.done:,} of {job.count:,} scenarios")
    if client and not client.nthreads():
        tell(f"waiting for workers: start each with `dask worker {args.scheduler}`")
    failed = sum(_report(args.sweep, problem) for problem in job.earlier_problems())
    with _progress(job) as (advance, aside), contextlib.closing(job.run(args.workers, client)) as steps:
        for problems in steps:
            for problem in problems:
                with aside():
                    failed += _report(args.sweep, problem)
            advance()
    return failed


def _report(sheet: str, problem: "Problem") -> bool:
    """Prints the problem, and says whether it cost a scenario."""
    label = f" (scenario {problem.scenario!r})" if isinstance(problem.scenario, str) else ""
    place = "" if _PLACE.match(problem.message) else f"{sheet}, row {problem.row}: "
    tell(f"{problem.kind}: {place}{problem.message}{label}")
    return problem.kind == "error"


@contextlib.contextmanager
def _progress(job: "Job") -> Iterator[tuple[Callable[[], object], Callable[[], Any]]]:
    """A function that counts one scenario, and a context in which to print. The bar needs a terminal."""
    bar = None
    if sys.stderr and sys.stderr.isatty() and job.done < job.count:
        with contextlib.suppress(ImportError):  # no reason to refuse the work
            bar = require("tqdm", "A progress bar").tqdm(total=job.count, initial=job.done, unit=" scenarios")
    if bar is None:
        yield lambda: None, contextlib.nullcontext
    else:
        with bar:
            yield bar.update, lambda: bar.external_write_mode(sys.stderr)


@contextlib.contextmanager
def _client(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, if there is one."""
    if address is None:
        yield None
        return
    if not address.strip():  # Dask would start a cluster of its own
        raise ModelError("--scheduler needs an address such as tcp://HOST:8786")
    distributed = require("distributed", "--scheduler")
    try:
        distributed.comm.get_address_host_port(address)  # a Client that fails on this hangs as it is dropped
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:  # the last: TLS is not configured
        raise ModelError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield client
    finally:
        client.close()
