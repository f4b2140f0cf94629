import json
import random
from decimal import Decimal
from fractions import Fraction
from operator import ge

import pytest

from paretrail import Model, ModelError, Session, read_model, verify
from paretrail.engine.errors import CommandError
from paretrail.storage.baseline import read_baseline
from paretrail.storage.formats.tables.write import write_book

from support.choosing import town, town_session
from support.mixed import thirds
from support.models import feasible_plans, random_model
from support.processes import json_lines, paretrail
from support.sessions import HARD_COMMAND, hard_model

BOTH = {"Solar roof": 1, "depot": 1}


def read(tmp_path, name, content, model=None):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return dict(read_baseline(path, (model or town())._model).decisions)


def judged(session, tmp_path, lines):
    (tmp_path / "ours.txt").write_text(lines, "utf-8")
    return session.do(f"baseline {tmp_path / 'ours.txt'}").baseline


@pytest.mark.parametrize(
    ("name", "content", "decisions"),
    [
        ("a.txt", "Solar roof\n\ndepot\n", BOTH),
        ("a.txt", "# last year\nsolar  ROOF\nA new depot", BOTH),
        ("a.txt", "Funded last year:\n- Solar roof\n- depot\n", BOTH),
        ("a.txt", "Projects\r\nSolar roof\r\ndepot\r\n".encode("utf-16"), BOTH),
        ("a.txt", '"Solar roof", depot', BOTH),
        ("a.txt", "x[1,2]=2, 公园; depot = 0", {"x[1,2]": 2, "公园": 1}),
        ("a.sol", "# Objective value = 11\nSolar roof 1\ndepot\t1\nx[1,2] -0\n", BOTH),
        ("a.txt", "Solar roof: yes\ndepot, 0.5\n公园 no", {"Solar roof": 1, "depot": Fraction(1, 2)}),
        ("a.txt", "name\tvalue\ndepot\t0\n", {}),
        ("a.csv", "x[1,2]\n=SUM(A1)\n", {"x[1,2]": 1, "=SUM(A1)": 1}),
        ("a.csv", "Project\nSolar roof\ndepot\n", BOTH),
        ("a.csv", "Solar roof,1\ndepot,1\n公园,\n", BOTH),
        ("a.csv", "Vorhaben;Menge\nSolar roof;1,5\ndepot;2\nSumme;3,5\n", {"Solar roof": Fraction(3, 2), "depot": 2}),
        ("a.csv", "project,2025\nSolar roof,x\ndepot,x\n公园,\n", BOTH),
        ("a.csv", "no.,project,chosen?\n1,Solar roof,yes\n2,depot,yes\n3,公园,no\n", BOTH),
        ("a.csv", "project,budget,co2,why\nSolar roof,3,1,sunny\ndepot,6,8,needed\n", BOTH),
        ("a.csv", "value,co2,Solar roof,depot,公园\n11,9,1,1,0\n", BOTH),
        ("a.csv", "Solar roof,depot\n", BOTH),
        ("a.csv", "Our plan\nproject,amount\nSolar roof,1\ndepot,1\n", BOTH),
    ],
)
def test_a_plan_is_read_as_people_write_it(tmp_path, name, content, decisions):
    assert read(tmp_path, name, content) == decisions


def test_the_sheet_that_names_decisions_is_read(tmp_path):
    write_book(
        tmp_path / "2025.xlsx", {"Notes": [["Agreed in May"]], "Plan": [["name", "n"], ["depot", 1], ["公园", 0]]}
    )
    baseline = read_baseline(tmp_path / "2025.xlsx", town()._model)
    assert (baseline.name, baseline.decisions, len(baseline.sha256)) == ("2025", (("depot", 1),), 64)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "flow = 100/3\nsite 1"),
        ("a.csv", "name,value\nflow,100/3\nsite,1"),
        ("a.csv", "name,value\nflow,33.3333333333333\nsite,1"),
        ("a.sol", "flow 33.333333333333336\nsite 0.9999999999999999\nrent 40\nspill 1.1102230246251565e-16"),
    ],
)
def test_amounts_are_read_as_meant(tmp_path, name, content):
    (tmp_path / "m.lp").write_text("Max\n f: flow - spill\nst\n d: rent - 40 site = 0\nBin\n site\nEnd")
    model = read_model(tmp_path / "m.lp", objectives={"rent": "min"})
    assert read(tmp_path, name, content, model) == {"flow": Fraction(100, 3), "site": 1}


def test_names_may_be_numbers(tmp_path):
    model = town(names=("1", "2", "3", "4", "5"))
    assert read(tmp_path, "a.txt", "3, 1\n5", model) == {"3": 1, "1": 1, "5": 1}
    assert read(tmp_path, "a.csv", "3,1\n4,0\n5,1\n", model) == {"3": 1, "5": 1}


@pytest.mark.parametrize(
    ("name", "content", "place", "cause", "hint"),
    [
        ("a.txt", "Solr roof\ndepot", "line 1", "no decision named 'Solr roof'", "Did you mean 'Solar roof'?"),
        ("a.txt", "depot\nferry = 2", "line 2", "no decision named 'ferry'", "Choose from"),
        ("a.txt", "depot\n\ndepot", "line 3", "'depot' is listed twice", "once"),
        ("a.txt", "depot = many", "line 1", "'many' is not a number", "yes or no"),
        ("a.txt", "depot 1e999", "line 1", "exponent", "Correct"),
        ("a.txt", "# nothing\n", "a.txt", "lists no decisions", "one decision on each line"),
        ("a.csv", "", "a.csv", "lists no decisions", "one decision on each line"),
        ("a.csv", "Solr roof,sunny\ndepot,needed\n", "cell A1", "no decision named 'Solr roof'", "Solar roof"),
        ("a.csv", "ferry,slow\ndepot,needed\n", "cell A1", "no decision named 'ferry'", "#"),
        ("a.csv", "ferry,1\ndepot,1\n", "cell A1", "no decision named 'ferry'", "Choose from"),
        ("a.csv", "name,n\ndepot,1\n公园,1o\n", "cell B3", "'1o' is not a number", "number alone"),
        ("a.csv", "depot,none\n", "cell B1", "'none' is not a number", "number alone"),
        ("a.csv", "name,n\ndepot,1\n,1\n", "cell A3", "has no name", "Name its decision"),
        ("a.csv", "name,a,b\ndepot,1,0\n公园,0,1\n", "a.csv", "2 columns could each be the plan", "Keep one"),
        ("a.xlsx", b"PK\x03\x04 cut short", "a.xlsx", "", ""),
        ("a.txt", b"\x00\x01\x02\x00\x00\x00\x07" * 9, "a.txt", "not a text file", ""),
    ],
)
def test_a_fault_is_located(tmp_path, name, content, place, cause, hint):
    with pytest.raises(ModelError) as raised:
        read(tmp_path, name, content)
    assert place in raised.value.place and cause in raised.value.cause and hint in raised.value.hint


@pytest.mark.parametrize("seed", range(15))
def test_verdicts_agree_with_enumeration(seed, tmp_path):
    model, rng = random_model(seed), random.Random(seed)
    plans, session = feasible_plans(model), Session.create(Model(model), method=["tree", "cuts"][seed % 2])
    scores = [[o.sign * o.expression.at(plan) for o in model.objectives] for plan in plans]
    best = max(range(len(plans)), key=scores.__getitem__)
    for n in (best, rng.randrange(len(plans)), rng.randrange(len(plans))):
        values = plans[n].dense(len(model.variables))
        verdict = judged(session, tmp_path, "\n".join(f"x{j} {value}" for j, value in enumerate(values)))
        better = [p for p, s in zip(plans, scores, strict=True) if s != scores[n] and all(map(ge, s, scores[n]))]
        assert (verdict.status, verdict.proof) == ("beaten" if better else "nondominated", "exact")
        assert verdict.values == model.values(plans[n])
        assert verdict.better_solution in ([model.named(plan) for plan in better] or [None])


def test_a_baseline_of_amounts(tmp_path):
    with Session.create(Model(thirds(Fraction(1, 100))), tmp_path / "s.trail") as session:
        beaten = judged(session, tmp_path, "x 1/7\ny 0.105")
        assert (beaten.status, beaten.values) == ("beaten", (Decimal("0.14"), Decimal("0.1")))
        assert sum(beaten.better_values) == Decimal("0.33")
        assert sum(json.loads(beaten.to_json())["better_solution"].values()) == pytest.approx(1 / 3, abs=0.01)
        assert judged(session, tmp_path, "x 1/3").status == "nondominated"
        assert judged(session, tmp_path, "x 1/3\ny 1/21").violations == (
            "c is ≈1.14286: ≈0.142857 over its limit of 1",
        )
        assert "only rounding" in judged(session, tmp_path, "x 0.1\ny 0.23333333334").violations[0]
        session.do("require f >= 0.141")
        assert "is not met" in judged(session, tmp_path, "x 1/7").violations[0]
    assert verify(tmp_path / "s.trail")


def test_every_broken_rule_is_named(tmp_path):
    session = town_session("aim ideal", "require co2 <= 5")
    verdict = judged(session, tmp_path, "depot 2\n公园 0.5")
    assert (verdict.status, verdict.values) == ("infeasible", (14.5, 14.5))
    assert verdict.violations == (
        "budget is 12.5: 2.5 over its limit of 10",
        "the requirement co2 <= 5 from step 2 is not met: it comes to 14.5",
        "depot is 2: 1 over its limit of 1",
        "公园 is 0.5, which is not a whole number",
    )


def test_the_verdict_follows_the_step_and_leaves_the_log_alone(tmp_path):
    session = town_session("aim ideal")
    assert judged(session, tmp_path, "Solar roof\ndepot\n公园").status == "nondominated"
    session.do("limit budget <= 9")
    assert session.verdict("ours").violations == ("budget is 10: 1 over its limit of 9",)
    session.revise(town(names=("Solar roof", "yard", "a", "公园", "b")))
    head = session.head
    assert session.verdict("ours").violations == ("depot is not in this step's model",)
    assert session.head == head
    with pytest.raises(CommandError, match="Did you mean 'ours'"):
        session.verdict("our")


def test_a_stopped_search_or_highs_proves_nothing(tmp_path):
    with Session.create(hard_model(), time_limit=0) as session:
        session.do(HARD_COMMAND)
        verdict = judged(session, tmp_path, "\n".join(f"x{j}" for j in range(0, 44, 2)))
        assert (verdict.status, verdict.proof) == ("unknown", "none") and "Proven" not in str(verdict)
    verdict = judged(town_session(method="highs"), tmp_path, "公园")
    assert (verdict.status, verdict.proof) == ("nondominated", "numerical") and "Not proven exactly" in str(verdict)


def test_a_known_plan_beats_it_even_with_no_time_to_search(tmp_path):
    session = town_session("aim 10 2")
    session.time_limit = 0
    verdict = judged(session, tmp_path, "x[1,2]")
    assert (verdict.status, verdict.proof) == ("beaten", "exact")


@pytest.mark.slow
def test_run_gives_the_verdict_as_text_and_json(tmp_path):
    town().write(tmp_path / "town.csv")
    (tmp_path / "last year.txt").write_text("depot\n")
    arguments = "run", "town.csv", "aim ideal", "baseline last year.txt"
    text = paretrail(*arguments, cwd=tmp_path).stdout
    assert "last year is allowed, but another plan is as good" in text and "better plan" in text
    verdict = json_lines(paretrail(*arguments, "--json", cwd=tmp_path).stdout)[-1]["baseline"]
    assert json.dumps(verdict, ensure_ascii=False) == (
        '{"name": "last year", "step": 1, "status": "beaten", "proof": "exact", "values": [7, 8], "violations": [],'
        ' "better_values": [10, 2], "better_solution": {"Solar roof": 1, "x[1,2]": 1, "公园": 1}, "filled_in": {}}'
    )
