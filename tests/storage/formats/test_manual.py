"""The examples and limits in docs/models.md are true."""

import csv
import re

from paretrail.engine import exact
from paretrail.storage import limits

from support.manual import blocks, text_of
from support.reading import bounds, continuous, read_text, rows

PAGE = "docs/models.md"


def test_the_table(tmp_path):
    model = read_text(tmp_path, "t.csv", blocks(PAGE, "csv")[0])
    assert bounds(model) == {"Library roof": (1, 1), "Reading garden": (0, 1), "Footbridge": (0, 1)}
    assert rows(model)["district Centre"] == "1 Library roof + 1 Reading garden <= 2"
    assert model.origin.guesses == ()


def test_the_table_with_amounts(tmp_path):
    model = read_text(tmp_path, "t.csv", blocks(PAGE, "csv")[1])
    assert (continuous(model), model.objectives[1].resolution) == (["Tonnes", "Roof"], 10)
    assert rows(model)["Tonnes needs Depot"] == "-40.5 Depot + 1 Tonnes <= 0"
    assert model.origin.guesses == ()


def test_the_lp_file(tmp_path):
    assert rows(read_text(tmp_path, "m.lp", blocks(PAGE, "lp")[0])) == {
        "service": "max 4 vans + 9 trucks",
        "cost": "min 2.5 vans + 7 trucks",
        "drivers": "1 vans + 2 trucks <= 12",
    }


def test_the_limits():
    assert csv.field_size_limit() == limits.MAX_CELL_LENGTH
    table = text_of(PAGE).partition("## Limits on size")[2]
    assert [int(figure.replace(",", "")) for figure in re.findall(r"\d[\d,]*", table)] == [
        limits.MAX_BYTES // 2**20,
        limits.MAX_LINES,
        limits.MAX_CELLS,
        csv.field_size_limit(),
        limits.MAX_PACKING,
        limits.FREE_REPEAT,
        limits.MAX_REPEATED,
        limits.MAX_NESTING,
        limits.MAX_DECISION_CELLS,
        limits.MAX_RANGE,
        limits.MAX_FORMULA_STEPS,
        limits.MAX_TERMS,
        exact.MAX_DIGITS,
        exact.MAX_EXPONENT,
        limits.MAX_FRACTION_DIGITS,
    ]
    assert f"added coefficients above\n{limits.MAX_FILL:,}." in text_of(PAGE)
