"""A solver that is wrong stays wrong while its session is verified, and is found out all the same."""

from types import SimpleNamespace

import pytest
from attrs import evolve as changed

from benchmarks.instances import knapsack
from paretrail import Model, Session, read_model, verify
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.program import FeasibleSet
from paretrail.engine.tree.dense.cutoff_search import CutoffSearch
from paretrail.engine.tree.dense.cutting import separation
from paretrail.engine.tree.dense.unbounded import bounding

from support.models import CASES

DENSE = "paretrail.engine.tree.dense"


def walk(model, path=None, commands=("aim ideal",), **options):
    with Session.create(model, path, method="tree", **options) as session:
        return [session.do(command).values for command in commands]


def test_a_bound_that_prunes_too_much(tmp_path, monkeypatch):
    right, cutoff = walk(model := Model(knapsack(40, 2))), CutoffSearch._cutoff
    monkeypatch.setattr(CutoffSearch, "_cutoff", lambda self: cutoff(self) - 500 * bool(self.incumbent.plan))
    assert walk(model, tmp_path / "a.trail") != right
    assert "there is a plan with the values" in verify(tmp_path / "a.trail").fault
    assert verify(tmp_path / "a.trail", time_limit=0).searched, "a second search makes the same mistake"


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_false_cut(tmp_path, monkeypatch, is_recorded):
    right, cover = walk(model := Model(knapsack(40, 2))), separation.violated_cover

    def too_deep(*arguments):
        return (cut := cover(*arguments)) and changed(cut, lower=cut.lower + 3)

    monkeypatch.setattr(separation, "violated_cover", too_deep)
    monkeypatch.setattr(f"{DENSE}.lexicographic.WORTH_CUTTING", -1)
    monkeypatch.setattr(f"{DENSE}.lexicographic.GAP_SHARE", 10**9)
    if not is_recorded:
        monkeypatch.setattr(f"{DENSE}.cutting.pool.Pool.tell", lambda _: None)
    assert walk(model, tmp_path / "a.trail") != right
    assert not (found := verify(tmp_path / "a.trail"))
    assert is_recorded or "there is a plan with the values" in found.fault


def test_rows_whose_keys_collide(tmp_path, monkeypatch):
    model = read_model(CASES / "numerics" / "wrong-but-exact.lp")
    commands = "aim 0 3 -1999999999999999997 -2999999999999999997", "improve z4"
    fold, add = bounding.fold, Tableau.add

    def with_the_old_keys(feasible_set, direction, incumbent):
        folded = yield from fold(feasible_set, direction, incumbent)
        rows = tuple(row for row in feasible_set.rows if row.form.at(direction) == 0)
        return FeasibleSet(folded.lower, folded.upper, rows)

    def unkeyed(*parts):
        return SimpleNamespace(renumbered=lambda: FeasibleSet(*parts))

    def replacing(tableau, row):
        tableau.limits.pop(row.key, None)
        add(tableau, row)

    monkeypatch.setattr(Tableau, "add", replacing)
    monkeypatch.setattr(bounding, "fold", with_the_old_keys)
    monkeypatch.setattr("paretrail.engine.tree.exact_fallback.FeasibleSet", unkeyed)
    assert walk(model, tmp_path / "a.trail", commands, scale="none")[-1] == (0, 0, 3, 3)
    assert "there is a plan with the values" in verify(tmp_path / "a.trail").fault
