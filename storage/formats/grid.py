"""Reads any CSV file or workbook as cells."""

from os import PathLike
from pathlib import Path

from paretrail.storage.formats import source
from paretrail.storage.formats.cells import Cell, Grid
from paretrail.storage.formats.delimited import read_delimited

__all__ = ["Cell", "Grid", "grids_of", "read_grids"]


def read_grids(path: str | PathLike[str]) -> list[Grid]:
    """One for each sheet."""
    return grids_of(source.unpack(source.load(Path(path)), str(path)), str(path))


def grids_of(data: bytes, file: str) -> list[Grid]:
    if data.startswith(source.ZIP):
        from paretrail.storage.formats.workbook import read_workbook

        return read_workbook(data, file)
    text, guesses = source.decode(data, file)
    grid = read_delimited(text, file)
    grid.guesses += guesses
    return [grid]
