"""Wishes, the compromise and votes, against enumeration."""

import json
import random
from fractions import Fraction

import pytest
from attrs import evolve as changed

import paretrail
from paretrail import CommandError, Model, Session, Training, read_model
from paretrail.engine.events.actions import Compromise
from paretrail.engine.events.marks import Wished
from paretrail.engine.events.outcomes import OwnPlanFound
from paretrail.engine.exact import spell
from paretrail.engine.problem.model import Plan
from paretrail.sessions.examples import FOLDER

from support.committees import meeting
from support.mixed import measured_front, random_mixed_model
from support.models import random_model
from support.oracle import Oracle, candidates, factors, random_command, whole
from support.processes import paretrail as run
from support.sessions import paper_session
from support.trails import HOSTILE, PAPER, forge, record

TWO = "as Sales", "wish 4 0", "as Works", "wish 0 10"


def distance(wish, point):
    return max(r - z for r, z in zip(wish, point, strict=True))


def regrets(wishes, points, point):
    return [distance(wish, point) - min(distance(wish, other) for other in points) for wish in wishes]


def make_wishes(session, rng, points):
    wishes = [[v + Fraction(rng.randint(-12, 12), 4) for v in rng.choice(points)] for _ in range(rng.randint(2, 5))]
    for i, wish in enumerate(wishes):
        session.speak_as(f"member {i}")
        session.do(f"wish {' '.join(map(spell, wish))}")
    return wishes


@pytest.mark.parametrize("method", ["tree", "cuts"])
def test_no_plan_has_a_smaller_greatest_regret(method):
    conflicts = 0
    for seed in range(40):
        model, rng = random_model(seed), random.Random(seed)
        oracle = Oracle(model)
        with Session.create(Model(model), method=method) as session:
            plans = [[point[goal.name] for goal in model.objectives] for point in oracle.here.points]
            typed = make_wishes(session, rng, plans)
            for _ in range(4):  # so that the rules are not those under which the wishes were made
                session.do(random_command(rng, oracle)[0])
            answer = session.compromise()
        by, points = factors(oracle.here), candidates(oracle.here)
        wishes, ours = [whole(wish, by) for wish in typed], whole(map(Fraction, answer.values), by)
        due = regrets(wishes, points, ours)
        assert (answer.proof, ours in points) == ("exact", True)
        assert max(due) == min(max(regrets(wishes, points, point)) for point in points)
        assert not any(point != ours and distance(ours, point) <= 0 for point in points)
        assert [Fraction(m.regret) * abs(by[0]) / oracle.here.scale[0] for m in answer.members] == due
        conflicts += max(due) > 0
    assert conflicts >= 10


def test_nor_has_any_plan_of_a_mixed_model():
    conflicts = 0
    for seed in range(25):
        model, rng = random_mixed_model(seed), random.Random(seed)
        front = measured_front(model, [goal.resolution for goal in model.objectives])
        with Session.create(Model(model), scale="none", method="tree") as session:
            typed = [rng.choice(front) for _ in range(3)]
            for i, wish in enumerate(typed):
                session.speak_as(f"member {i}")
                session.wish(wish)
            answer = session.compromise()
        signs = [goal.sign for goal in model.objectives]
        *wishes, ours = ([s * Fraction(v) for s, v in zip(signs, p, strict=True)] for p in (*typed, answer.values))
        points = [[s * v for s, v in zip(signs, point, strict=True)] for point in front]
        assert max(regrets(wishes, points, ours)) == min(max(regrets(wishes, points, point)) for point in points)
        conflicts += max(regrets(wishes, points, ours)) > 0
    assert conflicts >= 5


def test_wishing_for_more_of_everything_gains_nothing():
    modest, greedy = (
        paper_session(None, *TWO, "as Sales", wish, "compromise", scale="none").current
        for wish in ("wish 4 0", "wish 1004 1000")
    )
    assert (modest.values, modest.reference) == (greedy.values, greedy.reference)


def test_a_wish_holds_on_every_branch_and_a_new_one_replaces_it(tmp_path):
    paper_session(tmp_path / "s.trail", "aim 4 0", "as Sales", "wish", "undo", "as Works", "wish 9 9", "wish 0 10")
    with Session.open(tmp_path / "s.trail") as session:
        assert [(m.name, m.wish) for m in session.compromise().members] == [("Sales", (4, 4)), ("Works", (0, 10))]


def test_a_name_in_another_case_is_the_same_member():
    session = paper_session(None, "aim 6 10", "as Sales", "vote for", "as  SALES ", "vote against too late")
    assert session.current.votes == (("Sales", "against", "too late"),)
    assert session.vote("none").votes == ()


def test_wishes_match_by_name_through_a_revision(tmp_path):
    (new := tmp_path / "new.lp").write_text(PAPER.read_text().replace("z1", "fresh"))
    session, seen = paper_session(None, *TWO), []
    ideal = session.revise(read_model(new), on_progress=seen.append).ideal
    assert [m.wish for m in session.compromise().members] == [(ideal[0], 0), (ideal[0], 10)]


@pytest.mark.parametrize(
    ("before", "command", "words"),
    [
        ((), "compromise", "two"),
        (TWO[:2], "compromise", "two"),
        ((*TWO, "wish none"), "compromise", "two"),
        ((), "wish", "no plan to wish for"),
        ((), "wish z3=1", "z3"),
        ((), "wish 1 2 3", "2"),
        ((), "wish none", "no wish"),
        ((), "vote for", "to vote on yet"),
        (("aim ideal",), "vote against", "reason"),
        (("aim ideal",), "vote maybe", "`for` or `against`"),
        ((), "as", "as"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(before, command, words):
    session = paper_session(None, *before)
    head = session.head
    with pytest.raises(CommandError, match=words):
        session.do(command)
    assert session.head == head


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (Wished, lambda event: Wished((("z1", 0), ("z2", 0)))),
        (Compromise, lambda event: Compromise((event.wishes[0], changed(event.wishes[0], member="Works")))),
        (OwnPlanFound, lambda event: OwnPlanFound(changed(event.own, plan=Plan.of([1, 1])))),
        (OwnPlanFound, lambda event: []),
    ],
)
def test_verify_holds_a_compromise_to_the_wishes(tmp_path, kind, change):
    honest = record(tmp_path / "honest.trail", [*TWO, "compromise"])
    forge(honest, tmp_path / "forged.trail", kind, change)
    assert paretrail.verify(honest).ok
    assert not paretrail.verify(tmp_path / "forged.trail").ok


def test_a_compromise_has_certificates(tmp_path):
    path = record(tmp_path / "s.trail", [*TWO, "compromise"])
    written = paretrail.certify(path, tmp_path / "proofs", step=1)
    assert any("wish-2" in each.path.name for each in written)
    assert all(paretrail.check_proof(each.path, session=path) for each in written)


def test_the_view_gives_what_each_gives_up_against_their_own_best_plan(tmp_path):
    session = meeting(3, "vote against too dear", path=tmp_path / "s.trail")
    head, view = session.head, session.committee()
    assert (view.names, session.head) == (("fair", "ideal"), head)
    for step, members, worst in zip(view.steps, view.members, view.worst_off, strict=True):
        values = session.step(step).values
        for member in members:
            assert member.best == session.aim(member.wish).values
            assert member.gives_up == tuple(
                s * (b - v) for s, b, v in zip((1, 1, -1), member.best, values, strict=True)
            )
        assert worst == (max(members, key=lambda member: member.regret).name,)
    session.do("goto fair")
    printed = json.loads(run("committee", tmp_path / "s.trail", "--json").stdout)
    assert printed == json.loads(view.to_json())
    assert "Neighbourhoods is against it: “too dear”" in run("committee", tmp_path / "s.trail").stdout


def test_a_vote_never_chooses_and_each_dissent_is_in_compare_and_the_report(tmp_path):
    session = meeting(2, "vote for", "as Finance", f"vote against {HOSTILE}", path=tmp_path / "s.trail")
    assert not any(record["action"] == "choose" for record in session.records())
    assert "1 for, 1 against" in str(session.compare())
    assert HOSTILE in str(session.compare())
    assert paretrail.write_report(tmp_path / "s.trail", tmp_path / "r.html").ok
    page = (tmp_path / "r.html").read_text()
    assert all(words in page for words in ("1 for, 1 against", "&lt;script&gt;", "Finance, against: “&lt;script"))
    assert "<script" not in page


def test_a_rerun_carries_wishes_over_and_leaves_votes_behind(tmp_path):
    old = record(tmp_path / "old.trail", [*TWO, "compromise", "vote for"])
    moves = paretrail.rerun(old, read_model(PAPER), tmp_path / "new.trail", author="auditor")
    assert [move.command for move in moves if move.status == "not_applied"] == ["vote for"]
    with Session.open(tmp_path / "new.trail") as session:
        assert [member.name for member in session.current.members] == ["Sales", "Works"]
        assert session.current.votes == ()


def test_training_names_whose_move_it_is_and_passes_what_changes_nothing(tmp_path):
    with Training(FOLDER / "committee.trail") as training:
        asked = [(training.author, training.attempt(None).expert_command.split()[0]) for _ in range(training.remaining)]
    assert asked[1:4] == [("Finance", "improve"), ("Employment", "goto"), ("Employment", "improve")]
    assert not {"as", "wish", "vote"} & {verb for _, verb in asked}
    idle = record(tmp_path / "s.trail", ["aim 6 10", "aim 6 10", "goto 2", "require z1 >= 100", "improve z1"])
    with Training(idle) as training:
        assert [training.attempt(None).expert_command for _ in range(training.remaining)] == ["aim 6 10", "improve z1"]
