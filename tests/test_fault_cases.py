"""Inputs that invite a wrong number, a needless warning or minutes of work. Each row stands for its kind."""

from tests.cases import check, each_row


@each_row("fault_cases.csv", "formula_cases.csv")
def test_fault_case(row):
    check(row)
