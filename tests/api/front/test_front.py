import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from threading import Event

import pytest
from attrs import evolve as changed

from paretrail.api.front import enumeration as front_module
from paretrail.api.front import search as front_search
from paretrail.api.front.enumeration import front
from paretrail.api.model import Model, read_model
from paretrail.api.solving.executors import capacity, executor_for
from paretrail.engine.errors import CommandError, InfeasibleError, UnboundedError
from paretrail.engine.exact import to_decimal
from paretrail.engine.problem.model import Origin, Plan

from support.cluster import Fatal, local_cluster
from support.fronts import csv_points, enumerated_front, knapsack
from support.models import CASES, random_model

KNAPSACK = knapsack(11, 3, seed=4)
KNAPSACK_FRONT = enumerated_front(KNAPSACK)


@pytest.fixture
def stop_at(monkeypatch):
    """Options that cancel a search once it has so many points, with turns short enough to notice."""
    monkeypatch.setattr(front_module, "_REPORT_EVERY", -1)
    monkeypatch.setattr(front_search, "_LOCAL_TURN", 0)
    monkeypatch.setattr(front_search, "_TURN_PER_SETUP", 0)

    def options(count):
        cancel = Event()
        return {"cancel": cancel, "progress": lambda points, boxes: points >= count and cancel.set()}

    return options


@pytest.mark.slow
@pytest.mark.parametrize("known", sorted(CASES.glob("*.front.csv")), ids=lambda path: path.name)
def test_each_case_gives_its_known_front(known):
    found = front(read_model(known.with_name(known.name.replace(".front.csv", ".lp"))))
    assert sorted(found.points) == csv_points(known.read_text())
    assert (found.complete, found.proof, found.warnings) == (True, "exact", ())


@pytest.mark.parametrize(
    ("method", "seed"), [(method, seed) for method, n in (("tree", 60), ("cuts", 8), ("highs", 8)) for seed in range(n)]
)
def test_agrees_with_enumeration(method, seed):
    model = random_model(seed)
    found = front(Model(model), method=method)
    assert found.points == enumerated_front(model)
    assert found.proof == ("numerical" if method == "highs" else "exact")
    assert bool(found.warnings) == (method == "highs")
    for point, solution in zip(found.points, found.solutions, strict=True):
        plan = Plan.of([solution.get(variable.name, 0) for variable in model.variables])
        assert not model.violated(plan)
        assert tuple(map(to_decimal, model.values(plan))) == point


@pytest.mark.parametrize(
    ("name", "error"), [("integer-infeasible", InfeasibleError), ("opposed-free-objectives", UnboundedError)]
)
def test_a_model_without_a_finite_front_is_refused(name, error):
    with pytest.raises(error):
        front(read_model(CASES / f"{name}.lp"))


def test_out_of_time_is_incomplete_and_not_infeasible():
    found = front(Model(KNAPSACK), time_limit=0)
    assert (found.points, found.complete) == ((), False)
    assert "time limit" in found.warnings[0]


def test_a_time_limit_that_is_not_reached_changes_nothing():
    assert front(Model(KNAPSACK), time_limit=1000).points == KNAPSACK_FRONT


@pytest.mark.parametrize("limit", [-1, float("nan")])
def test_a_senseless_time_limit_is_refused(limit):
    with pytest.raises(CommandError, match="time limit"):
        front(Model(KNAPSACK), time_limit=limit)


def test_a_stopped_search_gives_true_points_and_goes_on_from_its_checkpoint(tmp_path, stop_at):
    file = tmp_path / "search"
    part = front(Model(KNAPSACK), checkpoint=file, **stop_at(5))
    assert not part.complete
    assert len(part.points) >= 5
    assert set(part.points) < set(KNAPSACK_FRONT)
    assert front(Model(KNAPSACK), checkpoint=file, time_limit=0).points == part.points
    renamed = Model(changed(KNAPSACK, origin=Origin("other.lp")))
    with ThreadPoolExecutor(3) as threads:
        assert front(renamed, checkpoint=file, executor=threads).points == KNAPSACK_FRONT
    assert front(renamed, checkpoint=file, time_limit=0).complete


def resealed(change):
    def damage(data):
        header, _, body = data.split(b"\n")
        change(content := json.loads(body))
        body = json.dumps(content).encode()
        return b"\n".join([header, sha256(body).hexdigest().encode(), body])

    return damage


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-9], "damaged"),
        (lambda data: data[:20], "damaged"),
        (lambda data: b"Maximize\n x\nEnd\n", "no checkpoint"),
        (lambda data: data.replace(b"front 1", b"front 2"), "later release"),
        (resealed(lambda content: content.update(model="")), "another model"),
        (resealed(lambda content: content.update(proof="numerical")), 'method="highs"'),
        (resealed(lambda content: content.update(order=[0, 0, 1])), "damaged"),
        (resealed(lambda content: content.update(plans=[[[1, 1, 1], [], []]])), "damaged"),
        (resealed(lambda content: content.update(plans=[[[0, 0, 0], [99], [1]]])), "damaged"),
        (resealed(lambda content: content.update(slabs=[[[[0.5, 1]], [], [], [], 9]])), "damaged"),
        (resealed(lambda content: content.pop("slabs")), "damaged"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_left_alone(tmp_path, stop_at, damage, message):
    file = tmp_path / "search"
    front(Model(KNAPSACK), checkpoint=file, **stop_at(5))
    file.write_bytes(wrong := damage(file.read_bytes()))
    with pytest.raises(CommandError, match=message):
        front(Model(KNAPSACK), checkpoint=file)
    assert file.read_bytes() == wrong


def test_a_checkpoint_that_cannot_be_written_is_an_error(tmp_path):
    with pytest.raises(CommandError, match="missing"):
        front(Model(KNAPSACK), checkpoint=tmp_path / "missing" / "search")


def test_a_save_that_fails_midway_loses_no_point(tmp_path, stop_at):
    folder = tmp_path / "removable"
    folder.mkdir()

    def unplug(points, boxes):
        if points > 4:
            shutil.rmtree(folder, ignore_errors=True)

    found = front(Model(KNAPSACK), checkpoint=folder / "search", progress=unplug)
    assert (found.points, found.complete) == (KNAPSACK_FRONT, True)
    assert "out of date" in found.warnings[0]


def test_a_worker_of_another_release_is_refused():
    class Outdated(ThreadPoolExecutor):
        def submit(self, function, zone, version, *rest):
            return super().submit(function, zone, "0.0.1", *rest)

    with Outdated(1) as executor:
        found = front(Model(KNAPSACK), executor=executor)
    assert not found.complete
    assert "not 0.0.1" in found.warnings[0]


@pytest.mark.slow
def test_a_dead_process_loses_only_its_own_turn(tmp_path):
    file = tmp_path / "search"
    with executor_for(jobs=2) as pool:
        assert capacity(pool) == 2
        part = front(Model(KNAPSACK), executor=Fatal(pool, tmp_path / "died"), checkpoint=file)
    assert not part.complete
    assert "workers failed" in part.warnings[0]
    assert front(Model(KNAPSACK), checkpoint=file).points == KNAPSACK_FRONT


@pytest.mark.slow
def test_a_cluster_finishes_although_a_worker_dies(tmp_path):
    with local_cluster(workers=2) as cluster, executor_for(cluster=cluster.scheduler_address) as executor:
        assert capacity(executor) == 2
        found = front(Model(KNAPSACK), executor=Fatal(executor, tmp_path / "died"))
    assert (tmp_path / "died").exists()
    assert (found.points, found.complete) == (KNAPSACK_FRONT, True)
