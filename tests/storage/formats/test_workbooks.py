"""What a workbook holds beyond its values: formulas, formats, merged cells and sheets."""

import datetime
import io
import re
import tracemalloc
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from paretrail.engine.errors import ModelError
from paretrail.storage.formats import SheetNeededError, read
from paretrail.storage.formats.tables.write import csv_line, write_book

from support.reading import CLEAN, content, read_text, refusal, rows, warned


@pytest.fixture
def clean(tmp_path):
    return content(read_text(tmp_path, "clean.csv", CLEAN))


def workbook(change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.title = "Plan"
    for line in CLEAN.splitlines():
        book.active.append(
            [
                float(cell) if cell[-1:].isdigit() and " " not in cell and cell != "co2" else cell or None
                for cell in line.split(",")
            ]
        )
    change(book.active)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def with_cells(**cells):
    return workbook(lambda sheet: [sheet.__setitem__(address, value) for address, value in cells.items()])


def rewritten(data, old, new):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(saved, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return saved.getvalue()


def test_formulas(clean, tmp_path):
    unopened = with_cells(
        E2="=ROUND(E3*40%,0)", C3="=SUM(C2,C4:C4)*2", B3="=-(-Plan!$E$2)-1.9e5", A6="Total", C6="=SUM(C2:C4)"
    )
    assert content(read_text(tmp_path, "t.xlsx", unopened)) == clean
    lookup = with_cells(C2="=VLOOKUP(A2,X:Y,2)")
    assert "sheet 'Plan', cell C2: the formula =VLOOKUP(A2,X:Y,2) was saved without" in refusal(
        tmp_path, "t.xlsx", lookup
    )
    saved = rewritten(lookup, b"</f><v />", b"</f><v>4.0000000000000009</v>")
    assert content(read_text(tmp_path, "t.xlsx", saved)) == clean
    assert "cell C2" in refusal(tmp_path, "t.xlsx", with_cells(C2="=C3", C3="=C2"))


def test_a_stored_zero_is_no_value_until_a_spreadsheet_has_computed_it(clean, tmp_path):
    by_xlsxwriter = rewritten(with_cells(C2="=C3-18"), b"</f><v />", b"</f><v>0</v>")
    assert content(read_text(tmp_path, "t.xlsx", by_xlsxwriter)) == clean
    opened = rewritten(by_xlsxwriter, b'fullCalcOnLoad="1"', b"")
    assert rows(read_text(tmp_path, "t.xlsx", opened))["jobs"] == "max 22 Köln depot + 7 Wind farm"


def test_a_group_without_its_value(tmp_path):
    assert "cell G2" in refusal(tmp_path, "t.xlsx", with_cells(G2="=VLOOKUP(A2,X:Y,2)"))


def test_a_limit_on_cells_shown_as_percentages(tmp_path):
    def shares(limit, style="0.0%"):
        def change(sheet):
            for row, share in ((2, 0.05), (3, 1.25), (4, 0.125)):
                sheet.cell(row, 5, share).number_format = style
            sheet["E5"] = limit

        return workbook(change)

    model = read_text(tmp_path, "t.xlsx", shares("<= 15%"))
    assert rows(model)["cost"] == "0.05 Solar roof + 1.25 Köln depot + 0.125 Wind farm <= 0.15"
    for style in ("0%", "0.0%"):
        assert "cell E5: '15' is not in %" in refusal(tmp_path, "t.xlsx", shares("<= 15", style))
    assert "cell E2: '500000' is not in %" in refusal(tmp_path, "t.xlsx", with_cells(E5="<= 15%"))


def test_goals_as_a_spreadsheet_keeps_them(tmp_path):
    def change(sheet):
        sheet["E5"] = "= 730000"
        sheet.merge_cells("B5:C5")

    found = rows(read_text(tmp_path, "t.xlsx", workbook(change)))
    assert found["jobs"].startswith("max ")
    assert found["cost"] == "730000 <= 500000 Solar roof + 1250000 Köln depot + 730000 Wind farm <= 730000"


def test_a_header_merged_over_two_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["n", "a", "b", "spend"], [None] * 3 + [2025, 2026], ["p", 1, 2, 3, 4], ["goal", "max", "min", "<= 5"]):
        book.active.append(row)
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    assert rows(read(tmp_path / "t.xlsx")) == {"a": "max 1 p", "b": "min 2 p", "2025": "3 p <= 5", "2026": "4 p"}


def test_a_date_is_no_number(tmp_path):
    assert "cell C2: '2024-02-01' is not" in refusal(tmp_path, "t.xlsx", with_cells(C2=datetime.date(2024, 2, 1)))


def test_formats_merged_cells_and_hidden_rows(tmp_path):
    def change(sheet):
        sheet["B2"].number_format = '#,##0.00 [$€-de-DE];[Red]-#,##0.00 "days"'
        sheet["E3"].number_format = '0.0,,"m"'
        sheet.merge_cells("G2:G3")
        sheet.row_dimensions[4].hidden = True

    model = read_text(tmp_path, "t.xlsx", workbook(change))
    assert rows(model)["region north"] == "1 Solar roof + 1 Köln depot + 1 Wind farm <= 1"
    assert warned(model, "Hidden rows are read like the others: 4.")
    assert warned(model, "shown in thousands or millions")


def test_several_sheets(clean, tmp_path):
    notes = workbook(lambda sheet: sheet.parent.create_sheet("Read me", 0).append(["Goal", "spend well"]))
    model = read_text(tmp_path, "t.xlsx", notes)
    assert (content(model), model.origin.sheet) == (clean, "Plan")
    twice = workbook(lambda sheet: sheet.parent.copy_worksheet(sheet))
    with pytest.raises(SheetNeededError) as caught:
        read_text(tmp_path, "t.xlsx", twice)
    assert caught.value.sheets == ("Plan", "Plan Copy")
    assert read_text(tmp_path, "t.xlsx", twice, sheet="plan copy").origin.sheet == "Plan Copy"
    assert "no sheet is named 'Plot'" in refusal(tmp_path, "t.xlsx", twice, sheet="Plot")


def test_written_text_is_no_formula_and_numbers_are_exact(tmp_path):
    row = ["=1+1", "@x", "#N/A", -2, Fraction(1, 10), 10**17 + 1, None, 'a,"b"']
    assert csv_line(row) == "'=1+1,'@x,#N/A,-2,0.1,100000000000000001,," + '"a,""b"""'
    write_book(tmp_path / "t.xlsx", {"Plan": [row]})
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active[1]
    assert [cell.value for cell in cells] == ["=1+1", "@x", "#N/A", -2, 0.1, "100000000000000001", None, 'a,"b"']
    assert {cell.data_type for cell in cells[:3]} == {"s"}


def test_a_stored_zero_in_any_spelling_is_no_value(clean, tmp_path):
    for zero in (b"0.0", b"0.0E0", b"-0"):
        unopened = rewritten(with_cells(C2="=C3-18"), b"</f><v />", b"</f><v>%s</v>" % zero)
        assert content(read_text(tmp_path, "t.xlsx", unopened)) == clean


def test_text_that_looks_like_an_escape_is_escaped(tmp_path):
    texts = ["_x0041_", "a\x01b", "_x0041\x01", "a\rb"]
    write_book(tmp_path / "t.xlsx", {"Plan": [texts]})
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book:
        saved = b"".join(map(book.read, book.namelist())).decode()
    assert re.findall("<t>(.*?)</t>", saved) == ["_x005F_x0041_", "a_x0001_b", "_x005F_x0041_x0001_", "a_x000D_b"]


def test_text_is_never_cut_to_fit_a_cell(tmp_path):
    write_book(tmp_path / "t.xlsx", {"Plan": [["a" * 32_767]]})
    assert len(openpyxl.load_workbook(tmp_path / "t.xlsx").active["A1"].value) == 32_767
    for text in ("a" * 32_768, "😀" * 16_384, "\x01" * 5000):
        with pytest.raises(ModelError, match="a cell holds only 32,767 characters"):
            write_book(tmp_path / "t.xlsx", {"Plan": [[text]]})


def sharing(text, uses):
    """Make a workbook in which `uses` rows are described by one shared string."""
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    row = '<row><c><v>{}</v></c><c><v>1</v></c><c><v>2</v></c><c t="s"><v>0</v></c></row>'
    header = "".join(f'<c t="str"><v>{title}</v></c>' for title in "nabt")
    parts = {
        "xl/workbook.xml": '<workbook><sheet name="Plan" id="1"/></workbook>',
        "xl/_rels/workbook.xml.rels": f'<r><Relationship Id="1" Type="{links}/worksheet" Target="sheet.xml"/>'
        f'<Relationship Id="2" Type="{links}/sharedStrings" Target="strings.xml"/></r>',
        "xl/strings.xml": f"<sst><si><t>{text}</t></si></sst>",
        "xl/sheet.xml": f"<sheetData><row>{header}</row>{''.join(map(row.format, range(uses)))}</sheetData>",
    }
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as book:
        for name, part in parts.items():
            book.writestr(name, part)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("length", "uses", "words"),
    [
        (100_000, 5000, "repeated beyond the limit of 4,000,000 characters"),
        (200_000, 5, "longer than the limit of 131,072 characters"),
        (10_000_000, 100, "more than the limit of 100 times its size"),
    ],
)
def test_a_small_workbook_cannot_fill_the_memory_with_one_string(length, uses, words, tmp_path):
    data = sharing("a" * length, uses)
    tracemalloc.start()
    try:
        assert words in refusal(tmp_path, "t.xlsx", data, objectives=(("max", "a"), ("min", "b")))
        assert len(data) < 30_000 and tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_a_long_text_is_not_merged_down_many_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (list("nabt"), *([f"p{j}", 1, 2] for j in range(200)), ["goal", "max", "min"]):
        book.active.append(row)
    book.active["D2"] = "a" * 30_000
    book.active.merge_cells("D2:D201")
    book.save(tmp_path / "m.xlsx")
    assert "repeated beyond the limit" in refusal(tmp_path, "t.xlsx", (tmp_path / "m.xlsx").read_bytes())


def test_a_paragraph_may_describe_many_rows(tmp_path):
    model = read_text(tmp_path, "t.xlsx", sharing("a" * 1000, 1000), objectives=(("max", "a"), ("min", "b")))
    assert [variable.description for variable in model.variables] == ["a" * 1000] * 1000
