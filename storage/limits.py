"""How much a model file may hold. Each is far above what can be solved; docs/models.md lists them."""

from paretrail.engine.errors import ModelError

MAX_BYTES = 128 * 2**20
"""Of a file, and of what it unpacks to."""
MAX_LINES = 10_000_000
MAX_NESTING = 50
MAX_CELLS = 20_000_000
MAX_FILL = 5_000_000
"""Coefficients that substituting continuous variables out may add."""


def too_large(what: str, place: str) -> ModelError:
    cause = f"{what} is larger than the limit of {MAX_BYTES // 2**20} MiB"
    return ModelError(cause, place, "Check that this is the model, and remove what the model does not need.")


def too_many_cells(place: str) -> ModelError:
    cause = f"the table has more than the limit of {MAX_CELLS:,} cells"
    return ModelError(cause, place, "A large model with few nonzeros fits in an LP or MPS file.")
