import csv
from decimal import Decimal
from html.parser import HTMLParser

import openpyxl
import pytest

from paretrail import CommandError, Model, Session, read_model
from paretrail.engine.problem import model as engine
from paretrail.storage.baseline import read_baseline

from support.choosing import town, town_session
from support.models import CASES, linear
from support.processes import json_lines, paretrail
from support.sessions import paper_session

STORY = ("aim 12 6", "keep rich", "note =1+1", "aim 5 -2", "keep", "choose lowest <b>co2</b>", "require value >= 10")


@pytest.fixture
def trail(tmp_path):
    town_session(*STORY, path=tmp_path / "town.trail").close()
    return tmp_path / "town.trail"


def test_plans_are_compared_by_number_and_name():
    comparison = town_session(*STORY).compare("rich", 2, "3")
    assert (comparison.names, comparison.steps) == (("rich", "step 2", "step 3"), (1, 2, 3))
    assert comparison.values == {"value": (12, 5, 10), "co2": (6, -2, 2)}
    assert comparison.differences == {"depot": (1, 0, 0), "x[1,2]": (0, 0, 1)}
    assert comparison.in_all == ("Solar roof", "公园")
    assert (comparison.in_some, comparison.in_none) == (("depot", "x[1,2]"), ("=SUM(A1)",))


def test_a_comparison_has_every_field_of_its_json(tmp_path):
    (tmp_path / "ours.txt").write_text("depot")
    comparison = town_session(*STORY, f"baseline {tmp_path / 'ours.txt'}").compare("rich", 3, "ours")
    assert (comparison.proofs, comparison.requirements) == (("exact", "exact", None), ((), ("value >= 10",), ()))
    (fields,) = json_lines(comparison.to_json())
    assert (fields["proofs"], fields["requirements"]) == (["exact", "exact", None], [[], ["value >= 10"], []])
    assert [name for name in fields if not hasattr(comparison, name)] == []


def test_a_decision_in_all_plans_can_still_differ_in_amount():
    comparison = paper_session(None, "aim 6 10", "aim 0 9").compare(1, 2)
    assert comparison.in_all == ("x1", "x2") and comparison.differences == {"x1": (4, 3), "x2": (1, 3)}


def test_with_no_names_it_is_the_shortlist_and_the_baselines(tmp_path):
    (tmp_path / "2025.txt").write_text("depot")
    session = town_session(*STORY, f"baseline {tmp_path / '2025.txt'}")
    assert (session.compare().names, session.compare().steps) == (("rich", "step 2", "2025"), (1, 2, None))
    assert session.compare("2025", 1).values == {"value": (7, 12), "co2": (8, 6)}


def test_versions_of_a_model_are_matched_by_name():
    session = town_session("aim 12 6")
    objectives = engine.Objective("jobs", "max", linear([1, 1])), engine.Objective("value", "max", linear([2, 3]))
    session.revise(Model(engine.Model((engine.Variable("ferry", 0, 1), engine.Variable("depot", 0, 1)), objectives)))
    comparison = session.compare(1, 2)
    assert comparison.values == {"value": (12, 5), "co2": (6, None), "jobs": (None, 2)}
    assert comparison.differences == {"Solar roof": (1, None), "公园": (1, None), "ferry": (None, 1)}
    assert "different versions of the model" in str(comparison)


@pytest.mark.slow
def test_the_command_prints_a_table_or_json_and_changes_nothing(trail):
    before = trail.read_bytes()
    assert paretrail("compare", trail, "rich", 3).stdout.splitlines() == [
        "                 rich  step 3  change",
        "               proven  proven",
        "  value   max      12      10      -2",
        "  co2     min       6       2      -4",
        "",
        "  depot             1       0      -1",
        "  x[1,2]            0       1      +1",
        "",
        "They differ in 2 decisions.",
        'In all (2): "Solar roof", 公园',
        "In some (2): depot, x[1,2]",
        'In none (1): "=SUM(A1)"',
        "step 3 requires: value >= 10",
    ]
    (fields,) = json_lines(paretrail("compare", trail, "--json").stdout)
    assert (fields["steps"], fields["proofs"], fields["values"]["co2"]) == ([1, 2], ["exact", "exact"], [6, -2])
    assert trail.read_bytes() == before


@pytest.mark.parametrize(
    ("plans", "words"), [((1, 9), "no step 9"), ((0, 1), "step 0 has no plan"), (("rch", 1), "Did you mean 'rich'")]
)
def test_a_plan_that_is_not_there_is_an_error(plans, words):
    with pytest.raises(CommandError, match=words):
        town_session(*STORY).compare(*plans)


@pytest.mark.slow
def test_the_shortlist_is_exported_as_csv_with_text_kept_as_text(trail, tmp_path):
    done = paretrail("export", trail, "--shortlist", "-o", tmp_path / "out.csv")
    assert (done.returncode, done.stdout.startswith("Wrote rich and step 2 to ")) == (0, True)
    with Session.open(trail, read_only=True) as session, (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [
            ["kind", "name", "about", "rich", "step 2"],
            ["objective", "value", "max", "12", "5"],
            ["objective", "co2", "min", "6", "-2"],
            ["record", "step", "", "1", "2"],
            ["record", "standing", "", "proven", "proven"],
            ["record", "notes", "", "'=1+1", ""],
            ["record", "chosen because", "", "", "lowest <b>co2</b>"],
            ["record", "session hash", session.head, "", ""],
            ["decision", "Solar roof", "", "1", "1"],
            ["decision", "depot", "A new depot", "1", "0"],
            ["decision", "x[1,2]", "", "0", "0"],
            ["decision", "公园", "", "1", "1"],
            ["decision", "'=SUM(A1)", "", "0", "0"],
            ["total", "budget", "at most 10", "10", "4"],
        ]


def test_a_workbook_has_three_sheets_and_no_formula(tmp_path):
    town_session(*STORY, "limit budget <= 8").export(tmp_path / "out.xlsx", "rich", 4)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Summary", "Decisions", "Totals"]
    assert list(book["Totals"].values)[1:] == [
        ("total", "budget", "at most 10", 10, None),
        ("total", "budget", "at most 8", None, 8),
    ]
    assert ("record", "requirements", None, None, "value >= 10") in book["Summary"].values
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_exported_plan_comes_back_as_the_same_baseline(tmp_path, suffix):
    for model in (
        town(),
        town(names=("name", "1", "goal", "-x", " total ")),
        read_model(CASES / "portfolio-computed.lp"),
    ):
        session = Session.create(model)
        answer = session.aim()
        session.export(path := tmp_path / f"plan{suffix}")
        assert dict(read_baseline(path, model._model).decisions) == answer.solution
    if suffix == ".csv":
        rows = [row for row in csv.reader(path.read_text("utf-8-sig").splitlines()) if row[0] == "objective"]
        assert tuple(Decimal(row[3]) for row in rows) == answer.values


@pytest.mark.slow
def test_export_refuses_what_would_lose_or_mislead(tmp_path):
    town().write(model := tmp_path / "town.csv")
    (copy := tmp_path / "copy.csv").write_bytes(before := model.read_bytes())
    session = Session.create(read_model(model), tmp_path / "town.trail")
    with pytest.raises(CommandError, match="step 0 has no plan"):
        session.export(tmp_path / "plan.csv")
    session.aim()
    model.write_bytes(before + b"\n")
    for path, words in ((model, "session's model"), (copy, "session's model"), (session.path, "CSV or xlsx")):
        with pytest.raises(CommandError, match=words):
            session.export(path)
    with pytest.raises(CommandError, match="shortlist is empty"):
        session.export(tmp_path / "plan.csv", shortlist=True)
    failed = paretrail("export", session.path, "-o", tmp_path / "no folder" / "plan.csv")
    assert (failed.returncode, "no folder" in failed.stderr, "Traceback" in failed.stderr) == (2, True, False)
    assert copy.read_bytes() == before and not (tmp_path / "plan.csv").exists()


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.words = set(), []
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.words.append(data)


def test_a_notebook_shows_tables_in_which_names_stay_text(tmp_path):
    name = "<script>alert(1)</script>"
    session = Session.create(town(names=(name, "b", "c", "d", "e")))
    assert "No plan yet. `aim ideal` finds a first compromise." in Page(session).words
    answer = session.aim([12, 6])
    session.do("keep <i>rich</i>")
    for _ in range(12):
        session.aim([5, -2])
    (tmp_path / "a&amp;b.txt").write_text(f"{name} 2")
    verdict = session.do(f"baseline {tmp_path / 'a&amp;b.txt'}").baseline
    pages = [Page(shown) for shown in (answer, session, session.compare(), verdict)]
    for page in pages:
        assert page.tags <= {"div", "p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
        assert "co2" in page.words and any(name in words for words in page.words)
    assert {"kept <i>rich</i>", "here", "2 earlier steps not shown."} <= set(pages[1].words)
    assert "a&amp;b" in pages[2].words
    session.do("aim 12 6")
    assert "value is already at its best. Still at step 14." in Page(session.improve("value")).words
