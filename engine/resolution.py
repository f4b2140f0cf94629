"""Chooses the step to which an objective is measured, where its values lie on none of their own."""

from collections.abc import Generator
from fractions import Fraction
from typing import cast

from attrs import evolve as changed

from paretrail.engine.errors import CommandError
from paretrail.engine.events.trace import HandedOver
from paretrail.engine.exact import Number, Point, magnitude, power_above, power_near, ratio, spell, to_decimal
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.problem import ReducedModel, coordinate, measured_values
from paretrail.engine.problem.program import Program, Space, Ties
from paretrail.engine.solver import Progress, Solver

STEPS_IN_RANGE = 10**6
"""About how many steps of a default resolution make up an objective's range."""
FINEST_DEFAULT = Fraction(1, 10**10)
FINEST_GIVEN = Fraction(1, 10**12)
"""The finest resolutions, as shares of an objective's largest payoff value. Floats cannot steer a search below them."""
TOLERATED_ERROR = 10
"""A default that was estimated is chosen again if the payoff table shows it to be out by a greater factor."""

_PROVISIONAL = Fraction(1, 1000)  # of an objective's largest coefficient
_DOUBT = 10  # provisional steps
_LARGE, _PROVISIONAL_IF_LARGE = 1000, Fraction(1, 100)


def default_resolution(column: Point, steps: int = STEPS_IN_RANGE) -> Number:
    """Return the power of ten that divides an objective's range into about so many steps, from its payoff values."""
    size = max(map(magnitude, column))
    near = power_near(ratio(max(column) - min(column) or size or 1, steps))
    return max(near, power_above(size * FINEST_DEFAULT)) if size else near


def estimated_resolutions(
    reduced: ReducedModel, solver: Solver
) -> Generator[HandedOver | Progress, None, dict[str, Number]]:
    """Return a resolution for each objective that lacks one, from the payoff table of the linear relaxation.

    That costs a few linear programs, however hard the model is. A relaxation that is infeasible or unbounded makes the
    model so too, and then any resolution will do.
    """
    model, region = reduced.model, reduced.feasible_set
    # A large model's totals dwarf its coefficients, and so fine a step would be more than floats can resolve.
    is_large = len(model.variables) > _LARGE
    share, ties = (_PROVISIONAL_IF_LARGE, "none") if is_large else (_PROVISIONAL, "order")
    provisional = tuple(
        power_near(max(map(magnitude, o.expression.coefficients), default=1) * share) for o in model.objectives
    )
    pairs = zip(model.objectives, provisional, strict=True)
    forms, measures = zip(*(coordinate(o.expression, ratio(o.sign, step), step) for o, step in pairs), strict=True)
    space = Space(changed(region, continuous=frozenset(range(len(region.lower)))), forms, measures)
    if not is_large and solver.rough_payoff_table and (rough := (yield from solver.rough_payoff_table(space))):
        counts = dict(zip(model.objective_at, zip(provisional, zip(*rough, strict=True), strict=True), strict=True))
        guesses = {name: guess for name in reduced.unmeasured if (guess := _clear_guess(*counts[name]))}
        if len(guesses) == len(reduced.unmeasured):
            return guesses
    rows, hints, size, handed_over = [], Hints(), len(forms), False
    for p in range(size):
        program = Program(space, tuple(0 if i == p else None for i in range(size)), (None,) * size, cast(Ties, ties))
        # These plans are not the model's, so nothing is recorded but that the tree is needed from here on.
        for step in (run := Draining(solver.search(program, None, hints))):
            if isinstance(step, HandedOver) and not handed_over:
                handed_over = True
                yield step
            else:
                yield Progress()
        if run.result.plan is None:
            return {name: provisional[model.objective_at[name]] for name in reduced.unmeasured}
        hints = run.result.hints
        rows.append(measured_values(model, provisional, run.result.plan))
    columns = dict(zip(model.objective_at, zip(*rows, strict=True), strict=True))
    return {name: _first_guess(columns[name]) for name in reduced.unmeasured}


def _clear_guess(step: Number, counts: tuple[int, ...]) -> Number | None:
    """Return the default for payoff values of about so many steps, unless a few more or less would change it."""
    least, most = min(counts), max(counts)
    if most - least <= 2 * _DOUBT:
        return None
    wide, narrow = (default_resolution(((least - off) * step, (most + off) * step)) for off in (_DOUBT, -_DOUBT))
    return wide if wide == narrow else None


def _first_guess(column: Point) -> Number:
    """Whole variables may open a range that the relaxation lacks, and only a fine resolution is sure to see it."""
    size = magnitude(column[0])
    return power_above(size * FINEST_DEFAULT) if size and len(set(column)) == 1 else default_resolution(column)


def corrected_resolutions(model: Model, estimates: dict[str, Number], rows: tuple[Point, ...]) -> dict[str, Number]:
    """Return the estimates, with the true default in place of any that a payoff table shows to be far out."""
    columns = dict(zip(model.objective_at, zip(*rows, strict=True), strict=True))
    corrected = {}
    for name, estimate in estimates.items():
        due, size = default_resolution(columns[name]), max(map(magnitude, columns[name]))
        close = max(ratio(due, estimate), ratio(estimate, due)) <= TOLERATED_ERROR
        corrected[name] = estimate if close and estimate >= size * FINEST_DEFAULT else due
    return corrected


def check_fineness(reduced: ReducedModel, rows: tuple[Point, ...]) -> None:
    """Raise CommandError at a resolution that the user has just given and that is too fine for these payoff values."""
    model = reduced.model
    for objective, column in zip(model.objectives, zip(*rows, strict=True), strict=True):
        size, given = max(map(magnitude, column)), objective.resolution
        is_new = (objective.name, given) not in reduced.defaults
        if given and is_new and given < size * FINEST_GIVEN and not model.is_on_a_step(objective.expression):
            cause = f"the resolution of {objective.name!r} is too fine for values as large as {to_decimal(size):.3g}"
            finest, default = spell(power_above(size * FINEST_GIVEN)), spell(default_resolution(column))
            hint = f"Use {finest} or coarser, or leave it out for the default of {default}."
            raise CommandError(cause, model.origin.file, hint)
