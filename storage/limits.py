"""How much a model file may hold. Each is far above what can be solved; docs/models.md lists them."""

from paretrail.engine.errors import ModelError

MAX_BYTES = 128 * 2**20
"""Of a file, and of what it unpacks to."""
MAX_LINES = 10_000_000
MAX_NESTING = 50
MAX_CELLS = 20_000_000
MAX_CELL_LENGTH = 131_072
"""A workbook's cell may hold as many characters as Python's csv module allows."""
MAX_PACKING = 100
"""A workbook may unpack to this many times its size, and a MiB more. Real ones stay under a third of that."""
MAX_REPEATED = 4_000_000
FREE_REPEAT = 200
"""Where a text is stated once and used again, only its characters beyond these count towards `MAX_REPEATED`."""
MAX_FRACTION_DIGITS = 3000
"""A fraction's numerator may have this many digits, and so may the common denominator of a row's fractions."""
MAX_FILL = 5_000_000
"""Substitution adds at most this many coefficients. The continuous variables that would add more stay."""
MAX_RANGE = 2**20
"""A formula's range or array may have as many cells as a whole column. Empty margins of a sheet do not count."""
MAX_DECISION_CELLS = 250_000
MAX_FORMULA_STEPS = 10_000_000
"""A workbook's formulas may read or compute this many cells of ranges and arrays in all."""
MAX_TERMS = 5_000_000
"""A workbook's formulas may expand to this many coefficients in all."""


def too_large(what: str, place: str) -> ModelError:
    cause = f"{what} is larger than the limit of {MAX_BYTES // 2**20} MiB"
    return ModelError(cause, place, "Check that this is the model, and remove what the model does not need.")


def too_many_cells(place: str) -> ModelError:
    cause = f"the table has more than the limit of {MAX_CELLS:,} cells"
    return ModelError(cause, place, "A large model with few nonzeros fits in an LP or MPS file.")


class RepeatedText:
    """Keeps a small file from filling the memory with copies of one long text."""

    def __init__(self, place: str) -> None:
        self._place, self._characters = place, 0

    def add(self, text: str, copies: int = 1) -> None:
        """Count further uses of a text. Raises ModelError once there are too many."""
        self._characters += max(len(text) - FREE_REPEAT, 0) * copies
        if self._characters > MAX_REPEATED:
            cause = f"long text is repeated beyond the limit of {MAX_REPEATED:,} characters"
            raise ModelError(cause, self._place, f"Shorten the text that starts {text[:40]!r}.")
