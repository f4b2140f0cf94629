"""What the user says about a model that its file does not, and the errors that ask for it."""

import re
from typing import Self

from attrs import evolve as changed
from attrs import field, frozen

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Origin, Sense


@frozen
class ReadOptions:
    objectives: tuple[tuple[Sense, str], ...] = ()
    """Variables, rows, columns or `NAME = WHAT`. Two or more replace the file's objectives; a single one joins them."""
    subject_to: tuple[str, ...] = ()
    integer: tuple[str, ...] = ()
    """Patterns, with * and ?, of the continuous variables to take as whole numbers."""
    sheet: str = ""
    columns: tuple[tuple[str, str], ...] = ()
    """A table's column and what its cell in the goal row would say."""
    decimal: str = ""
    """The decimal mark of a table's numbers, where the table itself leaves it open."""
    resolutions: tuple[tuple[str, str], ...] = ()
    """Each entry is an objective's name and the step to measure it to, as typed."""
    recalled: bool = field(default=False, eq=False)
    """They come from a session, and the file may since have lost an objective that has a resolution."""
    keep_noise: bool = False
    """Take computed numbers as they are printed. Sessions of the first release hold them so. It is never recorded."""

    def recorded(self) -> tuple[tuple[str, str], ...]:
        """Return the options as `Origin.options` keeps them."""
        return (
            *self.objectives,
            *(("subject-to", text) for text in self.subject_to),
            *(("integer", pattern) for pattern in self.integer),
            *((f"column {goal}", name) for name, goal in self.columns),
            *(("resolution", f"{name}={step}") for name, step in self.resolutions),
            *((key, value) for key, value in (("sheet", self.sheet), ("decimal", self.decimal)) if value),
        )

    def or_as(self, origin: Origin) -> Self:
        """Give these options, or those of an earlier model if these say nothing but resolutions."""
        if changed(self, resolutions=()) != type(self)():
            return self
        earlier, named = self.of(origin), {name.strip().casefold() for name, _ in self.resolutions}
        others = tuple(pair for pair in earlier.resolutions if pair[0].casefold() not in named)
        return changed(earlier, resolutions=(*others, *self.resolutions), recalled=not named)

    @classmethod
    def of(cls, origin: Origin) -> Self:
        """Return the options that read another file as this model was read."""
        pairs = origin.options
        return cls(
            objectives=tuple(("max" if key == "max" else "min", name) for key, name in pairs if key in ("max", "min")),
            subject_to=tuple(text for key, text in pairs if key == "subject-to"),
            integer=tuple(pattern for key, pattern in pairs if key == "integer"),
            sheet=dict(pairs).get("sheet", ""),
            columns=tuple((name, key.removeprefix("column ")) for key, name in pairs if key.startswith("column ")),
            decimal=dict(pairs).get("decimal", ""),
            resolutions=tuple(text.rpartition("=")[::2] for key, text in pairs if key == "resolution"),
            recalled=True,
        )


def definition(objective: str) -> tuple[str, str] | None:
    """Split `NAME = WHAT`. A grouped total may be its own name. Any other text gives None."""
    name, mark, what = (part.strip() for part in objective.partition("="))
    if mark and what:
        return name or what, what
    return (name, name) if re.search(r"\S\s+(?:per|in)\s+\S", name, re.IGNORECASE) and not mark else None


@frozen
class TableColumn:
    name: str
    numeric: bool
    samples: tuple[str, ...]
    goal: str = ""
    """What the goal row or the options already say of it."""


class GoalsMissingError(ModelError):
    """A table that does not say what to optimise. A caller that can ask has its `columns`."""

    columns: tuple[TableColumn, ...] = ()
    sheet: str = ""


@frozen
class LabelledCell:
    """A cell that depends on the decisions, and so could be an objective."""

    label: str
    reference: str
    saved: str
    sense: Sense | None = None
    """Set if the workbook's own model has it as an objective."""
    limits: str = ""
    """What the model already asks of it."""


class ObjectivesMissingError(ModelError):
    """A workbook's model with fewer than two objectives. A caller that can ask has the `cells` to offer."""

    cells: tuple[LabelledCell, ...] = ()


class SheetNeededError(ModelError):
    """A workbook in which several `sheets` could be the model."""

    sheets: tuple[str, ...] = ()


class AmbiguousNumberError(ModelError):
    """A number such as 1.250, with its `readings` if the decimal mark is a point and if it is a comma."""

    readings: tuple[Number, Number] = (0, 0)
