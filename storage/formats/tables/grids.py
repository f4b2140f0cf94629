"""Reads any CSV file or workbook as cells."""

from paretrail.storage import files
from paretrail.storage.formats.tables.cells import CellGrid
from paretrail.storage.formats.tables.delimited import read_delimited


def grids_of(data: bytes, file: str, keep_noise: bool = False) -> list[CellGrid]:
    """Give a grid for each sheet. See `ReadOptions` for `keep_noise`."""
    if data.startswith(files.ZIP):
        from paretrail.storage.formats.tables.xlsx import read_workbook

        return read_workbook(data, file, keep_noise)
    text, guesses = files.decode(data, file)
    grid = read_delimited(text, file)
    grid.guesses += guesses
    return [grid]
