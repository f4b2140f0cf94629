"""Internal. Reads and writes model files.

A reader in `solvers`, `tables`, `workbooks` or `python` fills a `ModelDraft` with what its input says. Then
`common.finish` applies the user's options and makes the model. `reading` chooses the reader for a file, and `writing`
the writer.
"""

from paretrail.storage.formats.common.options import (
    AmbiguousNumberError,
    GoalsMissingError,
    ObjectivesMissingError,
    ReadOptions,
    SheetNeededError,
)
from paretrail.storage.formats.reading import SUFFIXES, read
from paretrail.storage.formats.writing import write

__all__ = [
    "SUFFIXES",
    "AmbiguousNumberError",
    "GoalsMissingError",
    "ObjectivesMissingError",
    "ReadOptions",
    "SheetNeededError",
    "read",
    "write",
]
