import csv
import signal
import socket
import sys
import time

import pytest

from paretrail.api.solving import executors
from paretrail.engine.errors import CommandError

from support.fronts import csv_points
from support.models import CASES
from support.processes import paretrail, started

pytestmark = [pytest.mark.slow, pytest.mark.lengthy]


def line_model(folder, length):
    """Its front is every (x, length - x)."""
    file = folder / "line.csv"
    file.write_text(f"name,a,=b,size,most\n=x,1,0,1,{length}\ny,0,1,1,{length}\ngoal,max,max,<= {length},upper\n")
    return file


def run(*arguments):
    return paretrail("front", *arguments)


def test_prints_the_front_and_nothing_else():
    done = run(CASES / "portfolio-computed.lp", "--jobs", 2)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "npv,jobs,co2")
    assert csv_points(done.stdout) == csv_points((CASES / "portfolio-computed.front.csv").read_text())
    assert done.stderr == ""


def test_solutions_add_the_variables_and_no_name_is_a_formula(tmp_path):
    header, *rows = csv.reader(run(line_model(tmp_path, 2), "--solutions").stdout.splitlines())
    assert header == ["a", "'=b", "'=x", "y"]
    assert rows == [["2", "0", "2", "0"], ["1", "1", "1", "1"], ["0", "2", "0", "2"]]


def test_a_time_limit_gives_points_from_all_over_the_front(tmp_path):
    length = 10**9
    done = run(line_model(tmp_path, length), "--time-limit", 2)
    points = csv_points(done.stdout)
    assert done.returncode == 3
    assert "incomplete" in done.stderr
    assert {a + b for a, b in points} == {length}
    assert any(length // 3 < a < 2 * length // 3 for a, _ in points)


def test_an_infeasible_model_exits_with_3():
    done = run(CASES / "integer-infeasible.lp")
    assert (done.returncode, done.stdout) == (3, "")
    assert "is infeasible" in done.stderr


@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_goes_on_after_it_was_ended(tmp_path, how):
    model, file = line_model(tmp_path, 10**9), tmp_path / "search"
    with started("front", model, "--checkpoint", file) as process:
        while process.poll() is None and not (file.exists() and file.stat().st_size > 1000):
            time.sleep(0.02)
        getattr(process, how)()
        printed, _ = process.communicate()
    saved = csv_points(run(model, "--checkpoint", file, "--time-limit", 0).stdout)
    assert len(saved) > 10
    if how == "terminate" and hasattr(signal, "SIGKILL"):  # on Windows the two are one
        assert (process.returncode, csv_points(printed)) == (3, saved)


def test_a_cluster_that_is_not_there_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(CommandError, match="no Dask scheduler"), executors.executor_for(cluster=address):
            pass


def test_jobs_and_a_cluster_exclude_each_other():
    with pytest.raises(CommandError, match="together"), executors.executor_for(2, ""):
        pass


def test_without_dask_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(CommandError, match="needs Dask") as raised, executors.executor_for(cluster=""):
        pass
    assert raised.value.hint == 'In a clone of paretrail, run: pip install ".[cluster]"'
