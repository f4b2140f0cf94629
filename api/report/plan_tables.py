"""A plan as its owner would table it: the decisions with their costs, the use of each budget, and totals by group."""

from collections.abc import Iterator, Sequence
from itertools import islice

from paretrail.api.choosing.arrangement import groupings, in_groups, subtotal
from paretrail.api.choosing.budgets import is_budget, quantities
from paretrail.api.choosing.plan import Decision, Folded, Usage, limit_lines
from paretrail.api.report.blocks import Block, Cell, Paragraph, Table
from paretrail.api.text.grids import grid_rows
from paretrail.api.text.numbers import decimals_for, even
from paretrail.api.text.rows import RELATION_WORDS
from paretrail.api.text.wording import counted, listed
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Grid, Model, Variable
from paretrail.engine.state import State

_MOST_COLUMNS, _MOST_LIMITS, _MOST_GROUPS, _GROUPINGS, _GRID_COLUMNS = 5, 7, 10, 2, 31


def known_as(variable: Variable) -> str:
    """Name a decision in a sentence: by the first part of its description too, if it has one."""
    return f"{variable.description.partition('; ')[0]} ({variable.name})" if variable.description else variable.name


def column(values: Sequence[Number | None]) -> list[Cell]:
    """Write numbers with even decimals."""
    decimals = decimals_for(value or 0 for value in values)
    return [Cell("" if value is None else even(value, decimals)) for value in values]


def decision_tables(state: State, decisions: Sequence[Decision], most: int) -> Iterator[Block]:
    """Show each grid that is well filled as that grid, and list the rest, in at most so many rows."""
    model = state.model
    values = [0] * model.width if state.plan is None else state.plan.dense(model.width)
    shown = set[int | None]()
    for grid in model.grids:
        if _is_worth_drawing(grid, values) and len(grid.rows) <= most:
            headings, *rows = grid_rows(model, grid, values)
            yield Table(["", *headings[1:]], [list(map(Cell, row)) for row in rows], range(1, len(headings)), "grid")
            shown, most = shown.union(grid.variables), max(most - len(rows), 5)
    taken = [each for each in decisions if each.value and model.variable_at[each.variable.name] not in shown]
    if taken:
        yield from _listed(model, taken, most)
    elif not shown:
        yield Paragraph("Nothing: every decision is at zero.")


def _is_worth_drawing(grid: Grid, values: Sequence[Number]) -> bool:
    """With at most one decision in each row, a list has room for their costs."""
    is_filled = any(sum(j is not None and bool(values[j]) for j in line) > 1 for _, line in grid.lines())
    return is_filled and len(grid.columns) <= _GRID_COLUMNS


def _listed(model: Model, taken: list[Decision], most: int) -> Iterator[Block]:
    at, columns = model.variable_at, quantities(model)[:_MOST_COLUMNS]
    columns = [each for each in columns if any(at[d.variable.name] in each.expression.terms for d in taken)]
    shown, rest = (taken, []) if len(taken) <= most + 1 else (taken[:most], taken[most:])
    names = [
        Cell(d.variable.description or d.variable.name, d.variable.name * bool(d.variable.description)) for d in shown
    ]
    lines = [tuple(d.adds(each.expression, at[d.variable.name]) for each in columns) for d in shown]
    for label, part in ((f"{len(rest):,} more", rest), ("Together", taken if columns and taken[1:] else [])):
        if part:
            names.append(Cell(label))
            lines.append(subtotal(label, part, model, columns).totals)
    numbers = [column([value or None for value in values]) for values in zip(*lines, strict=True)]
    headings = [each.name for each in columns]
    if not all(each.is_yes_no for each in shown):
        amounts = column([None if d.is_yes_no else d.value for d in shown])
        amounts = [cell if cell.text else Cell("yes") for cell in amounts] + [Cell("")] * (len(names) - len(shown))
        numbers, headings = [amounts, *numbers], ["Amount", *headings]
    tone = "decisions summed" if columns and taken[1:] else "decisions"
    yield Table(["", *headings], list(zip(names, *numbers, strict=True)), range(1, len(headings) + 1), tone)


def budget_tables(state: State) -> Iterator[Block]:
    """Show the budgets, and what other limits there is room for. Those that only link decisions are left out."""
    lines = [
        line for line in limit_lines(state) if _is_of_interest(line.members[0] if isinstance(line, Folded) else line)
    ]
    shown = lines[:_MOST_LIMITS]
    if rows := [_limit_row(line) for line in shown if isinstance(line, Usage)]:
        yield Table(["", "Used", "Limit", "Left", "Share used"], rows, range(1, 5), "budgets")
    if folded := [f"{line.name} ({line.summary})" for line in shown if isinstance(line, Folded)]:
        yield Paragraph(f"It keeps to {listed(folded)}.")
    if lines[_MOST_LIMITS:]:
        yield Paragraph(f"It also meets {counted(len(lines) - _MOST_LIMITS, 'other limit')}.", "quiet")


def _is_of_interest(usage: Usage) -> bool:
    is_a_floor = usage.relation == ">=" and (usage.limit or 0) > 1
    return is_budget(usage.constraint) or (is_a_floor and usage.constraint.lower != usage.constraint.upper)


def _limit_row(line: Usage) -> list[Cell]:
    used, limit, left = column([line.value, line.limit, line.slack])
    if line.relation != "<=" or not line.limit or line.limit < 0:
        return [
            Cell(line.constraint.name),
            used,
            Cell(f"{RELATION_WORDS[line.relation]} {limit.text}"),
            Cell(""),
            Cell(""),
        ]
    return [
        Cell(line.constraint.name),
        used,
        limit,
        left,
        Cell(f"{max(0, 100 * (line.value or 0) // line.limit)}%", bar=True),
    ]


def group_tables(model: Model, decisions: Sequence[Decision]) -> Iterator[Block]:
    columns = quantities(model)[:_MOST_COLUMNS]
    for grouping in islice((each for each in groupings(model) if len(each.groups) <= _MOST_GROUPS), _GROUPINGS):
        groups = in_groups(decisions, model, grouping).items()
        lines = [subtotal(label, members, model, columns) for label, members in groups]
        numbers = [column(values) for values in zip(*((line.taken, *line.totals) for line in lines), strict=True)]
        title = "" if grouping.name in ("row", "column") else grouping.name
        rows = list(zip((Cell(line.label) for line in lines), *numbers, strict=True))
        yield Table([title, "Number", *(each.name for each in columns)], rows, range(1, len(numbers) + 1), "groups")
