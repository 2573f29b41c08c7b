"""Fault trees, from file to probability. FASTREL_MODELS names the folder of the Aralia trees."""

import csv
import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import fastrel as fr


def aralia_folder():
    if not os.environ.get("FASTREL_MODELS"):
        raise NotImplementedError("FASTREL_MODELS is not set")
    return Path(os.environ["FASTREL_MODELS"], "aralia")


def trees_with_answers():
    folder = aralia_folder()
    with (folder / "expected.csv").open() as file:
        return [folder / f"{row['name']}.xml" for row in csv.DictReader(file) if row["probability"]]


def with_fastrel(path):
    """The top event's probability, and the seconds that it took."""
    start = time.perf_counter()
    probability = fr.read_openpsa(path).cdf(0.0)
    return probability, time.perf_counter() - start


def scram_report(path, *options):
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.xml")
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", *options, "-o", report, path]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds = time.perf_counter() - start
        return ElementTree.parse(report), seconds


def with_scram(path):
    report, seconds = scram_report(path)
    return float(report.find(".//sum-of-products").get("probability")), seconds


def with_error_factors(path, folder):
    """A copy of a tree in `folder`, in which each probability is lognormal, with an error factor of 3."""
    deviate = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'
    copy = folder / path.name
    copy.write_text(re.sub(r'<float value="[^"]*"/>', deviate, path.read_text()))
    return copy


class AraliaBesideScram:
    """Each tree is solved once by each tool in turn, and the answers must agree."""

    timeout = 1200

    def setup_cache(self):
        if not (os.environ.get("FASTREL_MODELS") and shutil.which("scram")):
            return {}
        totals = {"fastrel": 0.0, "scram": 0.0}
        for path in trees_with_answers():
            (ours, our_time), (theirs, their_time) = with_fastrel(path), with_scram(path)
            if not math.isclose(ours, theirs, rel_tol=5e-6):  # SCRAM prints six digits
                raise AssertionError(f"{path.name}: fastrel gives {ours}, SCRAM {theirs}")
            totals["fastrel"] += our_time
            totals["scram"] += their_time
        return totals

    def setup(self, totals):
        if not totals:
            raise NotImplementedError("FASTREL_MODELS is not set, or scram is not installed")

    def track_fastrel_total(self, totals):
        return totals["fastrel"]

    def track_share_of_scram_time(self, totals):
        return totals["fastrel"] / totals["scram"]

    track_fastrel_total.unit = "seconds"
    track_share_of_scram_time.unit = "ratio"


class OneTree:
    """A small tree, one whose cost is in its file, and one whose cost is in its diagram."""

    params = ["baobab1", "jbd9601", "cea9601"]
    param_names = ["tree"]

    def setup(self, tree):
        self.path = aralia_folder() / f"{tree}.xml"

    def time_read_and_solve(self, tree):
        with_fastrel(self.path)

    def peakmem_read_and_solve(self, tree):
        with_fastrel(self.path)


class LongSum:
    """One basic event whose probability adds up many laws. Time must grow in line with their count."""

    params = [[1000, 4000, 16000], ["add", "sub", "mean"]]
    param_names = ["terms", "operation"]

    def setup(self, terms, operation):
        law = '<exponential><float value="{}e-12"/><system-mission-time/></exponential>'
        laws = "".join(law.format(i + 1) for i in range(terms))
        first = '<float value="0.5"/>' if operation == "sub" else ""
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "sum.xml")
        self.path.write_text(
            '<opsa-mef><define-gate name="top"><basic-event name="e"/></define-gate>'
            f'<define-basic-event name="e"><{operation}>{first}{laws}</{operation}></define-basic-event>'
            "</opsa-mef>"
        )

    def teardown(self, terms, operation):
        self.folder.cleanup()

    def time_read_and_solve(self, terms, operation):
        with_fastrel(self.path)
