"""Tables as people save them give the same model as a clean one, or a message that names the cell."""

from fractions import Fraction

import pytest

from paretrail.storage.formats import GoalsMissingError, read

from support.models import CASES
from support.reading import CLEAN, bounds, content, read_text, refusal, rows, warned

HEADER, *BODY, GOAL = CLEAN.splitlines()
TOTAL = "Total,427499.75,33,380,2480000,,"
GERMAN = """project;npv;jobs;co2;cost;after;region
Solar roof;120.000,50 €;4;-30;500.000 €;Köln depot;north
Köln depot;310.000,00 €;22;410;1.250.000 €;;south
Wind farm;-2.500,75 €;7;;730.000 €;;north
goal;max;max;min;<= 2.000.000 €;needs;each <= 1
"""


def lines(*parts):
    return "\n".join(parts) + "\n"


@pytest.fixture
def clean(tmp_path):
    return content(read_text(tmp_path, "clean.csv", CLEAN))


def test_what_a_table_means(tmp_path):
    model = read_text(tmp_path, "t.csv", CLEAN)
    assert rows(model) == {
        "npv": "max 120000.5 Solar roof + 310000 Köln depot + -2500.75 Wind farm",
        "jobs": "max 4 Solar roof + 22 Köln depot + 7 Wind farm",
        "co2": "min -30 Solar roof + 410 Köln depot",
        "cost": "500000 Solar roof + 1250000 Köln depot + 730000 Wind farm <= 2000000",
        "Solar roof needs Köln depot": "1 Solar roof + -1 Köln depot <= 0",
        "region north": "1 Solar roof + 1 Wind farm <= 1",
        "region south": "1 Köln depot <= 1",
    }
    assert set(bounds(model).values()) == {(0, 1)}
    assert model.origin.guesses == ()


def test_the_portfolio_as_a_table_is_the_portfolio_as_lp():
    assert content(read(CASES / "portfolio.csv")) == content(read(CASES / "portfolio.lp"))


SAVED = {
    "German Excel": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "Unicode text": GERMAN.replace(";", "\t").encode("utf-16"),
    "French spaces": GERMAN.replace(".", "\u202f"),
    "Swiss apostrophes": GERMAN.replace(".", "’").replace(",", ".").replace("€", "CHF"),
    "dash for the cents": GERMAN.replace("0.000 €", "0.000,- €").replace(",00 €", ",–"),
    "Swiss dash": GERMAN.replace(".", "'").replace(",", ".").replace("000 €", "000.--").replace("€", "CHF"),
    "rupees": CLEAN.replace("1250000", '"Rs. 12,50,000/-"').replace("500000", '"₹5,00,000"'),
    "goal by another name": CLEAN.replace("goal", "Ziel"),
    "goal without a name": lines(HEADER, GOAL.removeprefix("goal"), *BODY),
    "named totals first": lines(HEADER, TOTAL.replace("Total", "Portfolio total"), *BODY, GOAL),
    "subtotal of one": lines(HEADER, BODY[0], "Roofs total,120000.5,4,-30,500000,,", *BODY[1:], GOAL),
    "averages": lines(HEADER, *BODY, "Average per project,142499.92,11,126.67,826666.67,,", GOAL),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "accounting": CLEAN.replace("120000.50", '"$120,000.50"')
    .replace("-2500.75", '"($2,500.75)"')
    .replace("7,,", "7, - ,"),
    "Indian grouping": CLEAN.replace("1250000", '"₹12,50,000"'),
    "typeset minus": CLEAN.replace("-30", "−30").replace("<=", "≤"),
    "aligned": CLEAN.replace(",", " ,   ").replace("north", '"north" '),
    "other case": lines(HEADER, *BODY, GOAL.upper())
    .replace(",Köln depot", ",KÖLN DEPOT")
    .replace(",,north", ",,North."),
    "decomposed accents": CLEAN.replace(",Köln", ",Ko\u0308ln"),
    "title": lines("Capital plan,,,,,,", "Exported,2024", "", HEADER, *BODY, GOAL),
    "two header rows": lines(",Benefits,Benefits,Costs,Costs,Links,Links", HEADER, *BODY, GOAL),
    "units": lines(HEADER, ",EUR,FTE,t,EUR,,", *BODY, GOAL),
    "goal first": lines(HEADER, GOAL, *BODY),
    "goal above": lines(GOAL, HEADER, *BODY),
    "empty rows": lines(HEADER, BODY[0], "", ",,,,,,", *BODY[1:], "  ", GOAL, ",,,,,,"),
    "totals": lines(HEADER, *BODY, TOTAL, GOAL),
    "totals first": lines(HEADER, TOTAL, *BODY, GOAL),
    "totals last": lines(HEADER, *BODY, GOAL, TOTAL.replace("Total", "Total (all projects)")),
    "unnamed totals": lines(HEADER, *BODY, TOTAL.removeprefix("Total"), GOAL),
    "subtotals": lines(
        HEADER, *BODY[:2], "Subtotal,430000.5,26,380,1750000,,", BODY[2], "Subtotal,,7,,,,", TOTAL, GOAL
    ),
    "notes": lines(HEADER, "Energy", *BODY, GOAL, "", "Source: finance"),
    "repeated header": lines(HEADER, BODY[0], HEADER, *BODY[1:], GOAL),
    "margins": lines(*(f",{line}," for line in CLEAN.splitlines())),
    "Markdown": lines(*(f"| {line.replace(',', ' | ')} |" for line in (HEADER, "---," * 6 + "---", *BODY, GOAL))),
}


@pytest.mark.parametrize("how", SAVED)
def test_saved_another_way(how, clean, tmp_path):
    assert content(read_text(tmp_path, "t.csv", SAVED[how])) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("310000", "n/a", "cell B3 (row 3): 'n/a' is not a number"),
        ("310000", "x", "cell B3 (row 3): 'x' is a tick"),
        ("south", "#N/A", "cell G3 (row 3): '#N/A' is a formula without a value"),
        (GOAL, f"Total plan,427499.75,11,380,2480000,,\n{GOAL}", "cell A5 (row 5): 'Total plan' is named like a"),
        (GOAL, f"All,427500,11,380,2480000,,\n{GOAL}", "cell A5 (row 5): 'All' is the sum"),
        (GOAL, f"Spent,,,,2480000,,\n{GOAL}", "cell A5 (row 5): 'Spent' is the sum"),
        (HEADER, f"{HEADER}\nAll,427500,33,380,2480000,,", "cell A2 (row 2): 'All' is the sum"),
        ("310000", "310k", "cell B3 (row 3): '310k' is not a number"),
        ("310000", "31²", "'31²' is not a number"),
        ("310000", '"31,00,0"', "is not a number"),
        ("310000", "#DIV/0!", "cell B3 (row 3): the spreadsheet shows the error"),
        ("310000", "=B2*2", "only its text was saved"),
        ("310000", "310,000", "row 3: the row has 8 cells, but the header has 7"),
        ("310000", '"310000', "a quoted cell does not end"),
        ("Wind farm", "Solar roof", "cell A4 (row 4): 'Solar roof' is already the name of row 2"),
        ("Wind farm", "", "cell A4 (row 4): the row has no name"),
        ("Wind farm", "Total", "named like a summary"),
        (",Köln depot", ",Koeln depot", "Did you mean 'Köln depot'"),
        (",Köln depot", ",Solar roof", "needs itself"),
        ("max,max", "max,most", "cell C5 (row 5): 'most' does not say"),
        ("<= 2000000", "2000000", "cell E5 (row 5): '2000000' does not say"),
        ("<= 2000000", "< 2000000", "whether the limit itself is allowed"),
        ("<= 2000000", "<= 2m", "cell E5 (row 5): '2m' is not a number"),
        ("jobs", "npv", "another column is named 'npv'"),
        ("jobs", "", "cell C1 (row 1): the column has a goal but no name"),
        (HEADER, "", "no row above the numbers names the columns"),
        (GOAL, f"{GOAL}\n{GOAL}", "second goal row"),
        (GOAL, TOTAL.replace("Total", "Portfolio") + f"\n{GOAL}", "a total, or a decision?"),
    ],
)
def test_a_fault_names_its_cell(old, new, message, tmp_path):
    assert message in refusal(tmp_path, "t.csv", CLEAN.replace(old, new))


def test_a_decision_may_be_named_like_a_total(tmp_path):
    for written, name in (("Total refit", "Total refit"), ("'Total", "Total"), ("'t Hooft", "'t Hooft")):
        assert read_text(tmp_path, "t.csv", CLEAN.replace("Wind farm", written)).variables[2].name == name


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Total refit,9,9,9,9,,", "named like a total are read as decisions"),
        ("Budget,,,,2000000,,", "look like settings are read as decisions: 'Budget'"),
        ("\nDiscount rate,0.05,,,,,", "look like settings are read as decisions: 'Discount rate'"),
        ("Depot and farm,307499.25,29,410,1980000,,", "sum of others are read as decisions: 'Depot and farm'"),
        ("WIND FARM,1,2,3,4,,", "differ only in case"),
    ],
)
def test_a_doubtful_decision_is_announced(row, words, tmp_path):
    model = read_text(tmp_path, "t.csv", lines(HEADER, *BODY, row, GOAL))
    assert (len(model.variables), len(model.origin.guesses)) == (4, 1)
    assert warned(model, words)


@pytest.mark.parametrize("order", [1, -1])
def test_subtotals_under_the_names_of_their_groups(order, tmp_path):
    body = ["p,100,2,30", "q,400,5,61", "North,500,7,91", "r,700,1,15", "s,200,8,44", "South,900,9,59"][::order]
    assert "a total, or a decision?" in refusal(tmp_path, "t.csv", lines("n,a,b,c", *body, "goal,max,max,min"))


def test_a_mark_that_only_another_column_shows_is_announced(tmp_path):
    model = read_text(tmp_path, "t.csv", lines("n;code;a;b", "p;1.1;120.000;2", "q;1.2;4;5", "goal;;max;max"))
    assert warned(model, "Column C is read with a decimal point")


def test_a_header_with_a_gap_does_not_lose_a_row(tmp_path):
    text = lines("name,a,,c", "p,1,2,?", "q,4,5,6", "r,7,8,9", "goal,max,max,min")
    assert "cell C1" in refusal(tmp_path, "t.csv", text)


def test_an_objective_is_not_taken_for_the_names(tmp_path):
    text = lines("a,b,c", "1,2,3", "4,5,6", "max,max,min")
    assert "cell A4 (row 4): the first column has a goal" in refusal(tmp_path, "t.csv", text)


def test_columns_named_by_year(tmp_path):
    model = read_text(tmp_path, "t.csv", lines("name,a,b,2025,2026", "p,1,2,3,4", "q,4,5,6,7", "goal,max,max,<=5,<=6"))
    assert rows(model)["2026"] == "4 p + 7 q <= 6"


def test_an_ambiguous_number_is_settled_or_refused(tmp_path):
    text = lines("name;a;b", "p;1.250;2", "q;4;5", "goal;max;max")
    assert "cell B2 (row 2): '1.250' is ambiguous: it may be 1.25 or 1250" in refusal(tmp_path, "t.csv", text)
    for changed, options, value in [
        (text, {"decimal": ","}, 1250),
        (text, {"decimal": "."}, Fraction(5, 4)),
        (text.replace(";5", ";5,5"), {}, 1250),
        (text.replace(";4", ";4.5"), {}, Fraction(5, 4)),
        (text.replace(";", ","), {}, Fraction(5, 4)),
    ]:
        assert read_text(tmp_path, "t.csv", changed, **options).objectives[0].expression.terms[0] == value
    assert "ambiguous" in refusal(tmp_path, "t.csv", text.replace(";2", ";2.5").replace(";5", ";5,5"))


def test_units(tmp_path):
    text = lines("name,a,b,risk", "p,$1,2,5%", "q,$4,5,12.5 %", "goal,max,max,<= 15%")
    assert rows(read_text(tmp_path, "t.csv", text))["risk"] == "0.05 p + 0.125 q <= 0.15"
    assert "cell D4 (row 4): '15' is not in %" in refusal(tmp_path, "t.csv", text.replace("15%", "15"))
    assert "cell B3 (row 3): '€4' is not in $" in refusal(tmp_path, "t.csv", text.replace("$4", "€4"))


def test_bounds_totals_and_descriptions(tmp_path):
    text = lines(
        "name,a,b,must,most,after,staff,note",
        "p,1,2,Yes,,,3,first",
        "q,4,5,,6,p; r,,",
        "r,1,1,x,inf,,2,7",
        "goal,max,min; <= 30,lower,upper,needs,,",
    )
    model = read_text(tmp_path, "t.csv", text)
    assert bounds(model) == {"p": (1, 1), "q": (0, 6), "r": (1, None)}
    assert [variable.description for variable in model.variables] == ["first", "", "7"]
    assert (rows(model)["staff"], rows(model)["q needs r"]) == ("3 p + 2 r", "1 q + -6 r <= 0")
    assert (model.constraints[0].name, model.constraints[0].upper) == ("b", 30)
    assert warned(model, "An empty cell in 'most' is read as at most 1")
    assert "without an upper bound it is yes/no" in refusal(tmp_path, "t.csv", text.replace("Yes", "2"))
    assert "has no lower bound" in refusal(tmp_path, "t.csv", text.replace("Yes", "none"))
    assert warned(read_text(tmp_path, "t.csv", text.replace(",6,", ",-,")), "A dash in 'most' is read as at most 0")


def test_options_say_what_the_goal_row_would(clean, tmp_path):
    text = lines("Capital plan", HEADER, *BODY, TOTAL)
    options = {
        "objectives": (("max", "NPV"), ("max", "jobs"), ("min", "co2")),
        "subject_to": ("cost <= 2000000",),
        "columns": (("after", "needs"), ("region", "each <= 1")),
    }
    assert content(read_text(tmp_path, "t.csv", text, **options)) == clean
    assert "cell B4" in refusal(tmp_path, "t.csv", text.replace("310000", "?"), **options)
    assert "cell E4" in refusal(tmp_path, "t.csv", text.replace("1250000", "?"), **options)
    with pytest.raises(GoalsMissingError) as caught:
        read_text(tmp_path, "t.csv", text)
    assert [(column.name, column.numeric) for column in caught.value.columns][3:5] == [("cost", True), ("after", False)]
    assert caught.value.columns[1].samples == ("4", "22", "7")
