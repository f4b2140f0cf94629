"""The solvers' state after any event: the tableau, the cut pool and the reference bounds, by the model's names."""

from collections.abc import Iterator, Set
from textwrap import fill
from typing import Literal

from attrs import frozen

from paretrail.api.event_store import MISFITS
from paretrail.api.inspecting.notation import cut_name, inequality, objective_name, symbol
from paretrail.api.text.amounts import steps_words
from paretrail.api.text.numbers import equals, fraction, grouped, narrow_fraction, point
from paretrail.api.text.tables import text_table
from paretrail.api.text.wording import listed, printable
from paretrail.engine.errors import SessionFileError
from paretrail.engine.exact import Number, ratio
from paretrail.engine.lp.simplex import violations
from paretrail.engine.lp.tableau import Tableau, is_too_large
from paretrail.engine.lp.warm_start import program_of, tableau_of
from paretrail.engine.problem.lifting import lifted
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.program import Program
from paretrail.engine.solver_state import Cut, Quantity
from paretrail.engine.state import State
from paretrail.storage.session.trail_file import RECOVER

READING = "Each row reads: its name = its value + Σ entry × column. Columns are 0 at the vertex; s[row] is a slack."

CutStanding = Literal["tight", "slack", "broken", "idle"]
"""How the vertex stands to a cut. An `idle` one does not apply to the program under way."""

_KINDS = ("alpha", "variable", "steps", "objective", "floor", "measure", "constraint", "bound", "requirement", "cut")
_TEXT_WIDTH = 100


@frozen
class LabelledRow:
    quantity: Quantity
    name: str
    value: Number
    numerators: tuple[int, ...]
    broken: bool
    """It is beyond one of its limits, so the dual simplex has more to do."""

    def value_text(self, exact: bool = False) -> str:
        """Write the value, after a "!" if it is beyond a limit."""
        shown = fraction(self.value, exact)
        return f"! {shown}" if self.broken else shown


@frozen
class LabelledTableau:
    """A tableau as the paper writes one: rows by their slacks, and columns by their distance from a limit."""

    columns: tuple[Quantity, ...]
    headings: tuple[str, ...]
    lines: tuple[LabelledRow, ...]
    denominator: int

    def entries(self, line: LabelledRow) -> list[Number]:
        return [ratio(numerator, self.denominator) for numerator in line.numerators]


@frozen
class PooledCut:
    cut: Cut
    shift: int
    standing: CutStanding


@frozen
class Inspection:
    state: State
    tableau: Tableau | None
    """None if no basis is recorded, or the tableau is too large to derive."""
    labelled: LabelledTableau | None
    cuts: tuple[PooledCut, ...]

    @property
    def caveat(self) -> str:
        """Say why there is no tableau, or why it is not quite the recorded basis's."""
        if self.tableau is None:
            return (
                "No basis is recorded here."
                if self.state.solver_state.basis is None
                else "The tableau is too large to show."
            )
        fitted = self.tableau.basis() != self.state.solver_state.basis
        return "The basis is another program's; this is as much of it as fits." if fitted else ""


def inspect(state: State) -> Inspection:
    """Derive the tableau and the standing of each cut.

    Raises SessionFileError on a state that no solver could have left.
    """
    solver_state, model = state.solver_state, linear_model(state.model)
    try:
        if not solver_state.fits(len(model.variables), len(model.objectives)):
            raise ValueError("it names what the model lacks")
        program = lifted(program_of(state))
        tableau = None if solver_state.basis is None or is_too_large(program) else tableau_of(state)
        broken = {quantity for _, quantity, _ in violations(tableau)} if tableau else set()
        tight = {key for key, _ in solver_state.basis.tight} if solver_state.basis else set()
        cuts = (
            PooledCut(c, c.shift(program.reference) or 0, _standing(c, program, tight, broken))
            for c in solver_state.cuts
        )
        return Inspection(state, tableau, labelled_tableau(tableau, model) if tableau else None, tuple(cuts))
    except MISFITS as error:
        raise SessionFileError(f"the solver's state is not valid: {error}", hint=RECOVER) from None


def _standing(cut: Cut, program: Program, tight: Set[Quantity], broken: Set[Quantity]) -> CutStanding:
    if cut.row(program) is None:
        return "idle"
    if ("cut", cut.digest) in tight:
        return "tight"
    return "broken" if ("cut", cut.digest) in broken else "slack"


def labelled_tableau(tableau: Tableau, model: Model) -> LabelledTableau:
    def place(quantity: Quantity) -> tuple[int, int]:
        return _KINDS.index(quantity[0]), list(tableau.forms).index(quantity) if quantity[0] == "cut" else quantity[1]

    columns = sorted(tableau.columns, key=place)
    moves = [(tableau.position[quantity], tableau.direction(tableau.position[quantity])) for quantity in columns]
    broken, lines = {quantity for _, quantity, _ in violations(tableau)}, []
    for quantity in sorted(tableau.rows, key=place):
        name, sign, offset = _measure(tableau, quantity, model)
        row, value = tableau.rows[quantity], sign * tableau.value(quantity) + offset
        lines.append(
            LabelledRow(quantity, name, value, tuple([sign * way * row[c] for c, way in moves]), quantity in broken)
        )
    return LabelledTableau(
        tuple(columns), tuple(_heading(tableau, c, model) for c, _ in moves), tuple(lines), tableau.denominator
    )


def _measure(tableau: Tableau, quantity: Quantity, model: Model) -> tuple[str, int, int]:
    """Return how a quantity q is shown: a name, and the sign and offset for which it names sign · q + offset."""
    (kind, position), (lower, upper) = quantity, tableau.limits[quantity]
    objectives = tableau.program.space.objectives
    name = symbol(quantity, model, of_total=len(objectives) == 1)
    if kind in ("variable", "alpha", "steps"):
        return name, 1, 0
    if lower is None and upper is None:
        return f"z[{objective_name(position, model)}]", 1, objectives[position].constant
    return (name, 1, -lower) if lower is not None else (name, -1, upper or 0)


def _heading(tableau: Tableau, c: int, model: Model) -> str:
    """Name a column by its distance from its limit, such as "4-x1"."""
    name, sign, offset = _measure(tableau, tableau.columns[c], model)
    at = sign * tableau.level(c) + offset
    return f"{at}-{name}" if sign * tableau.direction(c) < 0 else f"{name}{-at:+}" if at else name


def bounds_words(state: State, exact: bool = False) -> list[str]:
    """Say what is proven in short phrases, and last the reference, which may be too long for a line."""
    bounds = state.solver_state.bounds
    lower, upper = bounds.alpha_lower, bounds.alpha_upper
    words = []
    if lower is not None and lower == upper:
        words.append(f"α = {lower:,}")
    elif lower is not None or upper is not None:
        words.append(("" if lower is None else f"{lower:,} ≤ ") + "α" + ("" if upper is None else f" ≤ {upper:,}"))
    words += [] if bounds.theta is None else [f"θ ≥ {bounds.theta:,}"]
    named = (("s", bounds.surplus), ("π", bounds.rate))
    words += [f"{name} {equals(value, exact)}" for name, value in named if value is not None]
    if state.problem.surveyed:
        words.append(f"reference {point(state.reference)}")
    return words


def units_words(state: State) -> str:
    """Say what one unit of α is, unless it is one unit of every objective, and what a measured objective counts."""
    steps = [ratio(1, max(factor, -factor)) for factor in state.problem.scaling.factors]
    each = listed(f"{grouped(step)} of {o.name}" for step, o in zip(steps, state.model.objectives, strict=True))
    words = [] if set(steps) == {1} else [f"One unit of α, θ or z is {each}."]
    if measured := steps_words(state.model.objective_at, state.problem.resolutions):
        words.append(f"n[…] counts {measured}.")
    return " ".join(words)


def cut_conditions(pooled: PooledCut) -> str:
    """Say how long a cut lasts, and how far it has been shifted."""
    cut = pooled.cut
    words = [f"shifted by t = {pooled.shift:,}"] if pooled.shift else []
    if cut.passing:
        words.append("this search only")
    return ", ".join(words + [f"needs requirement {step}" for step in cut.requirements])


def solver_text(state: State) -> str:
    """Return the reference bounds, the cut pool and the tableau as lines for a person."""
    found = inspect(state)
    bounds = [f"  {printable(words)}" for words in ("; ".join(bounds_words(state)), units_words(state)) if words]
    parts = [
        "Reference bounds",
        *(bounds or ["  None yet."]),
        "",
        "Cut pool",
        *(list(_cut_lines(found)) or ["  Empty."]),
    ]
    parts += ["", "Tableau", *([f"  {found.caveat}"] if found.caveat else [])]
    if found.labelled:
        parts += [
            *_tableau_lines(found.labelled),
            fill(READING + " ! is beyond a limit.", _TEXT_WIDTH, initial_indent="  ", subsequent_indent="  "),
        ]
    return "\n".join(parts)


def _cut_lines(found: Inspection) -> Iterator[str]:
    for pooled in found.cuts:
        text = inequality(pooled.cut, found.state.model, pooled.shift) + (
            f"  ({why})" if (why := cut_conditions(pooled)) else ""
        )
        start = f"  {cut_name(pooled.cut.digest)}  {pooled.standing:6}  "
        yield fill(
            printable(text),
            _TEXT_WIDTH,
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_on_hyphens=False,
        )


def _tableau_lines(labelled: LabelledTableau) -> Iterator[str]:
    """Lay a tableau out as text. A wide tableau comes in blocks of columns, each with the rows' names."""
    labels = [["", "value"], *([line.name, line.value_text()] for line in labelled.lines)]
    cells = [labelled.headings, *(list(map(narrow_fraction, labelled.entries(line))) for line in labelled.lines)]
    widths = [2 + max(map(len, column)) for column in zip(*cells, strict=True)]
    room, start = _TEXT_WIDTH - max(map(len, text_table(labels))), 0
    while start < len(widths):
        stop = start + 1
        while stop < len(widths) and sum(widths[start : stop + 1]) <= room:
            stop += 1
        yield from text_table([[*label, *row[start:stop]] for label, row in zip(labels, cells, strict=True)])
        yield ""
        start = stop
