import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from attrs import evolve as changed

from paretrail import CommandError, Session, read_model
from paretrail.api.audit.evidence import Evidence
from paretrail.api.audit.verify import judge, verify
from paretrail.api.event_store import EventStore
from paretrail.api.session import store_of
from paretrail.api.solving.executors import executor_for
from paretrail.engine.events.actions import Aim, Improve, Open
from paretrail.engine.events.marks import Moved, Noted
from paretrail.engine.events.outcomes import (
    AlreadyBest,
    Infeasible,
    Proved,
    Scaled,
    Solution,
    Stopped,
    StrideShortened,
    Surveyed,
    Unbounded,
)
from paretrail.engine.events.trace import BoundsNarrowed, CutAdded, IncumbentFound, Pivot, ReferenceMoved, SearchBegan
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.reductions import BoundTightened, RowDropped
from paretrail.engine.solver_state import Cut, ReferenceBounds
from paretrail.storage.session.batches import SNAPSHOT_VERSION, read_batch, write_batch, write_snapshot
from paretrail.storage.session.trail_file import link

from support.cluster import local_cluster
from support.processes import paretrail
from support.sessions import HARD_COMMAND, bodies, hard_model, rechain, sql
from support.trails import EVERYTHING, PAPER, forge, random_walk, record


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return record(tmp_path_factory.mktemp("verify") / "paper.trail", method="cuts")


@pytest.fixture
def copy(original, tmp_path):
    return shutil.copy(original, tmp_path / "copy.trail")


def head_of(path, move=-1):
    with EventStore.open(path) as store:
        return store.head_after(store.history.turns[move])


@pytest.mark.slow
def test_a_sound_session_passes_and_is_left_as_it_was(original):
    before = original.read_bytes()
    done = paretrail("verify", original)
    assert (done.returncode, done.stderr, original.read_bytes()) == (0, "", before)
    for words in ("verified", "7 answers", "1 conflict", "pivots", "not retraced", "Names, times", head_of(original)):
        assert words in done.stdout


@pytest.mark.parametrize("method", ["cuts", "tree"])
@pytest.mark.parametrize("seed", range(6))
def test_honest_walks_pass(seed, method, tmp_path):
    assert verify(random_walk(tmp_path / "a.trail", seed, method)).fault is None


@pytest.mark.parametrize("method", ["cuts", "tree", "highs"])
def test_an_honest_session_passes_under_each_method(method, tmp_path):
    assert verify(record(tmp_path / "all.trail", method=method)).fault is None


def answering(x1, x2, reference=None):
    def change(event):
        solution = Solution(reference or event.solution.reference, Plan.of([x1, x2]), (x1 - x2, x1 + 2 * x2))
        return changed(event, solution=solution)

    return change


def with_solution(**changes):
    return lambda event: changed(event, solution=changed(event.solution, **changes))


def with_question(**changes):
    return lambda event: SearchBegan(changed(event.question, **changes))


def with_payoff(rows, *plans):
    return lambda event: Surveyed(changed(event.payoff, rows=rows, plans=tuple(map(Plan.of, plans))))


FORGERIES = {
    "a dominated answer": (Proved, 0, answering(3, 1), "there is a plan with the values 3, 6"),
    "a nondominated point that is not the answer": (Proved, 0, answering(3, 2), "no plan is nearer"),
    "an infeasible answer": (Proved, 0, answering(4, 2), "breaks the limits of c2"),
    "an answer that breaks a requirement": (Proved, 2, answering(4, 1), "breaks the requirement from step 3"),
    "flattering values": (Proved, 0, with_solution(values=(4, 9)), "values are 3, 6, not 4, 9"),
    "an answer to another reference": (Proved, 0, answering(4, 0, (10, 10)), "the action leads to 6, 10"),
    "an improvement that is none": (Proved, 1, answering(4, 1), "does not improve"),
    "a reference moved too far": (Proved, 1, with_solution(reference=(11, 10)), "the action leads to 10, 10"),
    "a false already best": (Proved, 1, lambda _: AlreadyBest(), "no plan is better in z1 than 3"),
    "already best after an aim": (Proved, 0, lambda _: AlreadyBest(), "no objective was to be improved"),
    "a false conflict": (Proved, 2, lambda _: Infeasible((), 6), "false that no plan meets the new requirement"),
    "a conflict that omits a culprit": (Infeasible, 0, lambda e: changed(e, conflict=()), "false that no plan meets"),
    "a conflict with a stranger": (Infeasible, 0, lambda e: changed(e, conflict=(1, 3)), "not in force"),
    "a nearest value too far": (Infeasible, 0, lambda e: changed(e, nearest=3), "no plan comes nearer"),
    "a nearest value out of reach": (Infeasible, 0, lambda e: changed(e, nearest=1), "some plan reaches 1"),
    "no nearest value": (Infeasible, 0, lambda e: changed(e, nearest=None), "nearest value belongs"),
    "a false unbounded": (Proved, 5, lambda _: Unbounded("z1"), "better without end"),
    "an infeasible best so far": (Proved, 0, lambda e: Stopped("cancelled", answering(9, 9)(e).solution), "breaks"),
    "an aim that is unbounded": (Proved, 0, lambda _: Unbounded("z1"), "cannot leave the model unbounded"),
    "an aim that is infeasible": (Proved, 0, lambda _: Infeasible(), "cannot leave the model infeasible"),
    "a search for something else": (SearchBegan, 2, with_question(reference=(7, 10)), "another answer"),
    "a reference moved in an aim": (Proved, 0, lambda e: [ReferenceMoved((0, 0)), e], "the action leads to 6, 10"),
    "a θ from nowhere": (Proved, 0, lambda e: [BoundsNarrowed(ReferenceBounds(theta=9)), e], "anything but α"),
    "a stride cut too short": (StrideShortened, 0, lambda e: changed(e, target=8), "better in z2 than 8"),
    "a stride made longer": (StrideShortened, 0, lambda e: changed(e, target=999), "does not lie between"),
    "a false ideal": (Surveyed, 0, with_payoff(((3, 6), (0, 9)), [4, 1], [3, 3]), "best in z1"),
    "a false payoff row": (Surveyed, 0, with_payoff(((4, 5), (0, 9)), [4, 0], [3, 3]), "values are 4, 4"),
    "a false scale": (Scaled, 0, lambda _: Scaled((1, 2)), "its rule gives 1, 1"),
    "a false cut": (CutAdded, 0, lambda e: changed(e, cut=changed(e.cut, lower=e.cut.lower + 1)), ""),
    "a false pivot": (Pivot, 0, lambda e: changed(e, entering=e.leaving), "pivot"),
    "a false bound": (BoundTightened, 0, lambda e: changed(e, value=e.value - 1), ""),
    "a row dropped": (BoundTightened, 0, lambda _: RowDropped(1), ""),
    "a false incumbent": (IncumbentFound, 0, lambda _: IncumbentFound(Plan.of([9, 9])), "breaks"),
    "a scale slipped into an aim": (Proved, 0, lambda e: [Scaled((1, 50)), e], "only a new model"),
    "another action than was typed": (Improve, 0, lambda e: changed(e, objective="z2"), "command as typed"),
    "another note than was typed": (Noted, 0, lambda _: Noted("approved"), "command as typed"),
    "a move to nowhere": (Moved, 0, lambda e: changed(e, step=99), "command as typed"),
    "an outcome without an action": (Aim, 0, lambda _: AlreadyBest(), "follows no action"),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forger_who_computes_the_hashes_again_is_caught_at_the_false_event(original, copy, forgery):
    kind, nth, change, words = FORGERIES[forgery]
    index = forge(original, copy, kind, change, nth)
    found = verify(copy)
    assert (found.ok, found.event) == (False, index), found.fault
    assert words in found.fault and found.place.startswith(f"event {index} ")


def test_a_lost_tie_break_and_a_padded_conflict_are_caught(tmp_path, copy):
    tied = record(tmp_path / "tied.trail", ["aim 0 99", "require x1 <= 4", "require z2 >= 7", "require x2 <= 1"])
    index = forge(tied, copy, Infeasible, lambda event: changed(event, conflict=(2, 3)))
    assert (verify(copy).event, "goes away without the requirement from step 2" in verify(copy).fault) == (index, True)
    tied = record(tmp_path / "sum.trail", ["aim 3 8"])  # (3, 6) and (1, 7) both have α = 2
    assert forge(tied, copy, Proved, answering(3, 2)) == verify(copy).event


@pytest.mark.parametrize("bounds", [(5, None), (None, 3)])
def test_bounds_that_the_answer_belies_are_caught(original, copy, bounds):
    index = forge(original, copy, Proved, lambda event: [BoundsNarrowed(ReferenceBounds(*bounds)), event])
    assert (verify(copy).event, "α of 4 lies outside" in verify(copy).fault) == (index + 1, True)


@pytest.mark.parametrize(
    "forgery", ["a nearest value out of reach", "a false unbounded", "a false already best", "a false ideal"]
)
def test_calling_a_false_result_numerical_does_not_hide_it(tmp_path, copy, forgery):
    kind, nth, change, words = FORGERIES[forgery]
    index = forge(record(tmp_path / "highs.trail", method="highs"), copy, kind, change, nth)
    found = verify(copy)
    assert (found.event, words in found.fault) == (index, True)


def test_a_change_of_model_is_not_hidden_behind_the_original(original):
    assert any(caveat.startswith("Step 6: the model was changed") for caveat in verify(original, model=PAPER).caveats)


@pytest.mark.slow
def test_an_edited_model_is_caught(original, copy):
    def tighter(event):
        first, second = event.model.constraints
        return changed(event, model=changed(event.model, constraints=(first, changed(second, upper=56))))

    forge(original, copy, Open, tighter)
    assert not verify(copy)
    assert (verify(copy, model=PAPER).event, "constraint 'c2'" in verify(copy, model=PAPER).fault) == (0, True)
    assert verify(original, model=PAPER) and verify(original, model=read_model(PAPER))
    assert paretrail("verify", original, "--model", PAPER.with_name("portfolio.lp")).returncode == 1


def flipped(body):
    return body[:20] + bytes([body[20] ^ 1]) + body[21:]


DAMAGE = {
    "a flipped byte": lambda path, old: sql(path, "UPDATE batches SET body = ? WHERE number = 2", flipped(old[2])),
    "a truncated batch": lambda path, old: sql(path, "UPDATE batches SET body = ? WHERE number = 2", old[2][:-9]),
    "a dropped batch": lambda path, _: sql(path, "DELETE FROM batches WHERE number = 2"),
    "a changed hash": lambda path, _: sql(path, "UPDATE batches SET hash = zeroblob(32) WHERE number = 2"),
    "reordered batches": lambda path, old: [
        sql(path, "UPDATE batches SET body = ? WHERE number = ?", old[5 - n], n) for n in (2, 3)
    ],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_to_the_chain_is_named_by_its_batch(copy, damage):
    DAMAGE[damage](copy, bodies(copy))
    assert (verify(copy).ok, verify(copy).place) == (False, "batch 2")


@pytest.mark.parametrize(
    "edit",
    [
        lambda old: [*old[:2], *old[3:]],
        lambda old: [old[0], old[2], old[1], *old[3:]],
        lambda old: [*old[:2], old[2][:-9], *old[3:]],
        lambda old: old[1:],
        lambda old: [],
    ],
    ids=["dropped", "reordered", "truncated", "beheaded", "emptied"],
)
def test_batches_edited_under_new_hashes_are_caught(copy, edit):
    rechain(copy, edit(bodies(copy)))
    assert not verify(copy) and verify(copy).place


@pytest.mark.slow
def test_no_change_of_one_byte_under_new_hashes_raises(tmp_path):
    path = record(tmp_path / "a.trail", ["aim 6 10", "improve z1"], method="cuts")
    old = bodies(path)
    verdicts = [
        judge(Evidence("", (*old[:n], body[:at] + bytes([body[at] ^ 1]) + body[at + 1 :], *old[n + 1 :]))).ok
        for n, body in enumerate(old)
        for at in range(0, len(body), 7)
    ]
    assert verdicts.count(False) > 0.7 * len(verdicts)


@pytest.mark.slow
def test_exit_statuses_and_json(original, copy, tmp_path):
    index = forge(original, copy, Proved, answering(3, 1))
    done = paretrail("verify", original, copy, "--json")
    good, bad = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, good["ok"], bad["ok"], bad["event"]) == (1, True, False, index)
    copy.write_bytes(original.read_bytes()[:-3000])
    assert not verify(copy)
    done = paretrail("verify", tmp_path / "none.trail", PAPER, original)
    assert (done.returncode, len(done.stderr.splitlines()), "verified" in done.stdout) == (2, 4, True)


def test_a_poisoned_snapshot_is_caught(copy):
    def plant(batch, work):
        body, follows = write_snapshot(work), sql(copy, "SELECT hash FROM batches WHERE number = 1")[0][0]
        sql(
            copy,
            "INSERT OR REPLACE INTO snapshots VALUES (?,?,?,?)",
            batch,
            SNAPSHOT_VERSION,
            body,
            link(follows, body),
        )
        return verify(copy)

    with EventStore.open(copy) as store:
        work = store.state_of(1).solver_state
    assert "1 snapshot" in str(plant(1, work))
    assert plant(1, changed(work, cuts=(Cut((0,), (-1,), -3),))).place == "batch 1"
    plant(1, work)
    assert plant(2, work).place == "batch 2"
    sql(copy, "DELETE FROM snapshots WHERE batch = 2")
    assert "batch is missing" in plant(99, work).fault


def test_only_a_head_kept_elsewhere_shows_a_cut_end_or_a_changed_name(original, copy):
    head, old = head_of(original), bodies(original)
    stamp, events = read_batch(old[3])
    for forged in (old[:-1], [*old[:3], write_batch(changed(stamp, author="eve"), list(events)), *old[4:]]):
        rechain(copy, forged)
        assert verify(copy) and "not on the session's chain" in verify(copy, head=head).fault
    assert verify(original, head=head.upper()).after_head == ()
    (later,) = verify(original, head=head_of(original, -2)).after_head
    assert later.endswith("ada: Chose step 7: “it will do”")
    assert not verify(original, head="0" * 64) and not verify(original, head=head[:8]) and not verify(original, head="")


def test_numerical_answers_are_reported_as_such_and_fail_only_by_a_better_plan(tmp_path, copy):
    path = record(tmp_path / "highs.trail", EVERYTHING[:3], method="highs")
    found = verify(path)
    assert (found.ok, found.numerical) == (True, (1, 2))
    assert "Steps 1 and 2: numerical" in str(found) and "Proven afresh" not in str(found)
    assert forge(path, copy, Proved, answering(3, 1)) == verify(copy).event


def test_stopped_interrupted_and_continued_solves_pass_unproven(tmp_path):
    path, cancel = tmp_path / "hard.trail", threading.Event()
    with Session.create(hard_model(), path) as session:
        session.do(HARD_COMMAND, cancel=cancel, on_progress=lambda progress: progress.values and cancel.set())
        session.time_limit = 0.05
        session.do("continue")
        session.do("improve max0")
        store = store_of(session)
        store.append(changed(store.history.turns[-1].stamp, command="aim ideal"), [Aim(ideal=True)])
    found = verify(path)
    assert (found.fault, found.unproven[:2]) == (None, (1, 2)) and "answer" not in found.checked[-1]


def test_a_revision_with_a_new_objective_passes_and_its_file_is_never_read(tmp_path):
    revised = tmp_path / "revised.lp"
    revised.write_text(PAPER.read_text().replace("Subject To", " z3: Priority=0 Weight=1\n  100 x2\nSubject To"))
    commands = ["aim 6 10", f'revise "{revised}"', "improve z3", "require x1 >= 2", "limit c2 <= 20", "limit c2 <= -1"]
    path = record(tmp_path / "a.trail", commands)
    revised.unlink()
    assert "2 conflicts" in str(verify(path))


@pytest.mark.slow
def test_workers_give_the_same_verdicts(original, copy):
    forge(original, copy, Proved, answering(3, 1))
    alone = [verify(original), verify(copy)]
    assert paretrail("verify", original, copy, "--jobs", 2).stdout == "{}\n{}\n".format(*alone)
    with ThreadPoolExecutor(3) as threads:
        assert verify(copy, executor=threads) == verify(copy) and verify(original, executor=threads)
    with local_cluster(workers=1) as cluster, executor_for(cluster=cluster.scheduler_address) as workers:
        assert [verify(original, executor=workers), verify(copy, executor=workers)] == alone


def test_workers_that_fail_verify_nothing(original):
    class Failing(ThreadPoolExecutor):
        def submit(self, *_):
            return super().submit(lambda: 1 / 0)

    with Failing(1) as failing, pytest.raises(CommandError, match="nothing is verified"):
        verify(original, executor=failing)
