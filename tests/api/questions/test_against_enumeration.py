"""Every question, on random models, against enumeration. The fuzzer adds the solvers' rare paths."""

import random

import pytest
from fuzz import models

from paretrail import Model, Session, verify

from support.logic import nested_logic
from support.mixed_oracle import oracle_for
from support.oracle import check_answer, random_command
from support.question_oracle import QUESTIONS, Board, require_changes


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kinds", [models.ORDINARY, models.MIXED], ids=["whole", "mixed"])
def test_each_reply_is_that_of_enumeration_and_verifies(kinds, seed, tmp_path):
    rng = random.Random(seed)
    model, method = rng.choice(kinds)(rng), "cuts" if seed % 3 == 2 else "tree"
    with Session.create(Model(model), tmp_path / "a.trail", method=method) as session:
        oracle = oracle_for(model, "auto", session.current.resolution)
        for question in QUESTIONS:
            draw = (
                require_changes
                if not oracle.solutions or (kinds is models.ORDINARY and rng.random() < 0.3)
                else random_command
            )
            command, outcome, rule = draw(rng, oracle)
            check_answer(session.do(command), outcome, rule, oracle)
            if oracle.step:
                question(rng, Board(session.do, oracle))
    assert verify(tmp_path / "a.trail")


@pytest.mark.parametrize("seed", range(3))
def test_replies_on_a_model_with_logic_are_those_of_enumeration_and_verify(seed, tmp_path):
    rng, model = random.Random(seed), nested_logic(seed).model()
    with Session.create(Model(model), tmp_path / "a.trail", method="tree") as session:
        oracle = oracle_for(model, "auto", session.current.resolution)
        for _ in range(2):
            command, outcome, rule = require_changes(rng, oracle)
            check_answer(session.do(command), outcome, rule, oracle)
            for question in QUESTIONS:
                question(rng, Board(session.do, oracle))
    assert verify(tmp_path / "a.trail")
