"""The fuzzer's short run. `make fuzz` is the long one."""

import pytest

from fuzz.harness import combinations, name_of, run_case
from fuzz.models import fixed_charges, structured

TRIES = 60


def marked(paths):
    """Brute force is slow on the structured models, and fixed charges take many tries, so their pairs wait."""
    is_lengthy = len(paths) > 1 and any(path.models in ((structured,), (fixed_charges,)) for path in paths)
    return pytest.param(paths, marks=[pytest.mark.lengthy] * is_lengthy)


@pytest.mark.slow
@pytest.mark.parametrize("paths", list(map(marked, combinations())), ids=name_of)
def test_the_paths_are_taken_and_every_answer_is_that_of_brute_force(paths, tmp_path):
    cases = (run_case(paths, seed, tmp_path / f"{seed}.trail", commands=3) for seed in range(TRIES))
    assert any(cases), "no case took all of these paths"
