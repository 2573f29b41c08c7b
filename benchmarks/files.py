"""Reading and writing models and tables: each cost should grow in line with the size."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import fastrel as fr
from fastrel.io.tables import Table, render


class ModelFiles:
    params = ([1_000, 10_000], ["toml", "json", "csv"])
    param_names = ["components", "format"]

    def setup(self, components, form):
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, f"model.{form}")
        scales = {f"c{number}": 100 + number for number in range(components)}
        structure = fr.series(*scales)
        self.structure = repr(structure) if form == "csv" else None
        if form == "csv":
            rows = (f"{name},weibull,1.5,{scale}\n" for name, scale in scales.items())
            self.path.write_text("name,law,shape,scale\n" + "".join(rows))
        else:
            laws = {name: fr.Weibull(shape=1.5, scale=scale) for name, scale in scales.items()}
            fr.save(fr.System(structure, laws), self.path)

    def teardown(self, components, form):
        self.folder.cleanup()

    def time_load(self, components, form):
        fr.load(self.path, structure=self.structure)

    def peakmem_load(self, components, form):
        fr.load(self.path, structure=self.structure)


class TableWriters:
    params = ([2_000, 20_000], ["text", "csv", "json"])
    param_names = ["rows", "format"]

    def setup(self, rows, form):
        frame = pd.DataFrame({"improved": "a+b", "method": "cold", "factor": np.linspace(0, 1, rows)})
        self.tables = [Table("mref", "", frame)]

    def time_render(self, rows, form):
        render(self.tables, form)
