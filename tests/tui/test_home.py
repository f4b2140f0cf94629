"""From the home screen, or a file named on the command line, into the room."""

import shutil

import pytest
from attrs import evolve as changed
from textual.events import Paste

from paretrail import CommandError, InfeasibleError, ModelError, Session
from paretrail.engine.problem.model import Constraint
from paretrail.sessions.examples import EXAMPLES, FOLDER
from paretrail.sessions.lessons import LESSONS
from paretrail.storage.formats import write
from paretrail.tui.home import Home
from paretrail.tui.opening import Settings
from paretrail.tui.teaching.replay import ReplayScreen
from paretrail.tui.teaching.train import TrainScreen

from support.models import CASES
from support.screens import SMALL, click, enter, lines, piloted, press, running, said, send, session_on, shown, until
from support.sessions import hard_model

GOALLESS = "project,value,risk,cost\nRoof,5,3,4\nDepot,7,8,6\nPark,2,1,3\nSchool,9,6,8\n"


@pytest.fixture
def model(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work" / shutil.copy(FOLDER / "paper-example.lp", "plants.lp")


def on(file, **settings):
    return running(lambda: Home(file, Settings(**settings)), SMALL)


def explored(model):
    session_on(model, "aim 6 10", "improve z1", path=model.with_suffix(".trail")).close()


def heading(pilot):
    return lines(pilot)[0].split("  ")[0].strip()


@piloted
async def test_an_example_is_saved_in_the_data_folder_and_is_then_the_first_recent_session(tmp_path):
    async with running(Home, SMALL) as pilot:
        for entry in (*EXAMPLES, *LESSONS):
            assert f"{entry.title} {entry.summary}" in said(pilot)
        await press(pilot, "down", "down", "enter")
        assert pilot.app.screen.session.path == tmp_path / "paretrail-home" / "examples" / "portfolio.trail"
        await press(pilot, "2", "k", "f4", "ctrl+o")
        assert "Recent portfolio 2 steps, 1 kept" in said(pilot)
    async with running(Home, SMALL) as pilot:
        await press(pilot, "enter")
        assert heading(pilot) == "portfolio.trail · step 2" and not pilot.app.current_theme.dark


@piloted
async def test_a_file_is_picked_and_its_session_is_saved_beside_it(model):
    (model.parent / "sub").mkdir()
    model = model.rename(model.parent / "sub" / model.name)
    async with running(Home, SMALL) as pilot:
        await click(pilot, "Open a file…")
        await click(pilot, "sub/")
        await enter(pilot, "pla")
        assert heading(pilot) == "plants.trail · step 1"
    with Session.open(model.with_suffix(".trail")) as saved:
        assert saved.current.command == "aim ideal"


@piloted
async def test_a_model_with_a_session_is_resumed_or_started_afresh_beside_it(model):
    explored(model)
    async with on(model) as pilot:
        assert "It has a session of 2 steps, plants.trail." in said(pilot)
        await press(pilot, "enter")
        assert heading(pilot) == "plants.trail · step 2"
    before = model.with_suffix(".trail").read_bytes()
    async with on(model) as pilot:
        await click(pilot, "Start afresh")
        assert heading(pilot) == "plants.2.trail · step 1"
    assert model.with_suffix(".trail").read_bytes() == before


@piloted
async def test_a_changed_model_is_offered_as_a_revision_and_a_new_comment_is_no_change(model):
    explored(model)
    model.write_text("\\ a remark\n" + model.read_text())
    async with on(model) as pilot:
        assert "It has a session" in said(pilot) and "has changed" not in said(pilot)
    model.write_text(model.read_text().replace("63", "80"))
    async with on(model) as pilot:
        assert "The model has changed since." in said(pilot)
        await press(pilot, "enter")
        assert "at most 63 80" in said(pilot)
        await press(pilot, "enter")
        assert "● 3 revise" in shown(pilot) and "≤ 80" in shown(pilot)


@piloted
async def test_a_broken_model_still_has_its_session_and_a_broken_session_is_left_alone(model):
    explored(model)
    sound = model.read_text()
    model.write_text(sound.replace("<=", "<= <="))
    async with on(model) as pilot:
        assert "That holds the model as it was." in said(pilot)
        await press(pilot, "enter")
        assert heading(pilot) == "plants.trail · step 2"
    model.write_text(sound)
    model.with_suffix(".trail").write_text("not a session")
    async with on(model) as pilot:
        assert "That file is left as it is." in said(pilot)
        await press(pilot, "enter")
        assert heading(pilot) == "plants.2.trail · step 1"
    assert model.with_suffix(".trail").read_text() == "not a session"


@piloted
async def test_a_bad_file_is_explained_and_home_goes_on(model):
    model.write_text("Maximize\n z: 3 x +\nSubject To\n c: x <= <= 4\nEnd\n")
    async with running(Home, SMALL) as pilot:
        await enter(pilot, "oplants")
        assert "It cannot be opened" in shown(pilot) and "plants.lp, line" in said(pilot)
        await press(pilot, "enter")
        await click(pilot, "The paper's example")
        assert heading(pilot) == "paper-example.trail · step 1"
    assert list(model.parent.iterdir()) == [model]


@pytest.mark.parametrize(
    ("source", "settings", "error"),
    [
        ("integer-infeasible.lp", {}, InfeasibleError),
        ("integer-infeasible.expect", {}, ModelError),
        ("paper-example.lp", {"read_only": True}, CommandError),
    ],
)
@piloted
async def test_a_file_from_the_command_line_that_cannot_be_opened_ends_it_with_the_reason(
    model, source, settings, error
):
    shutil.copy(CASES / source, model)
    async with on(model, **settings) as pilot:
        await until(pilot, lambda: pilot.app.failure)
    assert isinstance(pilot.app.failure, error)
    assert list(model.parent.iterdir()) == [model]


@piloted
async def test_a_slow_opening_can_be_handed_to_highs_or_left_and_then_nothing_is_saved(model, monkeypatch):
    monkeypatch.setattr("paretrail.tui.room.progress._DRAGS_AFTER", 0)
    hard = hard_model()._model
    halved = tuple(Constraint(f"half_{o.name}", o.expression, 0, 0) for o in hard.objectives[::2])
    write(changed(hard, constraints=halved), model)
    async with running(Home, SMALL) as pilot:
        send(pilot, *"oplants", "enter")
        await until(pilot, lambda: "! try HiGHS" in shown(pilot))
        send(pilot, "!")
        await until(pilot, lambda: "Finding each" in shown(pilot) and "HiGHS" not in shown(pilot))
        await press(pilot, "escape")
        assert isinstance(pilot.app.screen, Home)
    assert list(model.parent.iterdir()) == [model]


@piloted
async def test_read_only_on_a_model_browses_its_session(model):
    explored(model)
    before = model.with_suffix(".trail").read_bytes()
    async with on(model, read_only=True) as pilot:
        await press(pilot, "u", "2")
        assert heading(pilot) == "plants.trail · step 1" and "read-only" in lines(pilot)[0]
    assert model.with_suffix(".trail").read_bytes() == before


@piloted
async def test_a_table_without_goals_is_asked_about_only_once(model):
    (table := model.with_suffix(".csv")).write_text(GOALLESS)
    async with on(table) as pilot:
        await press(pilot, "escape")
        assert "Examples" in shown(pilot) and not table.with_suffix(".trail").exists()
        await enter(pilot, "oplants.csv")
        for goal in ("max", "min", "<= 12", ""):
            await enter(pilot, goal)
        assert pilot.app.screen.session.current.solution == {"Roof": 1, "Park": 1}
    async with on(table) as pilot:
        await press(pilot, "enter")
        assert heading(pilot) == "plants.trail · step 1"


@piloted
async def test_a_new_model_is_typed_saved_and_explored(model):
    async with running(Home, SMALL) as pilot:
        await click(pilot, "Start a model…")
        await press(pilot, "escape", "n")

        pilot.app.post_message(
            Paste(("project,value,risk,cost\ngoal,max,min,<= 12\n" + GOALLESS.partition("\n")[2]).replace(",", "\t"))
        )
        await press(pilot, "ctrl+s", "enter")
        assert heading(pilot) == "model.trail · step 1"
        assert pilot.app.screen.session.current.solution == {"Roof": 1, "Park": 1}


@piloted
async def test_a_lesson_is_watched_or_tried():
    async with running(Home, SMALL) as pilot:
        for way, screen in ("Watch it", ReplayScreen), ("Make the moves myself", TrainScreen), ("Cancel", Home):
            await click(pilot, LESSONS[1].title)
            await click(pilot, way)
            assert type(pilot.app.screen) is screen
            if screen is not Home:
                await press(pilot, "escape")


@piloted
async def test_the_way_up_from_the_home_folder_leads_to_its_parent(model, monkeypatch):
    (home := model.parent / "home").mkdir()
    monkeypatch.chdir(model.parent.parent)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    async with running(Home, SMALL) as pilot:
        await enter(pilot, "o~/")
        assert "plants.lp" in shown(pilot)


@piloted
async def test_the_cursor_stays_on_a_lesson_even_if_a_copy_of_it_has_become_a_recent_session():
    async with running(Home, SMALL) as pilot:
        await press(pilot, "end", "up", "enter")
        for way_back in (["escape"], ["enter", "escape"], ["enter", "t", "enter", "ctrl+o", "escape"]):
            await press(pilot, *way_back)
            assert isinstance(pilot.app.screen, Home)
            await press(pilot, "enter")
            assert pilot.app.screen.query_one("#box").border_title == LESSONS[-2].title
        await press(pilot, "escape", "home")
        assert "Recent" in shown(pilot)
