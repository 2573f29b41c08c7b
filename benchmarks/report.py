"""The report and notebook display, on small and large systems."""

import fastrel as fr
from fastrel.report import page


def pairs_in_series(components):
    laws = {f"p{i}": fr.Weibull(shape=1.5, scale=1000 + i) for i in range(components)}
    return fr.System(fr.series([fr.parallel(f"p{i}", f"p{i + 1}") for i in range(0, components, 2)]), laws)


class Display:
    params = [10, 10_000]
    param_names = ["components"]
    number, repeat, warmup_time, timeout = 1, 1, 0, 300

    def setup(self, components):
        self.study = fr.Study(pairs_in_series(components))

    def time_notebook(self, components):
        self.study._repr_html_()

    def time_report(self, components):
        page(self.study)
