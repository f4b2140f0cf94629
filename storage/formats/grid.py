"""Reads any CSV file or workbook as cells."""

from paretrail.storage.formats import source
from paretrail.storage.formats.cells import Grid
from paretrail.storage.formats.delimited import read_delimited


def grids_of(data: bytes, file: str) -> list[Grid]:
    """One for each sheet."""
    if data.startswith(source.ZIP):
        from paretrail.storage.formats.workbook import read_workbook

        return read_workbook(data, file)
    text, guesses = source.decode(data, file)
    grid = read_delimited(text, file)
    grid.guesses += guesses
    return [grid]
