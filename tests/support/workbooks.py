"""Small workbooks whose model is in their cells."""

import subprocess

from openpyxl import Workbook, load_workbook
from openpyxl.workbook.defined_name import DefinedName

from paretrail.sessions.examples import FOLDER

CAPITAL_PLAN, ROSTER = FOLDER / "capital-plan.xlsx", FOLDER / "roster.xlsx"


def workbook(path, cells, goals=(), solver=None, **sheets):
    """`cells` are those of the sheet Plan, by address. `solver` has Solver's settings, without their prefix."""
    book = Workbook()
    book.active.title = "Plan"
    for name, content in {"Plan": cells, **sheets}.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for address, value in content.items():
            sheet[address] = value
    for name, text in (solver or {}).items():
        book["Plan"].defined_names.add(DefinedName(f"solver_{name}", attr_text=str(text), hidden=True))
    if goals:
        sheet = book.create_sheet("goals")
        for row in [("name", "what", "goal"), *goals]:
            sheet.append(row)
    book.save(path)
    return path


def saved_values(path, sheet):
    rows = load_workbook(path, data_only=True)[sheet].iter_rows()
    return {cell.coordinate: cell.value for row in rows for cell in row if cell.value is not None}


def through_libreoffice(folder, *paths):
    """Open workbooks in LibreOffice, and save them again. It computes each formula that has no saved value."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "office", *paths]
    subprocess.run(command, check=True, capture_output=True)
    return [folder / "office" / path.name for path in paths]
