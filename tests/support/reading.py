"""Reading models from text, and saying what they hold in a form that is easy to assert."""

from pathlib import Path

import pytest

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import spell
from paretrail.storage.formats import ReadOptions, read

DIALECTS = Path(__file__).parent.parent / "storage" / "formats" / "dialects"
CLEAN = """project,npv,jobs,co2,cost,after,region
Solar roof,120000.50,4,-30,500000,Köln depot,north
Köln depot,310000,22,410,1250000,,south
Wind farm,-2500.75,7,,730000,,north
goal,max,max,min,<= 2000000,needs,each <= 1
"""


def read_text(folder, name, content, **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read(folder / name, ReadOptions(**options))


def refusal(folder, name, content, **options):
    with pytest.raises(ModelError) as caught:
        read_text(folder, name, content, **options)
    assert caught.value.place
    assert caught.value.hint
    return str(caught.value).replace(str(folder / name), name)


def content(model):
    return model.variables, model.objectives, model.constraints


def bounds(model):
    return {variable.name: (variable.lower, variable.upper) for variable in model.variables}


def rows(model):
    """Such as {"cost": "2 x + 1.5 y <= 7", "npv": "max 3 x + 4"}."""

    def spelled(expression):
        terms = [f"{spell(value)} {model.variables[j].name}" for j, value in expression.terms.items()]
        return " + ".join(terms + [spell(expression.constant)] * bool(expression.constant)) or "0"

    found = {}
    for row in model.constraints:
        lower = "" if row.lower is None else f"{spell(row.lower)} <= "
        found[row.name] = lower + spelled(row.expression) + ("" if row.upper is None else f" <= {spell(row.upper)}")
    return found | {row.name: f"{row.sense} {spelled(row.expression)}" for row in model.objectives}


def warned(model, words):
    return any(words in guess for guess in model.origin.guesses)


def continuous(model):
    return [variable.name for variable in model.variables if variable.kind == "continuous"]
