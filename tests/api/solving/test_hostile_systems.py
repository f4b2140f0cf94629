"""Systems on which the compiled solver cannot run, processes that fork, and schedulers that cannot be talked to."""

import ctypes
import socket
import subprocess
import sys

import pytest

from paretrail import CommandError
from paretrail.api.solving import compiling, executors
from paretrail.engine.tree.native import loader
from paretrail.sessions.examples import FOLDER

from support.processes import paretrail

FORKER = """
import os, signal, time, paretrail
from support.sessions import HARD_COMMAND, hard_model

with paretrail.Session.create(hard_model(), method="tree", time_limit=0.05) as session:
    session.anticipate(HARD_COMMAND)
    time.sleep(0.1)
    if os.fork() == 0:
        signal.alarm(20)
        session.do(HARD_COMMAND)
        session.anticipate(HARD_COMMAND)
    else:
        print(os.wait()[1], session.do(HARD_COMMAND).outcome)
"""


def forbid_executable_memory():
    set_mdwe, refuse_exec_gain = 65, 1
    if ctypes.CDLL(None).prctl(set_mdwe, *map(ctypes.c_ulong, (refuse_exec_gain, 0, 0, 0))):
        raise OSError


@pytest.mark.slow
def test_where_executable_memory_is_forbidden_it_says_so_and_highs_still_solves():
    def run(method):
        model = FOLDER / "paper-example.lp"
        return paretrail("run", model, "aim 6 10", "--method", method, preexec_fn=forbid_executable_memory)

    try:
        done = run("tree")
    except subprocess.SubprocessError:
        pytest.skip("only Linux 6.3 and later let a process forbid it")
    assert done.returncode == 2
    assert "forbids executable memory" in done.stderr and "--method highs" in done.stderr
    assert run("highs").returncode == 0


@pytest.fixture
def nothing_compiled(monkeypatch, tmp_path):
    monkeypatch.setenv("PARETRAIL_CACHE", str(tmp_path))
    monkeypatch.setattr(loader, "_loaded", [])


def compiler_that(monkeypatch, code):
    monkeypatch.setattr(compiling, "start_compiling", lambda: subprocess.Popen([sys.executable, "-c", code]))


def test_a_compiler_that_is_killed_is_reported(nothing_compiled, monkeypatch):
    compiler_that(monkeypatch, "import os; os.kill(os.getpid(), 9)")
    with pytest.raises(CommandError, match=r"(?s)ended by signal 9.*highs"):
        compiling.load_kernels()


def test_a_compiler_that_cannot_be_imported_is_reported(nothing_compiled, monkeypatch, caplog):
    compiler_that(monkeypatch, "raise SystemExit(1)")
    monkeypatch.setitem(sys.modules, "paretrail.engine.tree.native.build", None)
    with pytest.raises(CommandError, match=r"(?s)cannot be built or loaded here: import of.*highs"):
        compiling.load_kernels()
    assert "compiler failed" in caplog.text


@pytest.mark.slow
def test_a_child_forked_during_look_ahead_can_go_on_and_close(pytestconfig):
    options = {"capture_output": True, "text": True, "cwd": pytestconfig.rootpath / "tests", "timeout": 60}
    done = subprocess.run([sys.executable, "-c", FORKER], check=False, **options)
    assert done.stdout == "0 stopped\n", done.stderr


def test_a_scheduler_that_answers_in_another_version_is_not_called_silent(monkeypatch):
    def client(*_, **__):
        raise TypeError("Scheduler.identity() got an unexpected keyword argument 'n_workers'")

    monkeypatch.setattr("distributed.Client", client)
    with socket.create_server(("127.0.0.1", 0)) as scheduler:
        address = f"tcp://127.0.0.1:{scheduler.getsockname()[1]}"
        with pytest.raises(CommandError, match=r"(?s)scheduler answers, but.*same versions"):
            executors.executor_for(cluster=address).__enter__()
