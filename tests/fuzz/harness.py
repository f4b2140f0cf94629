"""Runs one case: a random walk on a random model, with some paths forced and every answer held against brute force."""

import copy
import itertools
import pkgutil
import random
import threading

import pytest

from fuzz.models import ORDINARY
from fuzz.paths import HAND_OVER, PATHS
from paretrail import Model, Session, verify

from support.mixed_oracle import oracle_for
from support.oracle import check_answer, random_command
from support.question_oracle import QUESTIONS, Board

SOLVING_VERBS = {"aim", "improve", "require", "release", "scale", "limit"}


def combinations():
    """Return each path alone, and each pair that can be taken together."""
    pairs = itertools.combinations(PATHS, 2)
    possible = [(a, b) for a, b in pairs if a.name not in b.never_with and b.name not in a.never_with]
    return [*((path,) for path in PATHS), *filter(_models_for, possible)]


def _models_for(paths):
    """Return the kinds of model that can lead down all of these paths."""
    named = [path.models for path in paths if path.models is not None] or [ORDINARY]
    return [kind for kind in named[0] if all(kind in kinds for kinds in named)]


def name_of(paths):
    return " + ".join(path.name for path in paths)


def run_case(paths, seed, file, commands):
    """Walk in a new session at `file`, and verify it. Return whether every one of the paths was taken."""
    rng = random.Random(f"{name_of(paths)} {seed}")
    methods = {path.method for path in paths} - {None}
    forced = (HAND_OVER, *paths) if {"cuts", "tree"} <= methods else paths
    method = "cuts" if "cuts" in methods else min(methods, default=rng.choice(["cuts", "tree"]))
    model = rng.choice(_models_for(paths))(rng)
    for path in paths:
        model = path.reshape(rng, model)
    scale = rng.choice(["auto", "none"])
    plain = model
    for path in paths:
        model = path.disguise(rng, model)
    taken = set()
    with pytest.MonkeyPatch.context() as patch:
        for path in forced:
            for name, values in path.settings.items():
                patch.setattr(name, rng.choice(values))
        for path in paths:
            _watch(patch, path, taken)
        with Session.create(Model(model), file, method=method, scale=scale) as session:
            oracle = oracle_for(plain, scale, session.current.resolution)
            for _ in range(commands):
                oracle = _step(rng, session, oracle, paths)
    verification = verify(file)
    assert verification.ok, verification
    return len(taken) == len(paths)


def _watch(patch, path, taken):
    """Note the path's name in `taken` whenever its witness is called."""
    original = pkgutil.resolve_name(path.witness)

    def witness(*arguments, **options):
        result = original(*arguments, **options)
        if path.when(result, *arguments):
            taken.add(path.name)
        return result

    patch.setattr(path.witness, witness)


def _step(rng, session, before, paths):
    """Carry out one random command that needs a solve, check its answer, and return the oracle after it."""
    interrupts = any(path.interrupts for path in paths)
    draw = rng.choice([random_command, rng.choice(paths).command])
    while True:
        oracle = copy.copy(before)
        vars(oracle).update({name: copy.copy(value) for name, value in vars(before).items()})
        command, outcome, rule = draw(rng, oracle)
        if command.split()[0] in SOLVING_VERBS:
            break

    def finished(command):
        answer = session.do(command, cancel=_Countdown(rng.randint(1, 30)) if interrupts else None)
        while answer.outcome == "stopped":
            answer = session.do("continue", cancel=_Countdown(rng.choice([5, 30, 10**9])))
        return answer

    answer = finished(command)
    # A stop that had a plan to show made a step of its own, which the oracle must count too.
    while interrupts and outcome == "done" and oracle.step < answer.step:
        oracle.settle()
    check_answer(answer, outcome, rule, oracle)
    if oracle.step and any(path.asks for path in paths):
        rng.choice(QUESTIONS)(rng, Board(finished, oracle))
    return oracle


class _Countdown(threading.Event):
    """Cancels a solve at a set pause, which no clock could do the same way twice."""

    def __init__(self, pauses):
        super().__init__()
        self._left = pauses

    def is_set(self):
        self._left -= 1
        return self._left < 0
