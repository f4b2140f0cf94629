"""Keeps a model's logic in the comments of an LP or MPS file, whose rows are its lowering.

So every solver reads a linear program with the same front, and we read the model back as it was stated. A digest of
the rows shows whether someone has edited them since, and then the comments no longer count.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from hashlib import sha256
from typing import Any, get_args

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, parse, spell
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.model import FunctionKind, Linear, Model, RuleKind
from paretrail.storage.formats.common.draft import DraftFunction, DraftRow, DraftRule, ModelDraft
from paretrail.storage.formats.common.numerals import fraction


def digest_of(lines: Iterable[str]) -> str:
    """Hash the words of some lines, however they are spaced."""
    return sha256(" ".join(word for line in lines for word in line.split()).encode(errors="replace")).hexdigest()[:16]


def spell_logic(model: Model) -> str:
    """Spell what the model's lowering leaves out. Variables go by their positions in that, and numbers as text."""

    def number(value: Number | None) -> str | None:
        return None if value is None else spell(value)

    def arguments(parts: Sequence[Linear]) -> list[object]:
        return [[p.variables, list(map(number, p.coefficients)), number(p.constant)] for p in parts]

    pairs = enumerate(zip(model.variables, linear_model(model).variables, strict=False))
    said = {
        "sizes": [len(model.variables), len(linear_model(model).variables), len(model.constraints)],
        "bounds": [[j, number(own.lower), number(own.upper)] for j, (own, written) in pairs if own != written],
        "functions": [[f.name, f.kind, arguments(f.arguments)] for f in model.functions],
        "rules": [[r.name, r.kind, arguments(r.arguments), number(r.lower), number(r.upper)] for r in model.rules],
    }
    return json.dumps(said, separators=(",", ":"))


def restore_logic(draft: ModelDraft, text: str, is_added: Callable[[DraftRow], bool]) -> None:
    """Put the logic in place of its lowering, in a draft whose columns are in the order that they were written."""
    try:
        _restore(draft, json.loads(text), is_added)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        hint = "Delete the lines that start 'paretrail logic', to read the model as a linear one."
        raise ModelError("the comments that hold the model's logic are damaged", draft.file, hint) from None


def _restore(draft: ModelDraft, said: Any, is_added: Callable[[DraftRow], bool]) -> None:
    (size, written, rows), columns = said["sizes"], draft.columns
    width = size + len(said["functions"])
    for j, lower, upper in said["bounds"]:
        columns[j].lower, columns[j].upper = _limit(lower), _limit(upper)
    for j, (name, kind, parts) in enumerate(said["functions"], size):
        columns[j].name = str(name)
        columns[j].function = DraftFunction(_one_of(kind, FunctionKind), _arguments(parts, j))
    for name, kind, parts, lower, upper in said["rules"]:
        draft.rules.append(rule := DraftRule(str(name), _one_of(kind, RuleKind), _arguments(parts, width)))
        rule.arguments[-1].lower, rule.arguments[-1].upper = _limit(lower), _limit(upper)
    draft.rows[rows:] = filter(is_added, draft.rows[rows:])
    used = {j for row in (*draft.objectives, *draft.rows) for j, value in row.terms.items() if value and j >= written}
    draft.keep_columns([*range(width), *sorted(used)])


def _arguments(parts: Any, width: int) -> list[DraftRow]:
    rows = [DraftRow("", dict(zip(at, map(_number, sizes), strict=True)), _number(rest)) for at, sizes, rest in parts]
    if not all(type(j) is int and 0 <= j < width for row in rows for j in row.terms):
        raise ValueError("no such variable")
    return rows


def _one_of(kind: Any, kinds: Any) -> Any:
    return get_args(kinds)[get_args(kinds).index(kind)]


def _number(text: str) -> Number:
    return fraction(text) or parse(text)


def _limit(text: str | None) -> Number | None:
    return None if text is None else _number(text)
