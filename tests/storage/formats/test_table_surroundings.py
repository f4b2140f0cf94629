"""What people keep around a table is never silently taken for a decision."""

import openpyxl
import pytest

from paretrail.storage.formats import read

from support.reading import content, read_text, refusal, rows, warned

HEADER, GOAL = "project,npv,jobs,cost,district", "goal,max,max,<= 200,"
BODY = ["Roof,120,2,50,North", "Depot,310,4,125,North", "Park,95,3,40,South", "Lane,40,7,30,South"]
NAMES = ["Roof", "Depot", "Park", "Lane"]
NAMED = (("max", "npv"), ("min", "cost"))


def table(*lines):
    return "\n".join(lines) + "\n"


@pytest.fixture
def clean(tmp_path):
    return content(read_text(tmp_path, "clean.csv", table(HEADER, *BODY, GOAL)))


@pytest.mark.parametrize(
    "below",
    [
        [GOAL, ",,,,", "North,2,,,", "South,2,,,"],
        [GOAL, ",,,,", "District,Count,,,", "North,2,,,", "South,2,,,"],
        [GOAL, "North,430,6,175,", "South,135,10,70,"],
        [",,,,", "Number of projects,4,,,", GOAL],
        ["Max,310,7,125,", "Min,40,2,30,", GOAL],
    ],
)
def test_tallies_are_left_out(below, clean, tmp_path):
    model = read_text(tmp_path, "t.csv", table(HEADER, *BODY, *below))
    assert content(model) == clean
    assert warned(model, "Rows that tally the others are left out")


@pytest.mark.parametrize("row", ["Max,300,7,125,North", "North,12,1,9,North", "Budget hotel,80,5,60,South"])
def test_a_name_alone_does_not_make_a_tally(row, tmp_path):
    model = read_text(tmp_path, "t.csv", table(HEADER, *BODY, row, GOAL))
    assert list(model.variable_at) == [*NAMES, row.partition(",")[0]]


@pytest.mark.parametrize("row", ["Budget available,,,200,", "Available funds,0,0,200,", "Capacity,9,9,200,"])
def test_a_setting_brings_a_warning(row, tmp_path):
    model = read_text(tmp_path, "t.csv", table(HEADER, *BODY, row, GOAL))
    assert warned(model, f"look like settings are read as decisions: {row.partition(',')[0]!r}")


@pytest.mark.parametrize("years", ["Year,2026,2026,2026,", ",FY2026,2026/27,2027,"])
def test_a_row_of_years_belongs_to_the_header(years, clean, tmp_path):
    model = read_text(tmp_path, "t.csv", table(HEADER, years, *BODY, GOAL))
    assert content(model) == clean
    assert warned(model, "Row 2 is read as the years")


def test_years_tell_columns_of_one_title_apart(tmp_path):
    text = table("n,a,b,cost,cost", "Year,,,2026,2027", "p,1,2,3,4", "q,2,1,5,6", "goal,max,max,<= 7,<= 8")
    found = rows(read_text(tmp_path, "t.csv", text))
    assert (found["cost 2026"], found["cost 2027"]) == ("3 p + 5 q <= 7", "4 p + 6 q <= 8")


def test_decisions_across_the_columns(clean, tmp_path):
    def turned(*lines):
        return table(*map(",".join, zip(*(line.split(",") for line in lines), strict=True)))

    assert content(read_text(tmp_path, "t.csv", turned(HEADER, *BODY, GOAL))) == clean
    named = read_text(tmp_path, "t.csv", turned(HEADER, *BODY), objectives=NAMED)
    assert rows(named)["cost"] == "min 50 Roof + 125 Depot + 40 Park + 30 Lane"
    assert "cell C2" in refusal(tmp_path, "t.csv", turned(HEADER, *BODY, GOAL).replace("310", "n/a"))


def test_a_column_of_choices_before_the_names(tmp_path):
    text = table(f"Do it?,{HEADER}", *(f"{k % 2},{line}" for k, line in enumerate(BODY)))
    assert list(read_text(tmp_path, "t.csv", text, objectives=NAMED).variable_at) == NAMES


def test_the_totals_of_the_chosen_rows(tmp_path):
    lines = ["project,npv,jobs,cost,select", *(f"{line[:-6]},{k % 2}" for k, line in enumerate(BODY))]
    assert "'Portfolio' has the totals" in refusal(tmp_path, "t.csv", table(*lines, "Portfolio,350,11,155,", GOAL))
    book = openpyxl.Workbook()
    totals = ["Portfolio", *(f"=SUMPRODUCT({c}2:{c}5,$E2:$E5)" for c in "BCD")]
    for row in (*(line.split(",") for line in lines), totals, GOAL.split(",")):
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(tmp_path / "t.xlsx")
    assert list(read(tmp_path / "t.xlsx").variable_at) == NAMES


@pytest.mark.parametrize("limit", ["30%", "0.3", "€100"])
def test_a_limit_on_each_group_is_a_count(limit, tmp_path):
    text = table(HEADER, *BODY, f"{GOAL}each >= {limit}")
    assert f"so it cannot be {limit}" in refusal(tmp_path, "t.csv", text)
