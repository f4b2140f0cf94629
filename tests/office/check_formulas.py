"""Holds our reading of formulas, and the copies that we write, to LibreOffice. These checks are run by name."""

import random
import zipfile

import pytest
from openpyxl import load_workbook

from paretrail import Session, read_model
from paretrail.engine.problem.model import Plan
from paretrail.storage.formats import read

from support.workbooks import CAPITAL_PLAN, ROSTER, saved_values, through_libreoffice, workbook

SEEDS, FORMULAS, POINTS = range(12), 25, 4
GOALS = ("pick", "Plan!A1:A3", "yes/no"), ("units", "Plan!B1:B3", "whole; >= -2; <= 3")


class Formulas:
    """Random formulas over yes/no cells in column A and whole ones in B. Each may use those above it, in column D."""

    def __init__(self, seed):
        self.rng, self.above = random.Random(seed), 0

    def constant(self):
        return self.rng.choice(
            [
                "2", "-3", "0.5", "25%", "Data!A2", "Data!$B$3", "Data!D9", "INDEX(Data!A1:B3,2,2)", "2^3", "-2^2",
                'VLOOKUP("south",Data!C1:D2,2,FALSE)', "ROUND(Data!B1/3,1)", 'COUNTIF(Data!C1:C3,"n*")',
                'INDEX(Data!A1:A3,MATCH("south",Data!C1:C3,0))', "IFERROR(1/0,4)",
            ]
        )  # fmt: skip

    def whole(self):
        rng = self.rng
        return rng.choice([f"B{rng.randint(1, 3)}", "SUM(A1:A3)", "B1-2*A2", "MAX(B1:B3)", "ABS(B2-B3)"])

    def test(self, depth):
        rng = self.rng
        if depth and rng.random() < 0.4:
            a, b = self.test(depth - 1), self.test(depth - 1)
            return rng.choice([f"AND({a},{b})", f"OR({a},{b})", f"NOT({a})"])
        return f"{self.whole()}{rng.choice(['<', '<=', '=', '<>', '>=', '>'])}{rng.randint(-1, 2)}"

    def amount(self, depth):
        rng, row = self.rng, self.rng.randint(1, 3)
        if not depth:
            return rng.choice(
                [
                    f"A{row}", f"$B${row}", f"Plan!B{row}", f"D{rng.randint(1, self.above)}" if self.above else "A1",
                    "SUM(A1:B3)", "SUMPRODUCT(A1:B3,Data!A1:B3)", "SUMPRODUCT(B1:B3*Data!A1:A3)", "AVERAGE(B1:B3)",
                    'SUMIF(Data!C1:C3,"north",B1:B3)', 'SUMIFS(A1:A3,Data!A1:A3,">1",Data!C1:C3,"<>south")',
                    "NPV(0.25,B1:B3)", f"INDEX(A1:B3,{row},2)", f"OFFSET(A1,{row - 1},1)", "SUMPRODUCT(A1:A3,B1:B3)",
                    'COUNTIF(B1:B3,">=1")', "SUMIF(A1:A3,1,Data!B1:B3)", 'SUMPRODUCT((Data!C1:C3="north")*A1:A3)',
                    "SUMPRODUCT(MMULT(Data!A1:B2,B1:B2))", 'COUNTIFS(A1:A3,1,B1:B3,"<2")', f"CHOOSE({row},A1,B2,7)",
                ]
            )  # fmt: skip
        a, b, c = self.amount(depth - 1), self.amount(rng.randrange(depth)), self.constant()
        return rng.choice(
            [
                f"{a}+{b}", f"{a}-({b})", f"-({a})", f"({a})*{c}", f"({a})/4", f"{c}-{a}", f"MIN({a},{b})",
                f"MAX({a},{b},{c})", f"ABS({a})", f"A{row}*({a})", f"IF({self.test(1)},{a},{b})", f"0+IF(A{row},{a})",
                f"IF({c}>1,{a},{b})", f"({self.test(0)})*({a})", f"SUM({a},{b},{c})", f"IFERROR({a},0)",
            ]
        )  # fmt: skip

    def column(self):
        cells = {}
        for self.above in range(FORMULAS):
            cells[f"D{self.above + 1}"] = f"={self.amount(self.rng.randint(0, 3))}"
        return cells


@pytest.fixture(scope="module")
def computed(tmp_path_factory):
    """For each seed, one set of formulas at several points: our file, the point, and LibreOffice's file."""
    folder, cases = tmp_path_factory.mktemp("formulas"), []
    for seed in SEEDS:
        rng, formulas = random.Random(seed), Formulas(seed).column()
        data = {f"{column}{row}": rng.randint(-8, 20) / 4 for column in "AB" for row in (1, 2, 3)}
        data |= {"C1": "north", "C2": "South", "C3": "north", "D1": 3, "D2": 1.5}
        goals = [*GOALS, ("most", "Plan!A1", "max"), ("least", "Plan!B1", "min")]
        goals += [(f"total {cell}", f"Plan!{cell}", "total") for cell in formulas]
        for k in range(POINTS):
            point = [rng.randint(0, 1) for _ in range(3)] + [rng.randint(-2, 3) for _ in range(3)]
            cells = dict(zip(["A1", "A2", "A3", "B1", "B2", "B3"], point, strict=True))
            cases.append((seed, workbook(folder / f"{seed}-{k}.xlsx", cells | formulas, goals, Data=data), point))
    theirs = through_libreoffice(folder, *(path for _, path, _ in cases))
    return [(*case, their) for case, their in zip(cases, theirs, strict=True)]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_formulas_give_what_libreoffice_computes(computed, seed):
    cases = [case[1:] for case in computed if case[0] == seed]
    # The model is read once, with no saved values to lean on, and then held to points that it has never seen.
    model, formulas = read(cases[0][0]), load_workbook(cases[0][0])["Plan"]
    for _, point, theirs in cases:
        dense, values = model.stated(Plan.of(point)).dense(model.width), saved_values(theirs, "Plan")
        for cell in (f"D{row + 1}" for row in range(FORMULAS)):
            ours = model.constraints[model.constraint_at[f"total {cell}"]].expression.over(dense)
            assert float(ours) == pytest.approx(float(values[cell]), rel=1e-12, abs=1e-12), (
                formulas[cell].value,
                point,
            )
        assert len(read(theirs).constraints) == len(model.constraints)  # The guard accepts LibreOffice's values.


@pytest.mark.parametrize(
    ("source", "options", "sheet", "cells"),
    [
        (CAPITAL_PLAN, {"objectives": {"Jobs": "max"}}, "Summary", ["B8", "B9"]),
        (ROSTER, {}, "goals", ["B5", "B6", "B7"]),
    ],
    ids=["capital plan", "roster"],
)
def test_a_copy_with_the_plan_opens_whole_and_shows_our_values(tmp_path, source, options, sheet, cells):
    with Session.create(read_model(source, **options)) as session:
        values = [float(value) for value in session.aim().values]
        session.export(copy := tmp_path / "planned.xlsx", into=source)
    load_workbook(copy).save(bare := tmp_path / "bare.xlsx")  # This drops the saved values, so they are computed.
    opened, recomputed = through_libreoffice(tmp_path, copy, bare)
    assert [saved_values(source, sheet)[cell] for cell in cells] != values
    for path in (opened, recomputed):
        assert [saved_values(path, sheet)[cell] for cell in cells] == pytest.approx(values)
    assert furniture(opened) == furniture(source) != (0, [])


def furniture(path):
    """The number of charts, and the cells that have a validation."""
    with zipfile.ZipFile(path) as archive:
        charts = sum(name.startswith("xl/charts/chart") for name in archive.namelist())
    return charts, [str(rule.sqref) for sheet in load_workbook(path) for rule in sheet.data_validations.dataValidation]
