"""Replies are proven afresh and certified, and a forged one fails although its hashes hold."""

import pytest
from attrs import evolve as changed

from paretrail import Session, certify, check_proof, verify
from paretrail.api.event_store import EventStore
from paretrail.api.inspecting.frames import Frames
from paretrail.engine.events.actions import Require, Take
from paretrail.engine.events.outcomes import Beaten, Proved, Replied, Stopped
from paretrail.engine.events.questions import CoreReply, Extreme, Obstacles, StressReply, WhyReply
from paretrail.engine.problem.model import Plan

from support.questions import projects
from support.sessions import paper_session
from support.trails import forge

ASKED = ("why pool", "why not pool + hall + park >= 3", "misses", "core within 20%", "alternatives 2 within 60%")
MOVES = ("aim ideal", "require jobs >= 1", *ASKED, "stress budget +25%", "take 1", "require changes from 1 <= 1")
POOL_ALONE, EVERYTHING = Plan((3,), (1,)), Plan.of([1] * 6)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    projects(*MOVES, path=(path := tmp_path_factory.mktemp("questions") / "a.trail")).close()
    return path


def first_changed(parts, **changes):
    return (changed(parts[0], **changes), *parts[1:])


FORGERIES = {
    "why: a plan that is not the nearest": (0, lambda r: WhyReply(POOL_ALONE), "is nearer to the reference"),
    "why: a plan without the condition": (0, lambda r: WhyReply(Plan((0,), (1,))), "not one of those"),
    "why: a plan beyond the budget": (0, lambda r: WhyReply(EVERYTHING), "breaks the limits of budget"),
    "why: no plan, where there is one": (0, lambda r: WhyReply(None, Obstacles((0,), ())), "it is false that no plan"),
    "why: neither plan nor reason": (0, lambda r: WhyReply(), "neither a plan"),
    "why: too few obstacles": (1, lambda r: WhyReply(None, Obstacles((), ())), "it is false that no plan"),
    "why: a needless constraint": (1, lambda r: WhyReply(None, Obstacles((0, 1), ())), "once roof needs hall is left"),
    "why: a needless requirement": (1, lambda r: WhyReply(None, Obstacles((0,), (2,))), "from step 2 is left out"),
    "why: no such constraint": (1, lambda r: WhyReply(None, Obstacles((7,), ())), "names what the model lacks"),
    "why: the reply to another question": (0, lambda r: StressReply(r.plan), "not to this question"),
    "misses: one is dropped": (2, lambda r: changed(r, misses=r.misses[1:]), "not the decisions"),
    "misses: one is called impossible": (2, lambda r: changed(r, misses=first_changed(r.misses, plan=None)), "no plan"),
    "misses: one costs too much": (2, lambda r: changed(r, misses=first_changed(r.misses, plan=POOL_ALONE)), "nearer"),
    "core: an open decision is called certain": (3, lambda r: CoreReply(r.plans[:-1]), "moves a decision"),
    "core: a certain decision is called open": (3, lambda r: CoreReply((*r.plans, POOL_ALONE)), "not one of those"),
    "core: a side without end": (3, lambda r: changed(r, endless=(Extreme(0, "upper", None),)), "no upper limit"),
    "alternatives: too few": (4, lambda r: changed(r, alternatives=r.alternatives[:1]), "other decisions than"),
    "alternatives: out of order": (4, lambda r: changed(r, alternatives=r.alternatives[::-1]), "it is false"),
    "alternatives: one twice": (4, lambda r: changed(r, alternatives=r.alternatives[:1] * 2), "the same decisions"),
    "alternatives: a beaten one is called unbeaten": (
        4,
        lambda r: changed(r, alternatives=first_changed(r.alternatives, better=None)),
        "no plan dominates",
    ),
    "alternatives: a better plan that is not": (
        4,
        lambda r: changed(r, alternatives=first_changed(r.alternatives, better=POOL_ALONE)),
        "does not dominate",
    ),
    "stress: a plan that is not the nearest": (5, lambda r: StressReply(POOL_ALONE), "in the stressed model is nearer"),
    "stress: no plan, where there is one": (5, lambda r: StressReply(), "no plan in the stressed model"),
}


@pytest.mark.parametrize(("nth", "change", "words"), FORGERIES.values(), ids=FORGERIES)
def test_a_forged_reply_fails(nth, change, words, original, tmp_path):
    index = forge(original, tmp_path / "f.trail", Replied, lambda end: changed(end, reply=change(end.reply)), nth)
    found = verify(tmp_path / "f.trail")
    assert (found.event, words in found.fault) == (index, True), found.fault


def other_anchor(event):
    condition = event.requirement.condition
    condition = changed(condition, terms=first_changed(condition.terms, decisions=(("pool", 1),)))
    return Require(changed(event.requirement, condition=condition))


@pytest.mark.parametrize(
    ("kind", "nth", "change", "words"),
    [
        (Replied, 0, lambda end: Stopped("cancelled", None, WhyReply(EVERYTHING)), "breaks the limits"),
        (Take, 0, lambda take: changed(take, plan=POOL_ALONE), "not what was done"),
        (Beaten, 0, lambda end: Proved(end.solution, "exact"), "is nearer to the reference"),
        (Beaten, 0, lambda end: changed(end, better=end.solution.plan), "does not dominate"),
        (Require, 1, other_anchor, "not what was done"),
    ],
)
def test_a_forged_stop_take_or_count_of_changes_fails(kind, nth, change, words, original, tmp_path):
    index = forge(original, tmp_path / "f.trail", kind, change, nth)
    found = verify(tmp_path / "f.trail")
    assert (found.event, words in found.fault) == (index, True), found.fault


def test_every_reply_is_certified(original, tmp_path):
    assert "what was replied to 6 questions" in str(verify(original))
    written = certify(original, tmp_path)
    assert all(written)
    kinds = {certificate.path.stem.split("-")[4] for certificate in written if "-move-" in certificate.path.stem}
    assert kinds == {"why", "miss", "core", "alternative", "stress"}
    assert "no plan with pool >= 1 is nearer" in " ".join(certificate.statement for certificate in written)
    assert all(check_proof(each.path, session=original) for each in written[::7])


def test_counting_the_changes_of_general_integers_is_certified_with_the_bounds_that_it_needs(tmp_path):
    path, moves = tmp_path / "a.trail", ["aim 6 10", "alternatives 1 within 50%", "require changes from 1 <= 1"]
    paper_session(path, *moves, "aim 0 20", "why not x2 >= 3", "limit c2 <= 70", "release all").close()
    assert verify(path)
    written = certify(path, tmp_path / "proofs")
    assert all(written)
    statements = [certificate.statement for certificate in written]
    assert {"Step 2: no plan has x1 above 4", "Step 4: no plan has x1 above 5"} <= set(statements)
    with EventStore.open(path) as store:
        for frames in (Frames(store, turn) for turn in store.history.turns):
            assert all(frames.frame(at) and frames.words(at) for at in range(len(frames.events)))
    with Session.open(path, read_only=True) as session:
        named = (event.fields.get("plan", {}) for event in session.events())
        assert {name for plan in named for name in plan} == {"x1", "x2"}
