"""How long a workbook with 10,000 decision cells and 50,000 formulas takes to read, and in how much memory.

Each is read in a process of its own, at a quarter of the size and in full: time should grow four times.
"""

import tempfile
from pathlib import Path

from openpyxl import Workbook

from benchmarks.reading import timed_read

SHAPES = {
    "Each row by itself": "=A{row}*B{row}",
    "Each formula adds to the one above": "=C{above}+A{row}*B{row}",
    "A sum from the top on each row": "=SUM($A$2:A{row})",
}
"""The first of a row's five formulas."""


def workbook(path: Path, decisions: int, first: str) -> Path:
    book, last = Workbook(write_only=True), decisions + 1
    sheet, goals = book.create_sheet("Plan"), book.create_sheet("goals")
    sheet.append([])
    for row in range(2, last + 1):
        second = f"=D{row - 1}+A{row}" if "above" in first else f"=A{row}*2"
        rest = f"=C{row}+D{row}", f"=E{row}*1.05", f"=F{row}-A{row}"
        sheet.append([row % 2, row % 97 + 1, first.format(row=row, above=row - 1), second, *rest])
    goals.append(["name", "what", "goal"])
    goals.append(["take", f"Plan!A2:A{last}", "yes/no"])
    goals.append(["gain", f"=SUM(Plan!G2:G{last})", "max"])
    goals.append(["cost", f"=SUM(Plan!C2:C{last})", "min"])
    goals.append(["cap", f"Plan!E{last}", "<= 1000"])
    book.save(path)
    return path


def main() -> None:
    print("| Formulas | Seconds | Peak memory, MB | Against a quarter as many |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for shape, first in SHAPES.items():
            (small, _), (seconds, peak) = (
                timed_read(workbook(Path(folder, "a.xlsx"), n, first)) for n in (2500, 10_000)
            )
            print(f"| {shape} | {seconds:.1f} | {peak} | {seconds / small:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
