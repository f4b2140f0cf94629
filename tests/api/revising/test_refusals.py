"""A refused `limit` or `require` gives the nearest value that works, and the requirements that this depends on."""

import pytest
from attrs import evolve as changed

from paretrail import certify, verify
from paretrail.engine.events.outcomes import Infeasible

from support.questions import projects
from support.trails import forge

MOVES = "aim ideal", "require jobs >= 1", "require pool = 1"


def test_a_refused_limit_has_a_nearest_value_that_works(tmp_path):
    with projects(*MOVES, path=tmp_path / "a.trail") as session:
        refused = session.do("limit budget <= 1")
        assert (refused.outcome, refused.conflict, refused.nearest_depends_on) == ("infeasible", (3,), (3,))
        assert session.do(f"limit budget <= {refused.nearest - 1}").outcome == "infeasible"
        alone = session.do("limit budget <= -1")
        assert (alone.conflict, alone.nearest, alone.nearest_depends_on) == ((), refused.nearest, (3,))
        assert session.do(f"limit budget <= {refused.nearest}").solution == {"pool": 1}
    assert verify(tmp_path / "a.trail")
    certificates = certify(tmp_path / "a.trail", tmp_path / "proofs")
    assert all(certificates)
    assert {f"step-3-move-4-nearest{end}" for end in ("", "-stays", "-needs-3")} <= {c.path.stem for c in certificates}


def test_a_requirement_that_fails_alone_names_what_its_nearest_value_depends_on():
    with projects(*MOVES) as session:
        refused = session.do("require budget <= -1")
        assert (refused.conflict, refused.nearest_depends_on) == ((), (3,))
        session.do("release all")
        assert session.do("require budget <= -1").nearest_depends_on == ()
        assert session.do("require budget = -1").nearest_depends_on is None


@pytest.mark.parametrize("command", ["limit budget <= 1", "require budget <= 1"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda e: changed(e, nearest=e.nearest + 1), "no plan comes nearer"),
        (lambda e: changed(e, nearest=e.nearest - 1), "some plan reaches"),
        (lambda e: changed(e, nearest_depends_on=()), "no plan comes nearer without"),
        (lambda e: changed(e, nearest_depends_on=(2, 3)), "without the requirement from step 2"),
        (lambda e: changed(e, nearest_depends_on=(1,)), "not in force"),
        (lambda e: changed(e, nearest=None), "nearest value"),
    ],
)
def test_a_forged_refusal_fails(tmp_path, command, change, words):
    projects(*MOVES, command, path=tmp_path / "a.trail").close()
    forge(tmp_path / "a.trail", tmp_path / "b.trail", Infeasible, change)
    verification = verify(tmp_path / "b.trail")
    assert not verification and words in str(verification)
