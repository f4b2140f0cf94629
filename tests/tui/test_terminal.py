"""The installed program in a real terminal."""

import os
import re
import shutil
import signal
import sys

import pytest

from paretrail import Session, verify
from paretrail.sessions.examples import FOLDER

from support.processes import PROGRAM, obey_permissions, paretrail
from support.screens import SMALL, session_on
from support.sessions import HARD_COMMAND, hard_model
from support.terminal import Terminal

pytestmark = [pytest.mark.slow, pytest.mark.lengthy]

_SCREEN_GIVEN_BACK = b"\x1b[?1049l"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / shutil.copy(FOLDER / "portfolio.lp", tmp_path / "work")


def leave(terminal, key="q"):
    terminal.press(key)
    assert terminal.wait() == 0, terminal.text
    assert _SCREEN_GIVEN_BACK in terminal.output


def test_each_question_is_answered_and_the_near_misses_come_unasked(model):
    with Terminal([*PROGRAM, model], SMALL) as terminal:
        terminal.wait_for("A first compromise")
        terminal.press("lrail\r")
        terminal.wait_for("#1")
        for keys, words in [
            ("y", "Go there"),
            ("\t\r=\t\t\r", "Among the plans within 2%"),
            ("\r%budget\r\r", "can rise"),
            ("\rm", "Type to narrow the list"),
            ("solar\r", "With solar_roofs >= 1"),
            ("\t\rd\t\t\r", "other 1"),
        ]:
            terminal.press(keys)
            terminal.wait_for(words)
        leave(terminal)
    assert verify(model.with_suffix(".trail"))


def test_it_reopens_where_it_stood(model):
    with Terminal([*PROGRAM, model], SMALL) as terminal:
        terminal.wait_for("A first compromise")
        terminal.press("1uh32ncheaper 公园\r")
        terminal.wait_for("“cheaper 公园”")
        leave(terminal)
        assert f"Saved. To go on: paretrail {model.with_suffix('.trail')}" in terminal.text
    with Terminal(PROGRAM, SMALL) as terminal:
        terminal.wait_for("3 steps")
        terminal.press("\r")
        terminal.wait_for("Back where you stood, at step 3.")
        leave(terminal, "\x03")
    with Session.open(model.with_suffix(".trail")) as saved:
        assert saved.step(3).command == "improve jobs by 5% holding co2"


@pytest.mark.parametrize(
    ("end", "status"),
    [
        pytest.param(lambda terminal: terminal.press("\x03"), 0, id="ctrl+c"),
        pytest.param(lambda terminal: terminal.process.send_signal(signal.SIGTERM), 130, id="signal"),
        pytest.param(Terminal.hang_up, 129, id="window closed"),
    ],
)
def test_however_it_is_ended_a_solve_under_way_is_saved_with_its_best_plan(tmp_path, end, status):
    session_on(hard_model(), "note opened", path=(path := tmp_path / "a.trail"), method="tree").close()
    with Terminal([*PROGRAM, path]) as terminal:
        terminal.wait_for("Objectives")
        terminal.press(f":{HARD_COMMAND}\r")
        terminal.wait_for("best so far")
        end(terminal)
        assert terminal.wait() == status
        assert "Traceback" not in terminal.text
    with Session.open(path) as saved:
        assert (saved.current.step, saved.current.outcome) == (1, "stopped")
    assert verify(path).ok


@pytest.mark.parametrize(
    "env",
    [
        {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        {"NO_COLOR": "1", "TERM": "dumb", "COLORTERM": ""},
    ],
    ids=["ASCII locale", "no colour"],
)
def test_a_plain_terminal_will_do(model, env):
    with Terminal([*PROGRAM, model], SMALL, settings=env) as terminal:
        terminal.wait_for("A first compromise")
        terminal.wait_for("✔ Proven")
        colours = re.findall(rb"[34]8;2;(\d+);(\d+);(\d+)[;m]", terminal.output)  # a read may end within a number
        assert all(red == green == blue for red, green, blue in colours) == ("NO_COLOR" in env)
        terminal.press("2")
        terminal.wait_for("Better in")
        leave(terminal)


def test_a_folder_that_cannot_be_written_has_its_session_in_the_data_folder(model, tmp_path):
    model.parent.chmod(0o555)
    for words, key in ("The model's folder cannot be written", "q"), ("It has a session of 1 step", "\x11"):
        with Terminal([*PROGRAM, model], preexec_fn=obey_permissions) as terminal:
            terminal.wait_for(words)
            leave(terminal, key)
    assert [path.name for path in (tmp_path / "paretrail-home").rglob("*.trail")] == ["portfolio.trail"]


def test_a_bad_file_is_explained_after_the_screen_is_given_back(model):
    model.write_text("Maximize\n z: 3 x +\nSubject To\n c: x <= <= 4\nEnd\n")
    with Terminal([*PROGRAM, model]) as terminal:
        assert terminal.wait() == 2
        assert b"portfolio.lp, line" in terminal.output.partition(_SCREEN_GIVEN_BACK)[2]


def test_bytes_that_are_not_utf_8_are_read_as_latin_1(model):
    with Terminal([*PROGRAM, model], SMALL) as terminal:
        terminal.wait_for("A first compromise")
        old_mouse_report = b"\x1b[M#\x90!"
        os.write(terminal.master, old_mouse_report + b"ncaf\xe9 au lait\r")
        terminal.wait_for("“café au lait”")
        leave(terminal)


def test_a_crash_gives_a_status_that_is_not_zero():
    crash = "from textual._xterm_parser import XTermParser; XTermParser.tick = None"
    with Terminal([sys.executable, "-c", f"{crash}; from paretrail.cli.main import main; main()"]) as terminal:
        assert terminal.wait() == 70
        assert "the terminal UI crashed" in terminal.text


def test_without_a_terminal_it_says_what_to_use_instead(model):
    result = paretrail(model)
    assert result.returncode == 2 and "`paretrail run FILE COMMAND...` works without one" in result.stderr
