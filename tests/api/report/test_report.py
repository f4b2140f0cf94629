import re
from fractions import Fraction
from html.parser import HTMLParser
from itertools import product
from xml.etree import ElementTree

import pytest
from attrs import evolve as changed
from markdown_it import MarkdownIt

from paretrail import CommandError, Model, Session, read_model
from paretrail.api.choosing.regions import regions_at
from paretrail.api.event_store import EventStore
from paretrail.api.report.charts import _sides
from paretrail.api.report.pages import write_report
from paretrail.engine.events.outcomes import AlreadyBest, Proved
from paretrail.engine.regions.plane import ReferencePlane
from paretrail.sessions.lessons import LESSONS

from support.models import paper_example
from support.processes import paretrail
from support.trails import EVERYTHING, HOSTILE, forge, many_objectives, random_walk, record
from support.workbooks import CAPITAL_PLAN

PORTFOLIO, WASTE, ISLAND, PAPER, COMMITTEE = (lesson.path for lesson in LESSONS)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        source = path.read_text("utf-8")
        self.feed(MarkdownIt("commonmark").enable("table").render(source) if path.suffix == ".md" else source)
        self.text = re.sub(r"\s+", " ", self.text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href") or name.startswith("on")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(params=["html", "md"])
def file(request, tmp_path):
    return tmp_path / f"report.{request.param}"


def test_a_report_tells_the_whole_decision(file):
    before = PORTFOLIO.read_bytes()
    head, page = write_report(PORTFOLIO, file).head, Page(file)
    for words in (
        "It keeps the tram promise",
        "step 6, “low-carbon”. Proven",
        "1,195,236.39 better",
        "With rail_freight, hydro_upgrade, start_up_loft. Without tree_nursery.",
        "npv 762,710.75 worse, jobs 41 worse, co2 986 better",
        "npv 808,215.36 better, jobs 58 better, co2 1,048 worse",
        "npv >= 4000000, asked at step 5",
        "Asked to improve jobs by 10% of its range, holding npv.",
        "side path",
        "It meets what was required: tram_extension = 1 and co2 <= 3000.",
        "Nothing was done after it.",
        "40 whole-number variables",
        "Proven afresh in exact arithmetic: 8 answers",
        head,
    ):
        assert words in page.text
    assert page.tags.count("svg") + page.tags.count("img") == 4
    assert all(a.startswith("#") or ElementTree.parse(file.with_name(a)) for a in page.addresses)
    assert PORTFOLIO.read_bytes() == before


def test_users_text_shows_as_typed_everywhere(file, tmp_path):
    model, name = paper_example(), HOSTILE + '" onload="x'
    model = changed(
        model,
        objectives=(changed(model.objectives[0], name=f"</svg>{name}"), model.objectives[1]),
        variables=(changed(model.variables[0], name=f"# {name}"), model.variables[1]),
        constraints=(changed(model.constraints[0], name=f"![a](b) {name}"), model.constraints[1]),
    )
    with Session.create(Model(model), tmp_path / "a.trail", author=name, method="cuts") as session:
        for command in ("aim ideal", f"keep {name}", "improve z2", f"note {name}", f"choose 1. {name}", "note \x1b[2J"):
            session.do(command)
    write_report(tmp_path / "a.trail", file, tableaux=[1])
    page = Page(file)
    assert not {"script", "em", "code"} & set(page.tags) and all(
        a.startswith(("#", "report.chart-")) for a in page.addresses
    )
    for typed in (f"“{name}”", f"1. {name}", f"</svg>{name}", f"# {name}", f"![a](b) {name}", "\\x1b[2J"):
        assert typed in page.text


def test_an_alternative_says_which_rule_of_the_choice_it_breaks(file, tmp_path):
    (own := tmp_path / "own.csv").write_text("name,value\nx1,9\n")
    commands = ["aim 6 10", "keep", "require z2 >= 7", f'baseline "{own}"', "choose so", "limit c2 <= 999"]
    write_report(record(tmp_path / "a.trail", commands), file)
    text = Page(file).text
    assert (
        re.search(r"Step 1 \(?made under other requirements \(none\); breaks z2 >= 7\)? ", text)
        and "their own plan; breaks the limit on c2" in text
    )


def test_many_objectives_go_down_the_page(file, tmp_path):
    write_report(many_objectives(tmp_path), file)
    text = Page(file).text.partition("Appendix: the record")[2]
    assert "Objective The chosen plan Step 1, “最初”" in text and "How it differs" not in text
    assert "minimise تكلفة الصيانة, maximise jobs" in text
    assert ("<bdi>تكلفة الصيانة</bdi>" in file.read_text("utf-8")) == (file.suffix == ".html")


def test_what_came_after_the_choice_is_flagged(file, tmp_path):
    write_report(record(tmp_path / "a.trail", [*EVERYTHING, "goto 1", "improve z2"]), file)
    before, after = Page(file).text.rsplit("After the choice", 1)
    assert "went on after this choice, for 1 move." in before and "Went to step 1." in after
    write_report(record(tmp_path / "b.trail", [*EVERYTHING, "undo", "redo"]), file)
    assert "went on after" not in Page(file).text


@pytest.mark.slow
def test_a_false_session_gets_a_report_that_says_so(tmp_path):
    forged, page = tmp_path / "forged.trail", tmp_path / "r.html"
    index = forge(record(tmp_path / "a.trail", EVERYTHING[:2]), forged, Proved, lambda _: AlreadyBest(), 1)
    done = paretrail("report", forged, "-o", page)
    assert done.returncode == 1 and f"Verification failed at event {index}" in Page(page).text
    assert write_report(forged, page, verify=False) is None and "Not verified" in Page(page).text


def test_the_handout_has_the_papers_tableaux(file):
    write_report(PAPER, file, tableaux=["1", 2])
    text = Page(file).text
    assert all(words in text for words in ("No plan has been chosen", "143/42", "55/14", "π = 1", "tableaux of step 2"))


@pytest.mark.parametrize("seed", range(4))
def test_a_random_walk_can_be_reported(seed, file, tmp_path):
    session = random_walk(tmp_path / "a.trail", seed, "tree")
    assert write_report(session, file, tableaux=[0]).head in Page(file).text


@pytest.mark.slow
def test_a_session_that_is_empty_or_numerical_or_has_a_baseline_can_be_reported(file, tmp_path):
    (tmp_path / "own.csv").write_text("name,value\nx1,9\n")
    sessions = [record(tmp_path / "empty.trail", []), record(tmp_path / "h.trail", method="highs")]
    sessions += [record(tmp_path / "b.trail", ["require x1 >= 1", f'baseline "{tmp_path / "own.csv"}"'])]
    for session in sessions:
        assert write_report(session, file, tableaux=[0]).head in Page(file).text


def test_a_bad_request_writes_nothing(tmp_path):
    for name, options in (("r.pdf", {}), ("r.html", {"tableaux": [99]})):
        with pytest.raises(CommandError):
            write_report(PAPER, tmp_path / name, **options)
    with pytest.raises(CommandError, match="replace the session"):
        write_report(record(tmp_path / "s.html", []), tmp_path / "s.html")
    assert [path.name for path in tmp_path.iterdir()] == ["s.html"]


def test_the_map_draws_exactly_what_is_proven():
    with EventStore.open(WASTE) as store:
        state, boxes = store.step(1).state, regions_at(store.history, 1).boxes
    origin, places = state.problem.scaling.coordinates(state.reference), tuple(range(-1_200_000, 1_200_000, 30_000))
    plane, covered = ReferencePlane(origin, (0, 1, 2), places, places), 0
    for box in boxes:
        sides = list(_sides(box, origin))
        for row, column in product(range(0, len(places), 3), range(0, len(places), 2)):
            least, most = box.shifts(plane.reference(column, row), range(3))
            assert all(a * places[column] + b * places[row] <= Fraction(c) for a, b, c in sides) == (least <= most)
            covered += least <= most
    assert covered > 50


def test_a_brief_has_what_a_board_asks_for_and_no_word_of_the_method(file, tmp_path):
    moves = ["aim ideal", "keep balanced", "improve Jobs by 40%", "require P02* = 0", "choose More jobs"]
    with Session.create(read_model(CAPITAL_PLAN, objectives={"Jobs": "max"}), tmp_path / "a.trail") as session:
        for move in moves:
            session.do(move)
        head = session.head
    write_report(tmp_path / "a.trail", file, brief=True, title="Capital plan, 2027", verify=False)
    text = Page(file).text.rpartition("Capital plan, 2027")[2]
    wanted = (
        "More jobs",
        "School roof",
        "Spend 2027",
        "4,200",
        "Old Town",
        "balanced",
        "saved plan",
        "Near misses",
        head,
    )
    assert [words for words in (*wanted, "made under other requirements") if words not in text] == []
    assert not re.search(r"(?i)\b(objective|reference|dominat|ideal|aim|step|scale|pareto|constraint|solver)", text)


def test_money_has_even_decimals(tmp_path):
    write_report(PORTFOLIO, page := tmp_path / "a.md", brief=True)
    amounts = re.findall(r"\d,\d{3}\.(\d+)", page.read_text("utf-8"))
    assert len(amounts) > 10 and set(map(len, amounts)) == {2}


def test_a_refusal_is_no_deed_and_one_plan_makes_no_chart(tmp_path):
    write_report(record(tmp_path / "a.trail", ["aim 6 10", "require z2 >= 99"]), file := tmp_path / "a.html")
    page = Page(file)
    assert "Asked to require z2 >= 99" in page.text and "Required z2" not in page.text
    assert "svg" not in page.tags
