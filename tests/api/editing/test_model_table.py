"""The editor's table, without a screen."""

import random

import pytest

from paretrail.api.editing.model_table import ModelTable
from paretrail.api.editing.pasting import paste
from paretrail.engine.errors import ModelError
from paretrail.storage.formats import AmbiguousNumberError

from support.mixed import random_mixed_model
from support.models import paper_example, random_model
from support.reading import bounds, content, continuous, read_text, rows


def edited(*changes):
    table = ModelTable.of(paper_example())
    with table.editing((0, 0)):
        for row, column, typed in changes:
            table.put(row, column, typed)
    return table


@pytest.mark.parametrize("make", [random_model, random_mixed_model])
@pytest.mark.parametrize("seed", range(50))
def test_a_sheet_holds_its_model(seed, make):
    assert content(ModelTable.of(make(seed)).model()) == content(make(seed))


def test_amounts_fractions_and_resolutions():
    table = edited((2, 7, "X"), (2, 6, "2.5"), (2, 1, "1/3"), (1, 1, "max; resolution 0.5"), (3, 7, "no"))
    model = table.model()
    assert not table.faults
    assert (continuous(model), bounds(model)["x1"], rows(model)["z1"]) == (["x1"], (0, 2.5), "max 1/3 x1 + -1 x2")
    assert [objective.resolution for objective in model.objectives] == [0.5, None]
    paste(table, (2, 7), "0\n1\n")
    assert (list(table.faults), table.is_amount(3)) == ([(2, 6)], True)


def test_variables_that_were_substituted_out_follow_the_edits(tmp_path):
    text = "Max\n f: a\nst\n d: cost - 2 a - 3 b = 0\n s: a + 4 b + spare = 9\nGen\n a b\nEnd"
    table = ModelTable.of(read_text(tmp_path, "m.lp", text, objectives=(("min", "cost"),)))

    def derived():
        return {d.name: (d.expression.terms, d.expression.constant) for d in table.model().derived}

    assert derived() == {"cost": ({0: 2, 1: 3}, 0), "spare": ({0: -1, 1: -4}, 9)}
    with table.editing((0, 0)):
        table.put(3, 2, "7")
        del table.rows[2]
    assert derived() == {"cost": ({0: 7}, 0), "spare": ({0: -4}, 9)}
    paste(table, (0, 0), "n,f,g\np,1,2\ngoal,max,min")
    assert not derived()
    table.undo()
    with table.editing((0, 0)):
        table.put(2, 0, "spare")
    assert list(derived()) == ["cost"]


def test_what_typing_means():
    changes = [
        (2, 1, "1,250"),
        (3, 1, "1,5"),
        (2, 2, ""),
        (1, 3, ">= 2; <= 1,000"),
        (1, 4, ""),
        (2, 5, "-inf"),
        (3, 6, "7"),
    ]
    model = edited(*changes, (1, 2, "MIN; constant -3"), (2, 0, " 007 ")).model()
    assert rows(model) == {
        "z1": "max 1250 007 + 1.5 x2",
        "z2": "min 2 x2 + -3",
        "c1": "2 <= 1 007 + 6 x2 <= 1000",
        "c2": "14 007 + 6 x2",
    }
    assert bounds(model) == {"007": (None, None), "x2": (0, 7)}


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ((2, 1, "lots"), (2, 1), "'lots' is not a number"),
        ((2, 1, "1e999"), (2, 1), "exponent"),
        ((1, 3, "<= lots"), (1, 3), "'lots' is not a number"),
        ((1, 3, "needs"), (1, 3), "is for a table in a file"),
        ((1, 1, "total"), (1, 0), "two objectives"),
        ((2, 0, "x2"), (2, 0), "Another variable"),
        ((0, 4, "c1"), (0, 4), "Another constraint"),
        ((0, 1, ""), (0, 1), "needs a name"),
        ((2, 6, "2.5"), (2, 6), "whole number"),
        ((2, 6, "lots"), (2, 6), "A bound is a number"),
        ((2, 7, "40"), (2, 7), "need not be whole"),
        ((1, 3, "max; resolution 0"), (1, 3), "positive decimal"),
        ((1, 3, "max; resolution 1/3"), (1, 3), "positive decimal"),
        ((1, 3, "<= 4; resolution 1"), (1, 3), "no objective"),
        ((2, 6, "-1"), (2, 6), "below the lower"),
    ],
)
def test_a_fault_is_at_its_cell(change, place, words):
    table = edited(change)
    assert list(table.faults) == [place]
    assert words in table.faults[place]
    table.undo()
    assert not table.faults


def cells(table):
    return [[table.at(row, column) for column in range(len(table.columns))] for row in range(len(table.rows))]


@pytest.mark.parametrize("seed", range(60))
def test_any_edits_undo_and_redo_and_a_sheet_without_faults_is_a_model(seed):
    typed = [
        "1",
        "-2.5",
        "",
        "max",
        "<= 3",
        "x1",
        "none",
        "1\t2\n3\t4\n5\t6",
        "a\tb\nc\td",
        "n,a,b\np,1,2\ngoal,max,min",
    ]
    rng, table = random.Random(seed), ModelTable.of(random_model(seed))
    states = [cells(table)]
    for _ in range(8):
        at, deed = (rng.randrange(len(table.rows)), rng.randrange(len(table.columns))), rng.random()
        if deed < 0.2:
            with table.editing(at):
                del table.rows[max(at[0], 2) : at[0] + 1]
        elif at[1] < len(table.columns) - 1:
            paste(table, at, rng.choice(typed))
        states[table.edits :] = [cells(table)]
        if not table.faults:
            assert len(table.model().variables) == len(table.rows) - 2
    for state in states[-2::-1]:
        table.undo()
        assert cells(table) == state
    for state in states[1:]:
        table.redo()
        assert cells(table) == state


def test_a_block_with_a_header_skips_the_goal_row_and_the_sheet_grows():
    table = ModelTable.blank()
    paste(
        table,
        (0, 0),
        "project\tnpv\tco2\tcost\tstaff\r" + "".join(f"p{j}\t1.{j}00,5 €\t{j}\t2.000\t\r" for j in range(4)),
    )
    assert cells(table)[1] == ["goal", "max", "min", "<= 100", "total", "", "", "", ""]
    assert rows(table.model())["cost"] == "2000 p0 + 2000 p1 + 2000 p2 + 2000 p3 <= 100"
    assert table.edits == 1


def test_one_column_keeps_its_commas_and_doubt_changes_nothing():
    table = ModelTable.of(paper_example())
    with pytest.raises(AmbiguousNumberError):
        paste(table, (2, 1), "1,250\n3,500\n")
    with pytest.raises(ModelError, match="too wide"):
        paste(table, (2, 6), "1\t2\t3\t4")
    assert not table.edits
    paste(table, (2, 1), "1,250\n3,500\n", ".")
    assert rows(table.model())["z1"] == "max 1250 x1 + 3500 x2"
