"""The example models that ship with paretrail."""

from pathlib import Path

from attrs import frozen

FOLDER = Path(__file__).parent


@frozen
class Example:
    name: str
    title: str
    summary: str

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.lp"


EXAMPLES = (
    Example("portfolio", "Project portfolio", "Fund some of 40 projects: value against jobs and CO2"),
    Example("waste-sites", "Waste facilities", "Serve 40 regions: cost against people affected"),
    Example("paper-example", "The paper's example", "Two variables, small enough to follow by hand"),
)
