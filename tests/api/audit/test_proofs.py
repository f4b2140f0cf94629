import ast
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from attrs import evolve as changed

from paretrail import Model, Session
from paretrail.api.audit.certificates import Examiner, certify, check_proof
from paretrail.engine.events.outcomes import AlreadyBest, Proved, Solution
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs import vipr

from support.models import CASES, feasible_plans, linear, random_model
from support.processes import paretrail
from support.trails import PAPER, forge, random_walk, record

PROOFS = CASES / "proofs"
GOOD = (PROOFS / "good.vipr").read_text()
FALSE = {
    "cut": "cut does not follow",
    "gap": "the two sides",
    "mult": "can be rounded",
    "openasm": "still open",
    "rnd": "can be rounded",
    "sol": "no solution gives",
    "solmax": "breaks c1|no solution gives",
    "solution": "breaks c1",
    "uns": "the two sides",
}


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proofs")
    session = record(folder / "paper.trail")
    assert all(certify(session, folder / "all"))
    return session, folder / "all"


def all_hold(session, folder):
    written, examiner = certify(session, folder), Examiner(session)
    assert [c for c in written if not c or not examiner.check(c.path)] == []
    assert written and not examiner.missing


@pytest.mark.slow
def test_the_good_proof_is_accepted():
    done = paretrail("check-proof", PROOFS / "good.vipr")
    assert (done.returncode, done.stdout.endswith("accepted: the best value of its objective is 7.\n")) == (0, True)
    assert paretrail("check-proof", PROOFS).returncode == 1
    assert paretrail("check-proof", PROOFS / "none.vipr").returncode == 2


@pytest.mark.parametrize("name", FALSE)
def test_each_false_proof_is_rejected_for_its_own_reason(name):
    with pytest.raises(vipr.RejectedError, match=FALSE[name]):
        vipr.check((PROOFS / f"false_{name}.vipr").read_text().splitlines())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("range 7 7", "range 6 6"),
        ("range 7 7", "range 8 8"),
        ("range 7 7", "range inf 7"),
        ("RTP range 7 7", "RTP infeas"),
        ("INT 2\n0 1", "INT 1\n0"),
        ("INT 2\n0 1", "INT 1\n1"),
        ("best 2  0 1  1 1", "best 2  0 4/3  1 1"),
        ("2 1/4  3 1/4", "2 0.25  3 0.25"),
        ("2 1/4  3 1/4", "2 1/0  3 1/4"),
        ("2 1/4  3 1/4", "-2 1/4  3 1/4"),
        ("2 1/4  3 1/4", "2 1e999999999  3 1/4"),
        ("{ rnd 2  2 1/4  3 1/4 }", "{ lin 1  4 1 }"),
        ("{ rnd 2  2 1/4  3 1/4 }", "{ rnd 3  2 1/4  3 1/4  3 1/4 }"),
        ("{ rnd 2  2 1/4  3 1/4 }", "{ lin 1  1 1 }"),
        ("{ rnd 2  2 1/4  3 1/4 }", "{ asm }"),
        ("uns 6 5  8 7", "uns 6 7  8 5"),
        ("uns 6 5  8 7", "uns 6 5  6 5"),
        ("up    G 2  1 0 1", "up    G 2  1 1 1"),
        ("bdown L 7", "bdown E 7"),
        ("CON 4 2", "CON 4 3"),
        ("DER 6", "DER 5"),
        ("DER 6", "DER 99999999999999"),
        ("8 7 } -1", "8 7 } -1 more"),
        ("VER 1.0", "VER 2.0"),
    ],
)
def test_an_altered_proof_is_rejected(old, new):
    assert old in GOOD
    with pytest.raises(vipr.RejectedError):
        vipr.check(GOOD.replace(old, new).splitlines())


def test_multipliers_must_point_one_way():
    head = "VER 1.0 VAR 1 x INT 1 0 OBJ min 0 CON 2 2 a G 1 1 0 1 b G 0 1 0 1 RTP infeas SOL 0"
    with pytest.raises(vipr.RejectedError, match="both ways"):
        vipr.check([f"{head} DER 1 f G 1 0 {{ lin 2 0 1 1 -1 }} -1"])


def test_the_checker_imports_only_the_standard_library():
    imports = [
        n for n in ast.walk(ast.parse(Path(vipr.__file__).read_text())) if isinstance(n, ast.Import | ast.ImportFrom)
    ]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names


@pytest.mark.slow
def test_every_kind_of_claim_is_certified_in_the_users_own_names(certified):
    session, folder = certified
    done = paretrail("check-proof", folder, "--session", session)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Every claim of the session is certified.")
    names = {path.stem for path in folder.iterdir()}
    assert {"step-0-payoff-2-best", "step-0-payoff-2-tie-1", "step-2-move-3-already-best", "step-4-stride"} <= names
    assert {f"step-1-answer-{part}" for part in ("distance", "sum", "tie-1")} <= names
    assert {f"step-3-move-8-{part}" for part in ("conflict", "conflict-needs-3", "nearest", "nearest-is-met")} <= names
    text = (folder / "step-1-answer-distance.vipr").read_text()
    assert "x1 x2\n" in text and "c2 L 63 2 0 14 1 6\nz1 G 3 2 0 1 1 -1\nz2 G 7 2 0 1 1 2\nRTP infeas" in text


@pytest.mark.slow
def test_an_unbounded_model_is_certified_by_a_plan_and_a_direction(tmp_path):
    (endless := tmp_path / "endless.lp").write_text(PAPER.read_text().replace("<=", ">="))
    certify(session := record(tmp_path / "a.trail", [f'revise "{endless}"']), tmp_path)
    assert {path.stem.rpartition("unbounded-")[2] for path in tmp_path.glob("*unbounded*")} == {"plan", "direction"}
    assert "Every claim of the session" in paretrail("check-proof", tmp_path, "--session", session).stdout


@pytest.mark.slow
def test_one_step_alone_and_what_it_leaves_uncertified(certified, tmp_path):
    session, _ = certified
    assert paretrail("certify", session, "-o", tmp_path / "one", "--step", "first").returncode == 0
    assert {path.name[:7] for path in (tmp_path / "one").iterdir()} == {"step-2-"}
    assert "uncertified" in paretrail("check-proof", tmp_path / "one", "--session", session).stdout
    assert paretrail("certify", session, "-o", tmp_path, "--step", 99).returncode == 2


def test_a_certificate_that_claims_more_or_less_or_another_thing_is_rejected(certified, tmp_path):
    session, folder = certified
    good, path = (folder / "step-1-answer-distance.vipr").read_text(), tmp_path / "step-1-answer-distance.vipr"
    path.write_text(good.replace("z2 G 7", "z2 G 6"))
    assert "does not follow" in check_proof(path).fault
    for weaker in (
        good.replace("z2 G 7", "z2 G 8"),
        good.replace("c2 L 63", "c2 L 60"),
        good.replace("x1 x2", "x2 x1"),
    ):
        path.write_text(weaker)
        assert check_proof(path) and not check_proof(path, session=session)
    shutil.copy(folder / "step-2-answer-sum.vipr", path)
    assert "not those of that claim" in check_proof(path, session=session).fault
    assert check_proof(path.rename(tmp_path / "any.vipr"), session=session).statement.startswith("Step 2")
    other = record(tmp_path / "other.trail", ["aim ideal"], PAPER.with_name("portfolio.lp"))
    assert not check_proof(folder / "step-1-answer-sum.vipr", session=other)


@pytest.mark.slow
def test_a_false_claim_gets_no_certificate(certified, tmp_path):
    session, folder = certified
    forged = tmp_path / "forged.trail"
    for nth, change, name in (
        (0, lambda _: Proved(Solution((6, 10), Plan.of([3, 1]), (2, 5)), "exact"), "step-1-answer-distance"),
        (1, lambda _: AlreadyBest(), "step-1-move-2-already-best"),
    ):
        forge(record(tmp_path / f"{nth}.trail", ["aim 6 10", "improve z1"][: nth + 1]), forged, Proved, change, nth)
        first = next(c for c in certify(forged, tmp_path / name) if not c)
        assert (first.path.stem, first.path.exists(), "there is a plan" in first.fault) == (name, False, True)
    forge(session, forged, Proved, lambda e: changed(e, solution=changed(e.solution, plan=Plan.of([9, 9]))))
    assert paretrail("certify", forged, "-o", tmp_path / "none").returncode == 1
    assert "session itself is false" in check_proof(folder / "step-1-answer-sum.vipr", session=forged).fault


@pytest.mark.parametrize("seed", range(6))
def test_no_point_but_the_answer_can_be_certified(tmp_path, seed):
    model = changed(
        small := random_model(seed),
        objectives=tuple(
            changed(goal, expression=linear([(seed + i * j) % 3 - 1 for j in range(len(small.variables))]))
            for i, goal in enumerate(small.objectives, 1)
        ),
    )  # full of ties
    with Session.create(Model(model), tmp_path / "a.trail") as session:
        answer = session.aim().values
    for values, plan in {model.values(plan): plan for plan in feasible_plans(model)}.items():
        change = lambda e: changed(e, solution=changed(e.solution, plan=plan, values=values))  # noqa: B023, E731
        forge(tmp_path / "a.trail", tmp_path / "b.trail", Proved, change)
        assert all(certify(tmp_path / "b.trail", tmp_path / "proofs", step=1)) == (values == answer)


@pytest.mark.parametrize("seed", range(10))
def test_random_walks_are_certified(seed, tmp_path):
    all_hold(random_walk(tmp_path / f"{seed}.trail", seed, "tree", 10), tmp_path / str(seed))


@pytest.mark.slow
@pytest.mark.parametrize("front", sorted(CASES.glob("*.front.csv")), ids=lambda path: path.name.split(".")[0])
def test_a_walk_on_each_case_is_certified(tmp_path, front):
    first = front.read_text().split(",")[0]
    model = CASES / front.name.replace(".front.csv", ".lp")
    all_hold(record(tmp_path / "a.trail", ["aim ideal", f"improve {first}"], model), tmp_path / "proofs")


def test_free_variables_equations_and_awkward_names(tmp_path):
    names = ("Solar roof", "% {x}\n", "太陽")
    variables = tuple(engine.Variable(name, None, None) for name in names)
    goals = engine.Objective("a b", "max", linear([1, -1, 0])), engine.Objective("OBJ", "min", linear([1, -1, 1]))
    rows = (
        engine.Constraint("strip", linear([3, -3, Fraction(1, 2)]), 0, 10),
        engine.Constraint("same", linear([2, -2, -4], 1), 3, 3),
        engine.Constraint("nothing", linear([]), upper=1),
    )
    with Session.create(Model(engine.Model(variables, goals, rows)), tmp_path / "a.trail") as session:
        for command in ("aim ideal", "improve OBJ", "improve OBJ", "require 2 太陽 = 1"):
            session.do(command)
    all_hold(tmp_path / "a.trail", tmp_path / "proofs")
    proof = tmp_path / "proofs/step-1-answer-sum.vipr"
    text = proof.read_text("utf-8")
    assert "Solar%20roof _%25%20{x}%0A 太陽" in text
    assert not [word for word in text.partition("VER 1.0")[2].split() if word.startswith("%")]
    proof.write_text(text.replace("_%25", "%25"), "utf-8")  # This is how release 1.0 spelled it.
    assert check_proof(proof, session=tmp_path / "a.trail")


def test_a_time_limit_leaves_a_claim_undecided(certified, tmp_path):
    assert {c.fault for c in certify(certified[0], tmp_path, step=1, time_limit=0)} == {
        "not decided: out of time after 0 s"
    }
