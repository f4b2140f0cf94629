"""The fuzzer's short run. `make fuzz` is the long one."""

import pytest

from fuzz.harness import combinations, name_of, run_case
from fuzz.models import fixed_charges, identical_bins, structured
from fuzz.paths import TREE_MODELS

TRIES = 60
SLOW_COMMANDS = ("one requirement for another", "refused limit")


def marked(paths):
    """Some models are slow for brute force, and some models and commands take many tries, so their pairs wait."""
    slow_models = (structured,), (identical_bins,), TREE_MODELS, (fixed_charges,)
    is_lengthy = len(paths) > 1 and any(path.models in slow_models or path.name in SLOW_COMMANDS for path in paths)
    return pytest.param(paths, marks=[pytest.mark.lengthy] * is_lengthy)


@pytest.mark.slow
@pytest.mark.parametrize("paths", list(map(marked, combinations())), ids=name_of)
def test_the_paths_are_taken_and_every_answer_is_that_of_brute_force(paths, tmp_path):
    cases = (run_case(paths, seed, tmp_path / f"{seed}.trail", commands=3) for seed in range(TRIES))
    assert any(cases), "no case took all of these paths"
