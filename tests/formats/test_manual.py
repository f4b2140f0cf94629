"""The examples and limits in docs/models.md are true."""

import csv
import doctest
import re
from pathlib import Path

from paretrail.engine import exact
from paretrail.storage.formats import limits

from support.reading import bounds, read_text, rows

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "models.md"


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_table(tmp_path):
    model = read_text(tmp_path, "t.csv", block("csv"))
    assert bounds(model) == {"Library roof": (1, 1), "Reading garden": (0, 1), "Footbridge": (0, 1)}
    assert rows(model)["district Centre"] == "1 Library roof + 1 Reading garden <= 2"
    assert model.origin.guesses == ()


def test_the_lp_file(tmp_path):
    assert rows(read_text(tmp_path, "m.lp", block("lp"))) == {
        "service": "max 4 vans + 9 trucks",
        "cost": "min 2.5 vans + 7 trucks",
        "drivers": "1 vans + 2 trucks <= 12",
    }


def test_the_python(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert tried
    assert not failed


def test_the_limits():
    table = PAGE.read_text(encoding="utf-8").partition("## Limits on size")[2]
    assert [int(figure.replace(",", "")) for figure in re.findall(r"\d[\d,]*", table)] == [
        limits.MAX_BYTES // 2**20,
        limits.MAX_LINES,
        limits.MAX_CELLS,
        csv.field_size_limit(),
        limits.MAX_NESTING,
        exact.MAX_DIGITS,
        exact.MAX_EXPONENT,
        limits.MAX_FILL,
    ]
