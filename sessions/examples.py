"""The example models that ship with paretrail."""

from pathlib import Path

from attrs import frozen

FOLDER = Path(__file__).parent


@frozen
class Example:
    file: str
    title: str
    summary: str

    @property
    def path(self) -> Path:
        return FOLDER / self.file


EXAMPLES = (
    Example("capital-plan.xlsx", "Capital plan", "A Solver workbook: 36 projects over three years"),
    Example("roster.xlsx", "Ward roster", "10 nurses by 14 days: pay, wishes and fairness"),
    Example("portfolio.lp", "Project portfolio", "Fund some of 40 projects: value against jobs and CO2"),
    Example("waste-sites.lp", "Waste facilities", "Serve 40 regions: cost against people affected"),
    Example("island-power.lp", "Island power", "What to build and how much to burn: cost, CO2 and land"),
    Example("town-budget.csv", "Town budget", "A spreadsheet of 15 projects, with prerequisites"),
    Example("paper-example.lp", "The paper's example", "Two variables, small enough to follow by hand"),
)
