"""The rate of exchange and the reach of the whole-number decisions, against elimination."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from itertools import count, permutations

import pytest
from fuzz.models import fixed_charges

from paretrail import CommandError, Model, Session
from paretrail.api.model import engine_model
from paretrail.engine.problem import model as engine
from paretrail.engine.problem.model import Constraint, Linear, Objective, Variable

from support.mixed import amount, greatest, random_mixed_model
from support.models import linear, paper_example


def two_fuels():
    """Ten units are needed. Gas has half of coal's CO2; a wind farm has none, costs 12 to build and nothing to run."""
    variables = amount("coal"), amount("gas", 0, 4), amount("dear gas"), amount("wind"), Variable("farm", 0, 1)
    cost = Objective("cost", "min", linear([1, 2, 3, 0, 12]), Fraction(1, 10))
    co2 = Objective("co2", "min", linear([2, 1, 1]), Fraction(1, 10))
    rows = Constraint("need", linear([1, 1, 1, 1]), 10, 10), Constraint("site", linear([0, 0, 0, 1, -4]), upper=0)
    return Model(engine.Model(variables, (cost, co2), rows))


@pytest.mark.parametrize(("method", "proof"), [("tree", "exact"), ("cuts", "exact"), ("highs", "numerical")])
def test_a_stretch_ends_where_other_decisions_do_better(method, proof):
    with Session.create(two_fuels(), method=method, scale="none") as session:
        assert session.aim([11, 19]).values == (11, 19)
        found = session.exchange("co2", "cost")
        # Dear gas costs 2 a tonne from (14, 16) on, and the farm's (18, 12) is a step better from 13.95 on.
        assert json.loads(found.to_json()) == {
            "gain": "co2",
            "loss": "cost",
            "rate": 1,
            "rate_until": 16,
            "same_until": 14,
            "loss_there": 18,
            "beyond": "beaten",
            "changes": ["farm"],
            "proof": proof,
        }
        assert str(found).startswith(
            "Here cost rises by 1 for each 1 that co2 falls, as far as co2 16. The same whole-number decisions carry to"
            " co2 14 (cost 18); then it is better to change farm."
        )
        back = session.exchange("cost", "co2")
        assert (back.same_until, back.loss_there, back.beyond) == (10, 20, "out_of_reach")


def test_where_there_is_no_stretch_there_is_no_rate():
    with Session.create(Model(paper_example())) as session:
        with pytest.raises(CommandError, match="no plan"):
            session.exchange("z1", "z2")
        session.aim()
        assert session.exchange("z1", "z2") is None
        with pytest.raises(CommandError, match="for itself"):
            session.exchange("z1", "z1")


def coarse_charges(seed):
    models = (fixed_charges(random.Random(f"{seed} {n}")) for n in count())
    return next(
        model for model in models if {o.resolution for o in model.objectives} == {1} and len(model.variables) <= 6
    )


@pytest.mark.parametrize("model", [*map(random_mixed_model, range(16)), *map(coarse_charges, range(5))])
def test_every_figure_is_that_of_elimination(model):
    with Session.create(Model(model), method="tree") as session:
        answer, model = session.aim(), engine_model(session.model)
        found = {pair: session.exchange(*pair) for pair in permutations(model.objective_at, 2)}
    gains = {o.name: Linear.combine([(o.sign, o.expression)]) for o in model.objectives}
    reached = {o.name: o.sign * Fraction(value) for o, value in zip(model.objectives, answer.values, strict=True)}
    decided = [(j, answer.solution.get(v.name, 0)) for j, v in enumerate(model.variables) if v.kind == "integer"]
    same = [Constraint("", Linear((j,), (1,)), value, value) for j, value in decided]
    for (gain, loss), told in found.items():
        p, q = (model.objectives[model.objective_at[name]] for name in (gain, loss))
        held = [Constraint("", gains[name], reached[name]) for name in gains if name not in (gain, loss)]

        def best(level, extra, gain=gain, loss=loss, held=held):
            return greatest(model, gains[loss], [*held, *extra, Constraint("", gains[gain], level)])

        if told is None:
            assert not p.resolution or best(reached[gain] + p.resolution, same) is None
            continue
        first, last = reached[gain] + p.resolution, p.sign * Fraction(told.same_until)
        levels = [first + p.resolution * n for n in range(int((last - reached[gain]) / p.resolution))]
        assert all(best(level, []) < best(level, same) + q.resolution for level in [*levels[:3], *levels[-2:]])
        if told.beyond == "beaten":
            assert told.changes and best(last + p.resolution, []) >= best(last + p.resolution, same) + q.resolution
        else:
            assert told.beyond == "out_of_reach" and best(last + p.resolution, same) is None
        if levels:
            assert q.sign * told.loss_there == best(last, same) // q.resolution * q.resolution
        if (straight := p.sign * Fraction(told.rate_until)) > first:
            rate = (best(first, same) - best(straight, same)) / (straight - first)
            assert told.rate == pytest.approx(Decimal(rate.numerator) / rate.denominator, rel=Decimal("1e-14"))
