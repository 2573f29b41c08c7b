"""Parts sheets and scenario sheets, in the forms in which people save them."""

import contextlib
import datetime
import io
import tracemalloc
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fastrel as fr
from fastrel.io.sheets.numerals import Marks, plain
from fastrel.io.sheets.scenarios import Scenarios

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=100)
STRUCTURE = "series(café, parallel(NA, 1))"
SYSTEM = fr.System(
    fr.series("café", fr.parallel("NA", 1)),
    {
        "café": fr.Weibull(shape=1.5, scale=1200),
        "NA": fr.Exponential(rate=0.0002),
        "1": fr.LogLogistic(shape=2, scale=30.5),
    },
)
PARTS = "name,law,shape,scale,rate\ncafé,weibull,1.5,1200,\nNA,exponential,,,0.0002\n1,log_logistic,2,30.5,\n"
SCENARIOS = "café.shape,NA.rate,1.scale\n1.5,0.0002,1200\n2,0.5,30.5\n"


def one_part(name):
    return fr.System(name, fr.Exponential(rate=1))


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def european(text):
    header, body = text.replace(",", ";").split("\n", 1)
    return f"{header}\n{body.replace('.', ',')}"


def workbook(text, cover=False):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    if cover:
        book.active.append(["Issued by", "engineering", datetime.date(2020, 1, 2)])
    sheet = book.create_sheet("Parts") if cover else book.active
    for line in text.splitlines():
        sheet.append(
            [float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in line.split(",")]
        )
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(data, old, new):
    """A workbook with a change to the XML of its worksheet."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


FORMS = {
    "clean": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRCRLF": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": european,
    "tabs and decimal commas": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": lambda text: each_line(lambda s: '"' + s.replace(";", '","') + '"')(
        european(text)
    ),
    "sep line": lambda text: "sep=;\n" + european(text),
    "sep line with another mark": lambda text: '"sep=:"\n' + text.replace(",", ":"),
    "title": lambda text: "Radar; parts, laws, and rates, from list.xlsx\nRev. B\n\n" + text,
    "title and semicolons": lambda text: "Radar, by name, v1.2;;\n" + european(text),
    "empty rows": lambda text: "\n,,\n" + text.replace("\n", "\n\n,,,,\n"),
    "empty columns": each_line(lambda line: ",," + line.replace(",", ",,") + ",,"),
    "trailing commas": lambda text: text.replace("\n", ",,\n").replace(",,\n", "\n", 1),
    "short rows": each_line(lambda line: line.rstrip(",")),
    "letter case": lambda text: (
        text.upper().replace("CAFÉ,", "café,").replace("LOG_LOGISTIC", "Log-Logistic")
    ),
    "stray spaces": each_line(lambda line: " " + line.replace(",", " ,\xa0") + " "),
    "notes": lambda text: text.replace("\n", ',"see ""A"", or;\nB"\n').replace(
        '"see ""A"", or;\nB"', "Notes", 1
    ),
    "index column": lambda text: "".join(f"{n or ''},{line}\n" for n, line in enumerate(text.splitlines())),
    "comments": lambda text: "# exported\n" + text + "# end\n",
    "exponent": lambda text: text.replace("0.0002", "2.00E-04"),
    "exponent with a comma": lambda text: european(text).replace("0,0002", "2,00E-04"),
    "thousands": lambda text: text.replace("1200", '"1,200.0"'),
    "thousands with a point": lambda text: european(text).replace("1200", "1.200,00"),
    "thousands with a space": lambda text: european(text).replace("1200", "1\u202f200"),
    "thousands that a decimal point settles": lambda text: text.replace("1200", '"1,200"'),
    "thousands that a decimal comma settles": lambda text: european(text).replace("1200", "1.200"),
    "percent": lambda text: text.replace("0.0002", "0.02%"),
    "decomposed accent": lambda text: text.replace("é", "e\u0301"),
    "xlsx": workbook,
    "xlsx with a cover and a title": lambda text: workbook("Radar\n\n" + each_line(",{}".format)(text), True),
    "xlsx with numbers as text": lambda text: workbook(text.replace("0.0002", " 2.00E-04")),
    "xlsx with a formula": lambda text: edited(workbook(text), b"<v>1200</v>", b"<f>2*600</f><v>1200</v>"),
    "xlsx with a wrong size": lambda text: edited(
        workbook(text), b'<dimension ref="A1:', b'<dimension ref="A1:A1" /><unused ref="'
    ),
}


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "sheet.csv"

    def write(data):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return path

    return write


@pytest.mark.parametrize("form", FORMS)
def test_a_parts_sheet_gives_the_same_system_however_it_was_saved(write, form):
    assert fr.load(write(FORMS[form](PARTS)), structure=STRUCTURE).system == SYSTEM


@pytest.mark.parametrize("form", FORMS)
def test_a_scenario_sheet_gives_the_same_values_however_it_was_saved(write, form):
    sheet = Scenarios(write(FORMS[form](SCENARIOS)), SYSTEM)
    assert sheet.columns == ("café.shape", "NA.rate", "1.scale")
    assert [scenario.values for scenario in sheet] == [(1.5, 0.0002, 1200), (2, 0.5, 30.5)]
    assert len(sheet) == 2


def test_a_model_file_finds_its_sheet_beside_it(write):
    model = write(PARTS).with_name("model.toml")
    model.write_text(f'format = 1\nstructure = "{STRUCTURE}"\ncomponents = "sheet.csv"', encoding="utf-8")
    assert fr.load(model).system == SYSTEM
    model.write_text('format = 1\nstructure = "a"\ncomponents = "absent.csv"')
    with pytest.raises(fr.ModelError, match="line 3, components: there is no parts sheet .*absent.csv"):
        fr.load(model)


def test_names_may_be_in_any_script_and_look_like_anything(write):
    names = ["泵", "насос", "مضخة", "007", "1.50", "=1+1", "#1", "<b>x</b>", "a, b", "name"]
    text = "name,law,rate\n" + "".join(f'"{name}",exponential,1\n' for name in names)
    assert fr.load(write(text), structure=repr(fr.series(names))).system.names == tuple(names)


def test_headings_totals_and_notes_under_a_parameter_are_passed_over(write):
    text = "name,law,rate,location,cost\nPumps\na,exponential,2,Room 3,40\nTotal,,2,,40\n"
    assert fr.load(write(text), structure="a").system.laws["a"] == fr.Exponential(rate=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'name,law,shape,scale\ncafé,weibull,2,"1,200"\n',
            r"row 2, column D \(scale\): '1,200' is ambiguous: write 1200 .* 1.2000",
        ),
        (PARTS.replace("1200", "1,200"), "row 2, column D .*'1,200' is ambiguous"),
        ("name,law,mean,notes\ncafé,exponential,1,200,\n", "row 2, column C .*'1,200' is ambiguous"),
        ("name;law;mean\ncafé;exponential;1,200\n", "row 2, column C .*'1,200' is ambiguous"),
        ("name;law;mean\ncafé;exponential;1.200\n", "row 2, column C .*'1.200' is ambiguous"),
        (
            european(PARTS).replace("1200", "1.200").replace("30,5", "30.5"),
            "row 2, column D .*'1.200' is ambiguous",
        ),
        (PARTS.replace("1200", "1200 h"), r"row 2, column D \(scale\): '1200 h' is not a number"),
        (PARTS.replace("1200", "10²"), "row 2, column D .*not a number"),
        (PARTS.replace("1200", "NaN"), "row 2, column D .*not a number"),
        (PARTS.replace("1200", "-1200"), r"row 2, column D \(scale\): component 'café': .*scale"),
        (PARTS.replace("1200", ""), r"row 2, column D \(scale\): .*scale is missing"),
        (
            "Title\n\n" + PARTS.replace("weibull", "weibul"),
            r"row 4, column B \(law\): .*did you mean 'weibull'",
        ),
        (PARTS.replace("weibull", ""), "row 2, column B .*empty"),
        (PARTS.replace("weibull", "standby"), "row 2, column B .*model file"),
        (PARTS.replace("1200,", "1200,5"), r"row 2, column E \(rate\): weibull has no rate"),
        (PARTS.replace("café", "cafe"), r"row 2, column A \(name\): .*did you mean 'café'"),
        (PARTS.replace("café", ""), "row 2, column A .*empty"),
        (PARTS + "NA,exponential,,,1\n", "row 5, column A .*already given in row 3"),
        (PARTS.replace("1,log_logistic,2,30.5,\n", ""), "no row gives a law to component '1'"),
        (PARTS.replace("rate", "Scale"), "row 1, column E .*given twice"),
        (PARTS.replace("rate", "locaton").replace("1200,", "1200,5"), "row 1, column E .*'location'"),
        (PARTS.replace("scale", "scale (ft)"), "row 1, column D .*head it 'scale'"),
        (PARTS.replace("name", "thing"), "row 1: expected a header with a column of names"),
        (PARTS.replace("NA", '"NA'), "row 3, .*quote is never closed"),
        ("\n \n", "empty"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
    ],
)
def test_a_refusal_names_the_file_row_column_and_cause(write, text, message):
    with pytest.raises(fr.ModelError, match=rf"^\S*sheet.csv[,:] .*{message}"):
        fr.load(write(text), structure=STRUCTURE)


def test_other_cells_settle_a_decimal_comma(write):
    text = "name;law;shape;scale\na;weibull;1,125;30,5\n"
    assert fr.load(write(text), structure="a").system.laws["a"] == fr.Weibull(shape=1.125, scale=30.5)


@pytest.mark.parametrize(
    ("cell", "message"), [("=2*600", "formula has no stored value"), ("#DIV/0!", "'#DIV/0!' is not a number")]
)
def test_a_workbook_cell_without_a_number_is_refused(write, cell, message):
    with pytest.raises(fr.ModelError, match=f"worksheet 'Parts', row 2, column D .*{message}"):
        fr.load(write(workbook(PARTS.replace("1200", cell), cover=True)), structure=STRUCTURE)


def test_a_number_that_became_a_date_is_refused(write):
    data = edited(workbook(PARTS), b't="n"><v>1.5</v>', b't="d"><v>2024-05-01</v>')
    with pytest.raises(fr.ModelError, match="row 2, column C .*date"):
        fr.load(write(data), structure=STRUCTURE)


def test_a_bad_scenario_fails_alone(write):
    text = "Title\nScenario,a.rate,notes\nlow,1,\n\nworded,fast,\nblank,,\n"
    text += 'vague,"1,200",\nsplit,0,5,x\nhigh,3,ok\n'
    scenarios = list(Scenarios(write(text), one_part("a")))
    assert [scenario[:3] for scenario in scenarios if not scenario.error] == [
        (3, "low", (1,)),
        (9, "high", (3,)),
    ]
    causes = {5: "not a number", 6: "empty", 7: "ambiguous", 8: "ambiguous"}
    for scenario, (row, cause) in zip(scenarios[1:-1], causes.items(), strict=True):
        assert f"sheet.csv, row {row}, column B (a.rate): " in scenario.error
        assert cause in scenario.error


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pump.rate,pmp.mean\n1,2\n", r"row 1, column B \(pmp.mean\): .*did you mean 'pump'"),
        ("pump.rate,pmp.mean\n1,\n", r"row 1, column B \(pmp.mean\): .*did you mean 'pump'"),
        ("pmp.rate\n1\n", "row 1, column A .*did you mean 'pump'"),
        ("pump.rate,mean\n1,2\n", r"row 1, column B \(mean\): this column names no parameter"),
        ("pump.rate,Pump . Rate\n1,2\n", "row 1, column B .*given twice"),
        ("rate\n1\n", "component.parameter, but found 'rate'"),
        ("pump.rate\n", "no scenarios"),
    ],
)
def test_a_bad_scenario_header_is_refused_at_once(write, text, message):
    with pytest.raises(fr.ModelError, match=message):
        Scenarios(write(text), one_part("pump"))


def test_one_column_keeps_its_decimal_commas(write):
    assert [s.values for s in Scenarios(write("rx.1.rate\n0,5\n2\n"), one_part("rx.1"))] == [(0.5,), (2,)]


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("x,1 Outage_total,5 y,2", [1, 5, 2]),
        ("x,1 Outage_total,1 y,2", [1, 1, 2]),
        ("x,1 y,2 Total,3 z,4 w,5 Total,9 v,6", [1, 2, 4, 5, 6]),
        ("x,1 Subtotal,7 y,2 Total,9 Grand_total,9 Checked,", [1, 2]),
        ("x,1.26 y,2.2 Total_power_board,3.46 z,4", [1.26, 2.2, 4]),
        ("x,1.261 y,2.2 Total_power_board,3.46", [1.261, 2.2]),
        ("x,1000 y,2000 Total_loss,3001", [1000, 2000, 3001]),
        ("x,1 y,2 z,3 w,6", [1, 2, 3, 6]),
        (",1 ,2 ,3", [1, 2, 3]),
    ],
)
def test_which_rows_are_totals(write, rows, kept):
    text = "scenario,a.rate\n" + rows.replace(" ", "\n").replace("_", " ")
    assert [value for scenario in Scenarios(write(text), one_part("a")) for value in scenario.values] == kept


def test_a_last_row_without_a_label_may_be_a_total(write):
    with pytest.warns(fr.ModelWarning, match="row 5: this last row is the sum"):
        assert len(Scenarios(write("scenario,a.rate\nx,1\ny,2\nz,4\n,7\n"), one_part("a"))) == 4


def test_scenarios_stream(write):
    path = write("a.rate,notes\n" + f"0.5,{'x' * 1000}\n" * 3000)
    tracemalloc.start()
    try:
        total = sum(scenario.values[0] for scenario in Scenarios(path, one_part("a")))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total == 1500
    assert peak < path.stat().st_size / 4


@SEEDED
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_is_read_to_the_last_bit(value):
    assert float(plain(value, Marks("", ""))) == float(plain(repr(value), Marks(".", ""))) == value
    assert float(plain(repr(value).replace(".", ","), Marks(",", ""))) == value


FILLINGS = st.binary(max_size=3) | st.text(',;\t\n". -e%#0159', max_size=5).map(str.encode)


@SEEDED
@given(st.sampled_from(list(FORMS)), st.integers(0, 10**4), st.integers(0, 5), FILLINGS)
def test_any_damage_gives_a_result_or_a_model_error(write, form, start, length, filling):
    def damaged(text):
        data = FORMS[form](text)
        data = data if isinstance(data, bytes) else data.encode()
        return write(data[: start % len(data)] + filling + data[start % len(data) + length :])

    with contextlib.suppress(fr.ModelError):
        assert fr.load(damaged(PARTS), structure=STRUCTURE).system.names == SYSTEM.names
    with contextlib.suppress(fr.ModelError):
        sheet = Scenarios(damaged(SCENARIOS), SYSTEM)
        assert [bool(s.error) or len(s.values) == len(sheet.columns) for s in sheet] == [True] * len(sheet)


def test_a_numbered_scenario_with_no_values_is_reported_and_not_skipped(tmp_path):
    path = tmp_path / "scenarios.csv"
    path.write_text(",a.rate\n0,1.5\n1,\n2,2.5\n")
    rows = list(Scenarios(path, one_part("a")))
    assert [row.values for row in rows] == [(1.5,), (), (2.5,)]
    assert "row 3" in rows[1].error
