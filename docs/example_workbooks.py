"""Writes the example workbooks in sessions/, with made-up figures: `.venv/bin/python docs/example_workbooks.py`."""

from pathlib import Path
from random import Random

from openpyxl import Workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.workbooks.write_back import plan_in, with_plan

FOLDER = Path(__file__).parent.parent / "sessions"
YEARS, DISTRICTS = (2027, 2028, 2029), ("North", "Harbour", "Old Town", "Riverside")
PROJECTS = """School roof, Library extension, Flood wall, Cycle bridge, Bus lanes, Solar car park, Heat network, Clinic,
Swimming pool, Street lighting, Nursery, Market hall, Sewer renewal, Fire station, Park and ride, Sports hall, Wetland
park, Care home, Depot chargers, Town hall insulation, Footpath repairs, Youth centre, Ferry landing, Recycling yard,
Theatre roof, Workshop units, Tree planting, Playgrounds, Social housing, Broadband ducts, Museum store, Storm drains,
Station square, Allotments, School kitchens, Night shelter"""
NURSES = ("Amara", "Ben", "Chloe", "Dev", "Elena", "Farid", "Grace", "Hugo", "Ines", "Jonas")
DAYS = [f"{day} {date}" for date, day in enumerate(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"] * 2, 1)]


def sheet(book, title, heading, rows, widths):
    """Add a sheet with a heading, and a table whose header is in row 3."""
    page = book.create_sheet(title)
    for row in ([heading], [], *rows):
        page.append(row)
    page["A1"].font = Font(bold=True, size=14)
    for cell in page[3]:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F4E79")
        cell.alignment = Alignment(wrap_text=True, horizontal="left" if cell.column == 1 else "center")
    for k, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(k)].width = width
    return page


def decisions(page, cells):
    """Shade the decision cells, and let only 0 or 1 be typed there."""
    rule = DataValidation(type="whole", operator="between", formula1="0", formula2="1")
    page.add_data_validation(rule)
    rule.add(cells)
    for cell in (cell for row in page[cells] for cell in row):
        cell.fill, cell.alignment = PatternFill("solid", fgColor="FFF2CC"), Alignment(horizontal="center")


def capital_plan():
    """A Solver model with one objective. A project spends 60% of its cost in its first year, and 40% in the next."""
    rng, book, names = Random(7), Workbook(), [" ".join(name.split()) for name in PROJECTS.split(",")]
    rows, last = (
        [["Code", "Project", "District", "Cost", "Benefit", "Jobs", "CO2 saved", *YEARS, "Started"]],
        len(names) + 3,
    )
    for row, name in enumerate(names, 4):
        cost, starts = rng.randrange(150, 1400, 5), [int(row % 5 == k) for k in range(3)]
        figures = (
            round(cost * rng.uniform(0.9, 2.4)),
            rng.randint(0, 8) + cost // rng.randint(40, 200),
            rng.randrange(0, 400, 5),
        )
        rows.append([f"P{row - 3:02}", name, rng.choice(DISTRICTS), cost, *figures, *starts, f"=SUM(H{row}:J{row})"])
    decisions(
        sheet(book, "Projects", "Capital plan: candidates (money in thousands)", rows, [7, 22, 11, *[9] * 8]),
        f"H4:J{last}",
    )

    def total(figure, year):
        return f"SUMPRODUCT(Projects!${figure}$4:${figure}${last},Projects!${year}$4:${year}${last})"

    spend = [
        f"={total('D', now)}*$B$14" + (f"+{total('D', before)}*(1-$B$14)" if before else "")
        for before, now in (("", "H"), "HI", "IJ")
    ]
    value = "+".join(f"{total('E', year)}*{column}$6" for year, column in zip("HIJ", "BCD", strict=True))
    rows = [["Year", *YEARS], ["Spend", *spend], ["Budget", 4200, 5600, 5600], ["Worth today", 1, 0.95, 0.9], []]
    rows += [["Benefit", f"={value}"], ["Jobs", f"={total('F', 'K')}"], ["CO2 saved", f"={total('G', 'K')}"]]
    rows += [["Cost", f"={total('D', 'K')}"], [], [], ["First-year share", 0.6]]
    summary = sheet(book, "Summary", "Capital plan: summary", rows, [18, 11, 11, 11])
    chart = BarChart()
    chart.add_data(Reference(summary, 1, 4, 4, 5), from_rows=True, titles_from_data=True)
    chart.set_categories(Reference(summary, 2, 3, 4, 3))
    summary.add_chart(chart, "F3")
    grid = f"Projects!$H$4:$J${last}"
    solver = {
        "adj": grid,
        "opt": "Summary!$B$8",
        "typ": 1,
        "neg": 1,
        "num": 3,
        "lhs1": grid,
        "rel1": 5,
        "rhs1": '"binary"',
    }
    solver |= {"lhs2": "Summary!$B$4:$D$4", "rel2": 1, "rhs2": "Summary!$B$5:$D$5"}
    solver |= {"lhs3": f"Projects!$K$4:$K${last}", "rel3": 1, "rhs3": 1}
    for name, text in solver.items():
        summary.defined_names.add(DefinedName(f"solver_{name}", attr_text=str(text), hidden=True))
    return book


def roster():
    """A goals sheet over a grid, with a formula that is not linear."""
    rng, book, last = Random(3), Workbook(), len(NURSES) + 3
    rows = [["Nurse", *DAYS, "Shifts", "Weekends"]]
    for row, nurse in enumerate(NURSES, 4):
        works = [int((day + 3 * row) % 5 < 3) for day in range(len(DAYS))]
        rows.append([nurse, *works, f"=SUM(B{row}:O{row})", f"=SUM(G{row}:H{row},N{row}:O{row})"])
    rows += [["On duty", *(f"=SUM({c}4:{c}{last})" for c in "BCDEFGHIJKLMNO")], ["Needed", *[6, 6, 6, 6, 6, 4, 4] * 2]]
    decisions(sheet(book, "Roster", "Ward 3: who works when", rows, [10, *[7] * 14, 8, 11]), f"B4:O{last}")
    wishes = [[nurse, *(rng.randint(0, 3 if day[0] == "S" else 5) for day in DAYS)] for nurse in NURSES]
    sheet(book, "Wishes", "How gladly each would work, from 0 to 5", [["Nurse", *DAYS], *wishes], [10, *[7] * 14])
    rates = [[nurse, *[rate := rng.randrange(720, 1040) / 4] * 5, *[rate + 60] * 2] for nurse in NURSES]
    sheet(book, "Pay", "Pay for a shift", [["Nurse", *DAYS], *([*row, *row[1:]] for row in rates)], [10, *[8] * 14])
    goals = [
        ["name", "what", "goal"],
        ["works", f"Roster!B4:O{last}", "yes/no"],
        ["pay", f"=SUMPRODUCT(Roster!B4:O{last},Pay!B4:O{last})", "min"],
        ["wishes", f"=SUMPRODUCT(Roster!B4:O{last},Wishes!B4:O{last})", "max"],
        ["most weekend shifts", f"=MAX(Roster!Q4:Q{last})", "min"],
        ["cover", f"Roster!B{last + 1}:O{last + 1}", f">= Roster!B{last + 2}:O{last + 2}"],
        ["shifts", f"Roster!P4:P{last}", ">= 6; <= 10"],
    ]
    sheet(book, "goals", "What a good roster is", goals, [22, 18, 24])
    return book


def main():
    for name, book in (("capital-plan", capital_plan()), ("roster", roster())):
        book.remove(book["Sheet"])
        book.properties.creator = "paretrail"
        book.save(path := FOLDER / f"{name}.xlsx")
        # openpyxl saves no formula's value, and writing the plan back fills them in.
        path.write_bytes(with_plan(path, ReadOptions(), plan_in(path, path.read_bytes(), ReadOptions()), ""))


if __name__ == "__main__":
    main()
