"""The fuzzer's short run. `make fuzz` is the long one."""

import pytest

from fuzz.harness import combinations, name_of, run_case

TRIES = 60


@pytest.mark.slow
@pytest.mark.parametrize("paths", combinations(), ids=name_of)
def test_the_paths_are_taken_and_every_answer_is_that_of_brute_force(paths, tmp_path):
    cases = (run_case(paths, seed, tmp_path / f"{seed}.trail", commands=3) for seed in range(TRIES))
    assert any(cases), "no case took all of these paths"
