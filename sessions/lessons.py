"""The recorded lessons that ship with paretrail. Each is an example model, a script, and the session that they give."""

from pathlib import Path

from attrs import frozen

from paretrail.sessions.examples import FOLDER


@frozen
class Lesson:
    name: str
    """Of its script and its session."""
    title: str
    summary: str
    method: str = "tree"
    example: str = ""
    """The file of its model, if that is not the LP file of its own name."""

    @property
    def model(self) -> Path:
        return FOLDER / (self.example or f"{self.name}.lp")

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.trail"


LESSONS = (
    Lesson("portfolio", "Making a decision", "Requirements, a conflict, two branches and a choice"),
    Lesson("waste-sites", "Changing direction", "Push cost down, see what it does to the rest, and turn"),
    Lesson("island-power", "Amounts and machines", "Continuous variables, and what a tonne of CO2 costs"),
    Lesson("paper-example", "Pivot by pivot", "The paper's cutting planes and sensitivity analysis", "cuts"),
    Lesson(
        "committee",
        "Deciding together",
        "Three wishes, a compromise, a dissent and a choice",
        example="town-budget.csv",
    ),
)
