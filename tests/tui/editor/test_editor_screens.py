"""The Model tab, a new model and the questions about a table, by keys and by mouse."""

import pytest
from textual.events import Paste
from textual.screen import Screen

from paretrail import Model, read_model
from paretrail.api.editing.model_table import ModelTable
from paretrail.engine.errors import ModelError
from paretrail.storage.formats import ReadOptions, read
from paretrail.tui.editor.new_model import NewModelScreen
from paretrail.tui.editor.questions import question_for
from paretrail.tui.editor.tab import ModelTab

from support.models import CASES, paper_example
from support.reading import bounds, rows
from support.screens import (
    LARGE,
    SMALL,
    assert_snapshot,
    click,
    enter,
    piloted,
    press,
    room,
    running,
    send,
    session_on,
    settle,
    shown,
    until,
)


def tab_of(pilot):
    return next(tab for screen in pilot.app.screen_stack for tab in screen.query(ModelTab))


async def pasted(pilot, block):
    pilot.app.post_message(Paste(block))
    await settle(pilot)


@piloted
async def test_a_saved_edit_is_a_step_that_can_be_undone():
    session = session_on(paper_example(), "aim ideal")
    async with room(session, ModelTab) as pilot:
        send(pilot, "3", "tab", "up", "space", "space", *"min", "tab", *"<= 15", "enter")
        await settle(pilot)
        assert (session.current.step, tab_of(pilot).unsaved) == (1, True)
        await press(pilot, "ctrl+s")
        assert rows(session.model._model) == {
            "z1": "max 3 x1 + -1 x2",
            "z2": "min 1 x1 + 2 x2",
            "c1": "1 x1 + 6 x2 <= 15",
            "c2": "14 x1 + 6 x2 <= 63",
        }
        assert (session.current.step, session.current.proof, tab_of(pilot).unsaved) == (2, "exact", False)
        await enter(pilot, ":undo")
        assert session.current.step == 1
        assert "<= 21" in shown(pilot)


@piloted
async def test_space_makes_a_variable_an_amount():
    session = session_on(paper_example(), "aim ideal")
    async with room(session, ModelTab, SMALL) as pilot:
        await press(pilot, "end", "left", "left", *"2.5", "enter")
        assert "This variable is a whole number" in shown(pilot)
        await press(pilot, "right", "space")
        assert "x1: any amount" in shown(pilot)
        await press(pilot, "ctrl+s")
        assert (session.model.continuous, session.current.proof) == (("x1",), "exact")
        assert not tab_of(pilot).unsaved


@piloted
async def test_adding_renaming_and_deleting():
    session = session_on(paper_example(), "aim ideal")
    async with room(session, ModelTab, SMALL) as pilot:
        send(pilot, "ctrl+e", *"[b]van", "tab", "5", "enter", "ctrl+g", *"jobs", "enter", "down", "2", "enter")
        send(pilot, "ctrl+l", *"cap", "enter", *"<= 2", "enter", "1", "enter", "ctrl+end", "ctrl+d")
        send(pilot, "ctrl+home", "right", "enter", "end", "backspace", "left", "A", "enter", "ctrl+f", *"c1", "enter")
        await settle(pilot)
        await press(pilot, "ctrl+d", "ctrl+s")
        assert rows(session.model._model) == {
            "Az": "max 1 x1 + 5 [b]van",
            "z2": "max 1 x1",
            "jobs": "max 2 x1",
            "c2": "14 x1 <= 63",
            "cap": "1 x1 <= 2",
        }
        assert bounds(session.model._model)["[b]van"] == (0, 1)
        assert "[b]van" in shown(pilot)


@piloted
async def test_edits_outlive_a_fault_an_infeasible_model_and_a_move():
    session = session_on(paper_example(), "aim ideal", "limit c2 <= 60")
    async with room(session, ModelTab) as pilot:
        await enter(pilot, "1x")
        await press(pilot, "down", "ctrl+s")
        assert "✗ '1x' is not a number" in shown(pilot)
        send(pilot, "ctrl+z", "up", "right", "right", *"<= -1", "enter", "ctrl+s")
        await settle(pilot)
        assert (session.current.step, tab_of(pilot).unsaved) == (2, True)
        assert "Infeasible" in shown(pilot)
        await press(pilot, "escape")
        await enter(pilot, ":undo")
        await press(pilot, "ctrl+s")
        assert "Save over another version?" in shown(pilot)
        await press(pilot, "escape", "ctrl+x")
        assert "<= 63" in shown(pilot)
        assert "<= -1" not in shown(pilot)


@piloted
async def test_by_mouse():
    session = session_on(CASES / "portfolio.lp", "aim ideal")
    async with room(session, ModelTab) as pilot:
        await click(pilot, "92,133.49", times=2)
        send(pilot, *"1,000")
        await settle(pilot)
        await click(pilot, "p05")
        await click(pilot, "delete row")
        await click(pilot, "save 2 edits")
        model = session.model._model
        assert (model.objectives[0].expression.terms[2], "p05" in model.variable_at) == (1000, False)


@piloted
async def test_pasting_asks_about_a_doubtful_number():
    async with room(session_on(paper_example(), "aim ideal"), ModelTab) as pilot:
        await pasted(pilot, "1,250\t2\r3\t4\r")
        assert "Which number is it?" in shown(pilot)
        await press(pilot, "enter")
        assert rows(tab_of(pilot).editor.table.model())["z1"] == "max 1250 x1 + 3 x2"


@piloted
async def test_a_large_model_draws_only_what_is_in_view(monkeypatch):
    size = 2500
    limits = [[int(j % 100 == i) for j in range(size)] for i in range(100)]
    model = Model.from_arrays([range(size), range(size, 0, -1)], "max", constraints=limits, at_most=1, upper=1)
    screen = NewModelScreen()
    async with running(lambda: screen, SMALL) as pilot:
        screen.editor.show(ModelTable.of(model._model))
        await press(pilot, "ctrl+end")
        assert "x2500" in shown(pilot)
        assert "upper" in shown(pilot)
        looks, at = [], ModelTable.at
        monkeypatch.setattr(ModelTable, "at", lambda *place: looks.append(place) or at(*place))
        await press(pilot, "pageup")
        assert 0 < len(looks) < size
        assert "c96" not in shown(pilot)
        await click(pilot, "‹")
        assert "c96" in shown(pilot)
        await click(pilot, "›")
        assert "description" in shown(pilot)


@piloted
async def test_long_names_leave_room_for_the_numbers():
    model = Model.from_arrays(
        [[73, 1], [1058757, 2]],
        "max",
        constraints=[[1, 1]],
        at_most=9000000,
        upper=1,
        variable_names=["Renovation of the northern wastewater treatment plant, phase two", "東京の新しい倉庫"],
        objective_names=["Net present value over thirty years, in euros", "雇用創出数"],
    )
    screen = NewModelScreen()
    async with running(lambda: screen, SMALL) as pilot:
        screen.editor.show(ModelTable.of(model._model))
        await settle(pilot)
        assert "1,058,757" in shown(pilot)
        assert "<= 9,000,000" in shown(pilot)
        assert "… · Net present value over thirty years, in euros: 73" in shown(pilot)


@pytest.mark.parametrize("size", [SMALL, LARGE])
@piloted
async def test_how_the_tab_looks(size):
    async with room(session_on(CASES / "portfolio.csv", "aim ideal"), ModelTab, size) as pilot:
        send(pilot, *"250000", "enter", *"7o", "enter")
        await settle(pilot)
        assert_snapshot(pilot, "model", tab_of(pilot))


async def pushed(pilot, screen):
    answers = []
    pilot.app.push_screen(screen, answers.append)
    await settle(pilot)
    return answers


@piloted
async def test_a_model_from_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.csv").write_text("mine")
    async with running(Screen, SMALL) as pilot:
        answers = await pushed(pilot, NewModelScreen())
        assert_snapshot(pilot, "new-model")
        await pasted(pilot, (CASES / "portfolio.csv").read_text().replace(",", "\t"))
        await press(pilot, "escape")
        assert "It has not been saved" in shown(pilot)
        await press(pilot, "enter", "ctrl+s")
        assert "model-2.csv" in shown(pilot)
        await enter(pilot, "model")
        assert "exists already" in shown(pilot)
        await press(pilot, "enter")
        await enter(pilot, "no/such/folder.lp")
        assert "cannot be written" in shown(pilot)
        await press(pilot, "enter")
        await enter(pilot, "plan.xlsx")
        await until(pilot, lambda: answers)
    assert read_model(answers[0]) == read_model(CASES / "portfolio.lp")
    assert (tmp_path / "model.csv").read_text() == "mine"


def question(path, options=ReadOptions()):
    with pytest.raises(ModelError) as caught:
        read(path, options)
    return question_for(path, options, caught.value)


TABLE = """project;npv;jobs;cost;after;region
Solar roof;120.000;4;500.000;New depot;north
New depot;310.000;22;950.000;;south
"""


@pytest.mark.parametrize("size", [SMALL, LARGE])
@piloted
async def test_asking_what_each_column_is(size, tmp_path):
    file = tmp_path / "plan.csv"
    file.write_text(TABLE)
    async with running(Screen, size) as pilot:
        answers = await pushed(pilot, question(file))
        assert_snapshot(pilot, "columns")
        await enter(pilot, "max")
        await click(pilot, "Open")
        assert "needs two objectives" in shown(pilot)
        await press(pilot, "up")
        await click(pilot, "less is better")
        await click(pilot, "at most")
        await enter(pilot, "990.000")
        await enter(pilot, "needs")
        await enter(pilot, "each")
        await press(pilot, "enter")
        assert "'each' does not say" in shown(pilot)
        await enter(pilot, "each <= 1")
        await press(pilot, "enter")
        await until(pilot, lambda: answers)
        decided = await pushed(pilot, question(file, answers[0]))
        await press(pilot, "down", "enter")
    model = read(file, decided[0])
    assert rows(model)["cost"] == "500000 Solar roof + 950000 New depot <= 990000"
    assert [objective.sense for objective in model.objectives] == ["max", "min"]
    assert len(model.constraints) == 4


@piloted
async def test_typing_a_name_runs_no_command_and_the_footer_offers_none():
    session = session_on(paper_example(), "aim ideal")
    async with room(session, ModelTab, SMALL) as pilot:
        await press(pilot, "home")
        await enter(pilot, "depot quay 1")
        model = tab_of(pilot).editor.table.model()
        assert (list(model.variable_at), len(model.objectives), session.current.step) == (["depot quay 1", "x2"], 2, 1)
        assert "u undo" not in shown(pilot) and "q quit" not in shown(pilot)
