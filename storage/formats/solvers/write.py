"""Spells a model as LP, MPS or a table. Each reads back as the same model, and solvers read the first two."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from paretrail.engine.exact import Number, spell
from paretrail.engine.problem.model import Constraint, Linear, Model
from paretrail.storage.formats.common.draft import unused_name
from paretrail.storage.formats.solvers.lp_tokens import KEYWORDS
from paretrail.storage.formats.solvers.remarks import BANNER, remark

_RESERVED = {*KEYWORDS, "free", "inf", "infinity", "nan", "noobj", "rhs", "rng", "bnd", "name", "marker"}
_PLAIN = re.compile(r"[A-Za-z_][A-Za-z0-9_.#]*(?:\[[\w,.]*\]|\([\w,.]*\))?[\w#]*", re.ASCII)


class _Names:
    """Names that any solver accepts, and the comments that give the real ones back."""

    def __init__(self, model: Model) -> None:
        self.remarks = [BANNER]
        self.taken: set[str] = set()
        self.variables = self._choose("variable", list(model.variable_at), self.taken)
        rows: set[str] = set()
        self.objectives = self._choose("objective", list(model.objective_at), rows)
        self.constraints = self._choose("constraint", list(model.constraint_at), rows)
        pairs = zip(self.variables, model.variables, strict=True)
        self.remarks += [remark("description", name, v.description) for name, v in pairs if v.description]

    def _choose(self, kind: str, names: list[str], taken: set[str]) -> list[str]:
        kept = {name for name in names if _is_plain(name) and name not in taken}
        taken |= kept
        written = [name if name in kept else unused_name(_plainer(name), taken) for name in names]
        self.remarks += [remark(kind, new, old) for new, old in zip(written, names, strict=True) if new != old]
        return written


def _is_plain(name: str) -> bool:
    return len(name) <= 200 and _PLAIN.fullmatch(name) is not None and name.lower() not in _RESERVED


def _plainer(name: str) -> str:
    ascii_only = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = re.sub(r"\W+", "_", ascii_only).strip("_")[:60] or "x"
    return stem if _is_plain(stem) else f"_{stem}"


def _wrapped(start: str, parts: Iterable[str]) -> Iterator[str]:
    line = start
    for part in parts:
        if len(line) + len(part) > 100 and line.strip():
            yield line
            line = "  "
        line += " " + part
    yield line


def _span(row: Constraint) -> Number:
    """The width of a range; 0 for any other row."""
    return 0 if row.lower is None or row.upper is None else row.upper - row.lower


def lp_lines(model: Model) -> Iterator[str]:
    """As Gurobi writes it, since CPLEX reads that too: constants and ranges each take a continuous column."""
    names = _Names(model)
    one, extra = unused_name("Constant", names.taken), dict[str, str]()

    def terms(expression: Linear) -> Iterator[str]:
        pairs = list(zip(expression.coefficients, map(names.variables.__getitem__, expression.variables), strict=True))
        if expression.constant:
            pairs.append((expression.constant, one))
            extra[one] = f"{one} = 1"
        for value, name in pairs or [(0, names.variables[0])]:
            yield f"{'-' if value < 0 else '+'} {spell(value).lstrip('-')} {name}"

    yield from (f"\\ {text}" for text in names.remarks)
    yield "Maximize multi-objectives"
    for i, (name, objective) in enumerate(zip(names.objectives, model.objectives, strict=True)):
        yield f" {name}: Priority={len(model.objectives) - i} Weight={objective.sign} AbsTol=0 RelTol=0"
        yield from _wrapped("  ", terms(objective.expression))
    yield "Subject To"
    for name, row in zip(names.constraints, model.constraints, strict=True):
        if (span := _span(row)) and row.upper is not None:
            slack = unused_name(f"Rg{name}", names.taken)
            extra[slack] = f"0 <= {slack} <= {spell(span)}"
            limit = f"+ {slack} = {spell(row.upper)}"
        elif row.upper is None:
            limit = f">= {'-inf' if row.lower is None else spell(row.lower)}"
        else:
            limit = f"{'<=' if row.lower is None else '='} {spell(row.upper)}"
        yield from _wrapped(f" {name}:", (*terms(row.expression), limit))
    yield "Bounds"
    for name, variable in zip(names.variables, model.variables, strict=True):
        lower, upper = variable.lower, variable.upper
        yield f" {'-inf' if lower is None else lower} <= {name} <= {'+inf' if upper is None else upper}"
    yield from (f" {bound}" for bound in extra.values())
    yield "Generals"
    yield from _wrapped("", names.variables)
    yield "End"


def mps_lines(model: Model) -> Iterator[str]:
    names = _Names(model)
    yield from (f"* {text}" for text in names.remarks)
    yield from ("NAME model", "OBJSENSE", "    MAX", "ROWS")
    for i, (name, objective) in enumerate(zip(names.objectives, model.objectives, strict=True)):
        yield f" N  {name}  {len(model.objectives) - i} {objective.sign} 0 0"
    sides = {name: -o.expression.constant for name, o in zip(names.objectives, model.objectives, strict=True)}
    rows = dict(zip(names.constraints, model.constraints, strict=True))
    # MPS cannot state a range that is the wrong way round, but a slack with no room can.
    spans = {name: _span(row) for name, row in rows.items()}
    slacks = {name: unused_name(f"Rg{name}", names.taken) for name, span in spans.items() if span < 0}
    for name, row in rows.items():
        equation = name in slacks or (row.lower is not None and row.lower == row.upper)
        kind = "E" if equation else "L" if row.upper is not None else "N" if row.lower is None else "G"
        sides[name] = (row.lower if row.upper is None else row.upper) or 0
        yield f" {kind}  {name}"
    yield "COLUMNS"
    yield from _mps_columns(model, names)
    one = unused_name("Constant", names.taken)
    constants = [
        f"    {one}  {name}  {spell(r.expression.constant)}" for name, r in rows.items() if r.expression.constant
    ]
    yield from constants
    yield from (f"    {slack}  {name}  1" for name, slack in slacks.items())
    yield "RHS"
    yield from (f"    RHS  {name}  {spell(side)}" for name, side in sides.items() if side)
    if ranges := [f"    RNG  {name}  {spell(span)}" for name, span in spans.items() if span > 0]:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for name, variable in zip(names.variables, model.variables, strict=True):
        yield f" MI BND  {name}" if variable.lower is None else f" LO BND  {name}  {variable.lower}"
        yield f" PL BND  {name}" if variable.upper is None else f" UP BND  {name}  {variable.upper}"
    for name, slack in slacks.items():
        yield from (f" LO BND  {slack}  0", f" UP BND  {slack}  {spell(spans[name])}")
    yield from [f" FX BND  {one}  1"] * bool(constants)
    yield "ENDATA"


def _mps_columns(model: Model, names: _Names) -> Iterator[str]:
    entries: list[list[tuple[str, Number]]] = [[] for _ in model.variables]
    expressions = [*(o.expression for o in model.objectives), *(row.expression for row in model.constraints)]
    for name, expression in zip((*names.objectives, *names.constraints), expressions, strict=True):
        for j, value in zip(expression.variables, expression.coefficients, strict=True):
            entries[j].append((name, value))
    yield "    MARKER  'MARKER'  'INTORG'"
    for variable, pairs in zip(names.variables, entries, strict=True):
        yield from (f"    {variable}  {row}  {spell(value)}" for row, value in pairs or [(names.objectives[0], 0)])
    yield "    MARKER  'MARKER'  'INTEND'"
