"""Each command, on models small enough to work by hand."""

from decimal import Decimal
from fractions import Fraction

import pytest

from paretrail import CommandError, InfeasibleError, Model, ModelError, Session, UnboundedError, read_model
from paretrail.api.session import store_of

from support.models import CASES
from support.sessions import paper_session

PLANTS = """Maximize multi-objectives
 output:
  3 a + 2 b
 {second}: Weight=-1
  2.5 a + b
{third}Subject To
 budget: 2 a + b <= {budget}
Bounds
 {bounds}
Generals
 a b
End
"""


@pytest.fixture
def plants(tmp_path):
    def write(name="plants.lp", second="co2", third="", budget="7", bounds="b <= 3"):
        (tmp_path / name).write_text(PLANTS.format(second=second, third=third, budget=budget, bounds=bounds))
        return tmp_path / name

    return write


@pytest.mark.parametrize("method", ["cuts", "tree"])
def test_the_papers_example(method):
    with paper_session(method=method) as session:
        assert (session.current.reference, session.current.values, session.current.proof) == ((4, 9), None, None)
        first, second, third = session.aim([6, 10]), session.improve("z1"), session.improve("z1")
    assert (first.values, first.solution) == ((3, 6), {"x1": 4, "x2": 1})
    assert (second.reference, second.values, second.solution) == ((10, 10), (4, 4), {"x1": 4})
    assert (third.outcome, third.step, third.values) == ("already_best", 2, (4, 4))


def test_python_numbers_of_every_kind_are_taken_exactly():
    with Session.create(read_model(CASES / "decimal-ties.lp"), scale=[1, Decimal("2.5")]) as session:
        assert session.aim([0.1, Fraction(5, 2)]).reference == (Decimal("0.1"), Decimal("2.5"))
        assert session.aim({"z2": "4"}).reference[1] == 4
        assert session.improve("z1", by="5%", holding=["z2"]).outcome == "already_best"
        with pytest.raises(CommandError, match="not a number"):
            session.aim([float("nan"), 1])


def test_acting_after_undo_forks_and_redo_follows_the_last_way_taken():
    with paper_session(None, "aim 6 10", "improve z1", "undo", "improve z2", "goto 0") as session:
        assert [session.do("redo").step for _ in range(2)] == [1, 3]
        assert session.do("redo").outcome == "nowhere"
        assert session.step(2).values == (4, 4)
        head = session.head
        assert (session.do("goto 99").outcome, session.head) == ("nowhere", head)


def test_a_branch_grows_from_its_tip_and_shares_its_names_with_kept_steps():
    commands = ["aim 6 10", "branch more z1", "improve z1", "goto 1", "improve z2", 'keep "board\'s pick"']
    with paper_session(None, *commands) as session:
        assert session.do("goto more z1").step == 2
        assert session.do("goto board's pick").step == 3
        with pytest.raises(CommandError, match="already names step 2"):
            session.do("keep more z1")
        session.do("drop")
        with pytest.raises(CommandError, match="no branch or kept step"):
            session.do("goto board's pick")


@pytest.mark.parametrize("text", ['it\'s <b>5</b> [red]or "so"', "费用 # not a comment", "'a' or 'b'"])
def test_a_note_is_kept_as_typed(text):
    with paper_session(None, f"note {text}") as session:
        assert store_of(session).history.notes[0][0].event.text == text


def test_a_conflict_names_only_the_requirements_that_clash():
    with paper_session(None, "require x2 <= 3", "require z1 >= 2", "require x1 >= 1") as session:
        clash, alone, equal = map(session.do, ["require z2 >= 9", "require c1 + 0.5 >= 30", "require 2 x1 = 7"])
    assert (clash.outcome, clash.step, clash.conflict, clash.nearest) == ("infeasible", 3, (2,), 6)
    assert (alone.conflict, alone.nearest) == ((), Decimal("10.5"))
    assert (equal.conflict, equal.nearest) == ((), None)


def test_limit_gives_a_new_ideal_at_the_same_scale_and_reference(plants):
    with Session.create(read_model(plants())) as session:
        before = session.aim({"output": 30})
        after = session.do("limit budget <= 11")
        assert (before.ideal, after.ideal) == ((12, 0), (18, 0))
        assert (after.scale, after.reference) == (before.scale, before.reference)
        session.do("require a >= 2")
        assert session.do("limit budget <= 3").conflict == (3,)
        assert session.do("limit budget <= -1").conflict == ()
        assert session.do("goto 1").ideal == (12, 0)


def test_revise_matches_objectives_by_name_and_starts_a_new_one_at_its_ideal(plants):
    with Session.create(read_model(plants())) as session:
        session.aim([9, 2])
        answer = session.do(f'revise "{plants("new version.lp", "waste", " sites:" + chr(10) + "  0.01 b" + chr(10))}"')
    assert [objective.name for objective in answer.objectives] == ["output", "waste", "sites"]
    assert (answer.reference, answer.scale) == ((9, 0, Decimal("0.03")), (1, 2, 500))


def test_a_revision_that_fails_changes_nothing(plants):
    with Session.create(read_model(plants())) as session:
        session.do("require co2 <= 6")
        with pytest.raises(CommandError, match="requirement from step 1 would lose its meaning"):
            session.do(f"revise {plants('renamed.lp', second='waste')}")
        with pytest.raises(ModelError, match=r"missing\.lp"):
            session.do("revise missing.lp")
        answer = session.do(f"revise {plants('open.lp', bounds='a free')}")
    assert (answer.outcome, answer.step, answer.ideal) == ("unbounded", 1, (12, 0))


@pytest.mark.parametrize("method", ["cuts", "tree"])
@pytest.mark.parametrize(
    ("case", "error"), [("integer-infeasible", InfeasibleError), ("opposed-free-objectives", UnboundedError)]
)
def test_a_model_with_no_ideal_point_saves_nothing(case, error, method, tmp_path):
    with pytest.raises(error):
        Session.create(read_model(CASES / f"{case}.lp"), tmp_path / "none.trail", method=method)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "empty"),
        ("imrpove z1", "Did you mean 'improve'"),
        ("aim 1", "needs 2 values, not 1"),
        ("aim 1,50 2", "12,000,000"),
        ("aim 1e999 2", "exponent"),
        ("aim zz1=3", "Did you mean 'z1'"),
        ("aim z1=3 z1=4", "two values"),
        ("aim z1=3 4", "NAME=VALUE"),
        ("improve", "needs something"),
        ("improve z1", "no plan to improve yet"),
        ("improve z1 by", "not understood"),
        ('improve "z1', "never closed"),
        ("require z1 < 3", "Use <=, >= or ="),
        ("require 1 <= z1 <= 3", "only one"),
        ("require x1 x2 <= 3", "not a linear term"),
        ("require x1 * x2 <= 3", "not a linear term"),
        ("require x1 <= 1,50", "not a number"),
        ("require x1 <= 5%", "does not say of what"),
        ("require x9 <= 3", "no objective, variable or total is named 'x9'"),
        ("require 1 <= 3", "names no"),
        ("require x1 + <= 3", "ends in a sign"),
        ("release all", "no requirement"),
        ("release x", "not a step"),
        ("scale 1 3", "reciprocal"),
        ("scale 1 0", "positive"),
        ("scale 1", "2 factors, not 1"),
        ("limit c9 <= 3", "no constraint is named"),
        ("limit c1 >= 3", "no lower limit"),
        ("continue", "no solve was stopped"),
        ("undo 2", "takes nothing"),
        ("goto nowhere", "no branch or kept step"),
        ("branch 12", "cannot be a name"),
        ("keep", "no plan to keep"),
        ("choose because", "no plan to choose"),
        ("drop", "not on the shortlist"),
    ],
)
def test_a_bad_command_says_why_and_what_to_try_and_changes_nothing(command, message):
    with paper_session() as session:
        head = session.head
        with pytest.raises(CommandError, match=message) as raised:
            session.do(command)
        assert raised.value.hint
        assert command in raised.value.place
        assert session.head == head


def test_a_read_only_session_moves_without_saving_and_a_copy_goes_on_from_there(tmp_path):
    path = tmp_path / "first.trail"
    paper_session(path, "aim 6 10", "improve z1").close()
    before = path.read_bytes()
    with Session.open(path, read_only=True) as session:
        assert session.do("undo").values == (3, 6)
        with pytest.raises(CommandError, match="read-only"):
            session.improve("z2")
        session.save_as(tmp_path / "copy.trail")
        assert session.improve("z2").step == 3
    assert path.read_bytes() == before
    with Session.open(tmp_path / "copy.trail") as copy:
        assert copy.do("undo").step == 1


@pytest.mark.parametrize(
    ("typed", "plainly"),
    [
        ("require cost <= 1,200,000", "require cost <= 1200000"),
        ("require COST <= 1.2m", "require cost <= 1200000"),
        ("limit Cost <= 950k", "limit cost <= 950000"),
        ("aim Residents=20k upkeep=50,000", "aim residents=20000 upkeep=50000"),
        ("improve JOBS by 5", "improve jobs by 5"),
        ("require a bridge on foot = 0", "require P2 = 0"),
    ],
)
def test_commands_take_what_people_type(typed, plainly):
    table = {"code": ["P1", "P2", "P3"], "what": ["Night bus", "A bridge on foot", "Clinic"], "jobs": [9, 4, 14]}
    table |= {"residents": [4300, 6100, 5600], "upkeep": [64000, 9000, 82000], "cost": [440000, 420000, 590000]}
    goals, answers = {"residents": "max", "jobs": "max", "upkeep": "min"}, []
    for command in (typed, plainly):
        with Session.create(Model.from_table(table, objectives=goals, columns={"cost": "<= 1500000"})) as session:
            session.aim()
            answers.append(((answer := session.do(command)).step, answer.reference, answer.solution))
    assert answers[0] == answers[1] and answers[0][0] == 2
