"""Tables in each format: names stay text, and numbers keep their digits."""

import csv
import io
import json
import math
import string

import pandas as pd
import pytest

import fastrel as fr
from fastrel.io.tables import Table, number, render
from tests.latex import needs_tex, typeset

NAMES = ["<b>x</b>", "=1+1", "a|b", "50%_&", "$x$", 'a,"b"\r\nc']
VALUES = [0.1 + 0.2, 1.2345678901234567e-300, math.nan, math.inf, -2.0, 1 - 2**-53]
TABLE = Table("first", "", pd.DataFrame({"name": NAMES, "value": VALUES}))
OTHER = Table("second", "", pd.DataFrame({"name": ["z"], "count": [3]}))


def text(form, *tables):
    return render(tables or [TABLE], form).decode()


def same(read):
    return list(map(repr, read)) == list(map(repr, VALUES))


def test_csv_keeps_every_digit_and_defuses_formulas():
    header, *rows = csv.reader(io.StringIO(text("csv"), newline=""))
    assert header == ["name", "value"]
    assert [name for name, _ in rows] == [name.replace("=", "'=") for name in NAMES]
    assert same(float(value or "nan") for _, value in rows)


def test_several_tables_make_one_csv():
    lines = text("csv", TABLE, OTHER).splitlines()
    assert lines[:2] == ["table,name,value,count", "first,<b>x</b>,0.30000000000000004,"]
    assert lines[-1] == "second,z,,3"


def test_json_is_valid_with_nan_and_infinity():
    records = json.loads(text("json"), parse_constant=pytest.fail)
    assert [record["name"] for record in records] == NAMES
    assert [record["value"] for record in records] == [*VALUES[:2], None, "Infinity", *VALUES[4:]]
    assert json.loads(text("json", TABLE, OTHER)) == {"first": records, "second": [{"name": "z", "count": 3}]}


def test_xlsx_keeps_every_digit_and_holds_no_formula():
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.load_workbook(io.BytesIO(render([TABLE, OTHER], "xlsx")))
    assert book.sheetnames == ["first", "second"]
    names, values = book["first"].iter_cols(min_row=2)
    assert [(cell.value, cell.data_type) for cell in names[:5]] == [(name, "s") for name in NAMES[:5]]
    assert same(float(cell.value or "nan") for cell in values)
    assert values[0].data_type == "n"


def test_markdown_shows_names_literally():
    cells = [line[2:].split(" | ")[0].strip() for line in text("markdown").splitlines()[2:]]
    assert cells == ["&lt;b&gt;x&lt;/b&gt;", "=1+1", r"a\|b", r"50%\_&amp;", r"\$x\$", r'a,"b"\\r\\nc']


def test_latex_shows_names_literally():
    lines = text("latex").splitlines()
    rows = [[cell.strip() for cell in line.removesuffix(r"\\").split(" & ")] for line in lines[4:9]]
    assert lines[0] == r"\begin{tabular}{lr}"
    assert rows == [
        [r"\textless{}b\textgreater{}x\textless{}/b\textgreater{}", "0.3"],
        ["=1+1", r"$1.23457 \times 10^{-300}$"],
        [r"a\textbar{}b", "--"],
        [r"50\%\_\&", r"$\infty$"],
        [r"\$x\$", "-2"],
    ]


def test_latex_sets_greek_letters_as_mathematics_but_not_greek_words():
    frame = pd.DataFrame({"name": ["λ₁ ≤ Α", "αντλία"]})
    lines = text("latex", Table("", "on β", frame)).splitlines()
    assert r"\caption{on $\beta$}" in lines
    assert [line.rstrip("\\ ") for line in lines[7:9]] == [r"$\lambda$$_1$ $\leq$ A", "αντλία"]


@pytest.mark.slow
@needs_tex
def test_tex_typesets_any_of_these_names(tmp_path):
    greek = [chr(code) for code in (*range(0x391, 0x3AA), *range(0x3B1, 0x3CA)) if code != 0x3A2]
    names = [*NAMES, *string.punctuation, "[1]", "*a", "a--b", "!`", r"\end{table}", "^^41", "\x1b[0m", ""]
    names += [
        "café",
        "cafe\u0301",
        "Größe",
        "5 µF ±1%",
        "40 °C",
        "10 k\u2126",
        "h⁻¹",
        "x−y ≥ ∞",
        "θ′",
        "ϕϑϵ∆",
    ]
    names += ["".join(greek), "λ₁₂", "a–b “c”"]
    tables = [TABLE, TABLE._replace(frame=TABLE.frame[:0])]
    tables += [Table("", f"On {name}", pd.DataFrame({name: [name, name]})) for name in names]
    body = "\\clearpage\n".join(text("latex", table) for table in tables)
    path = tmp_path / "names.tex"
    path.write_text(
        rf"\documentclass{{article}}\begin{{document}}\listoftables {body}\end{{document}}", "utf-8"
    )
    typeset(path)
    assert f"({len(tables) + 1} pages" in typeset(path).replace("\n", "")  # now with the list of captions


def test_text_aligns_points_and_wide_letters_and_spells_out_controls():
    frame = pd.DataFrame({"name": ["泵泵泵", "e\u0301", "\x1b[0m"], "mttf": [1200.0, 0.25, math.nan]})
    assert text("text", Table("", "Lives", frame)).splitlines() == [
        "Lives",
        "",
        "name        mttf",
        "-------  -------",
        "泵泵泵   1200",
        "e\u0301           0.25",
        "\\x1b[0m     -",
    ]


@pytest.mark.parametrize("form", ["text", "markdown", "latex", "csv"])
def test_an_empty_table_keeps_its_header(form):
    assert "value" in text(form, TABLE._replace(frame=TABLE.frame[:0]))


def test_a_high_reliability_is_not_rounded_to_one():
    assert [number(x) for x in (0.12345678, 0.999999987654, 1.0)] == ["0.123457", "0.9999999877", "1"]


@pytest.mark.parametrize(
    "long", ["x" * 32_768, "\n" * 16_384, "\U0001f527" * 16_384], ids=["plain", "escaped", "pairs"]
)
def test_xlsx_holds_a_whole_cell_or_is_refused(long):
    openpyxl = pytest.importorskip("openpyxl")
    longest = Table("first", "", pd.DataFrame({"name": ["x" * 32_767]}))
    assert openpyxl.load_workbook(io.BytesIO(render([longest], "xlsx")))["first"]["A2"].value == "x" * 32_767
    with pytest.raises(
        fr.ModelError, match="second table has a cell of 32,768 characters in its column name"
    ):
        render([longest, Table("second", "", pd.DataFrame({"name": ["a", long]}))], "xlsx")
