"""A continuous stretch: how one objective trades against another while a plan's whole-number decisions stay.

With those decisions fixed and the other objectives no worse, the best loss objective q is a concave, piecewise linear
function g of the gain objective p. The walk follows it a piece at a time. For each piece one search asks whether other
decisions reach some p of it with a q that is a whole step above g(p). Both objectives are counted in their steps here.
"""

from collections.abc import Callable, Generator
from fractions import Fraction
from math import floor
from typing import NamedTuple

from attrs import evolve as changed
from attrs import frozen

from paretrail.engine.exact import Number, ratio, shortened
from paretrail.engine.lp.relaxation import Guide, Limits, Relaxation
from paretrail.engine.lp.revised import BASIC, Vertex
from paretrail.engine.problem.model import Constraint, Linear, Plan
from paretrail.engine.problem.problem import coordinate
from paretrail.engine.problem.program import Form, Program, Row, Space
from paretrail.engine.solver import Progress, Result

_NUDGE = Fraction(1, 10**6)  # of a step
_LONGEST_SLOPE = 10**15


@frozen
class Stretch:
    """What is known so far. Each field that ends in `until` is a number of steps of the gain."""

    rate: Number
    """The steps of the loss that each of the next steps of the gain costs."""
    rate_until: int
    same_until: int
    """Up to here no other decisions are better by a step of the loss."""
    loss_there: int
    is_complete: bool = False
    rival: Plan | None = None
    """Once it is complete: a better plan one step further on. With none, these decisions can go no further."""


class _Piece(NamedTuple):
    """g(p) = level - slope · p, from the step `first` as far as `end`."""

    first: int
    end: Number
    slope: Number
    level: Number

    def at(self, p: Number) -> Number:
        return self.level - self.slope * p


def can_trade(space: Space, i: int) -> bool:
    """Return whether an objective can move while the whole-number decisions stay."""
    return not space.feasible_set.is_whole(space.objectives[i])


def walk(
    space: Space,
    plan: Plan,
    gain: int,
    loss: int,
    search: Callable[[Program], Generator[Progress, None, Result]],
    guide: Guide | None = None,
) -> Generator[Stretch | Progress]:
    """Yield ever more of what is known of a stretch, and nothing of it if the gain cannot move a step."""
    if not (can_trade(space, gain) and can_trade(space, loss)):
        return
    curve = _Curve(space, plan, gain, loss, guide)
    start = floor(curve.gain.at(plan))
    if (piece := (yield from curve.piece(start + 1))) is None:
        return
    # At a corner the simplex may give any slope between those of its two sides.
    before = piece if piece.end > piece.first else (yield from curve.piece(piece.first - _NUDGE))
    known = Stretch((before or piece).slope, floor(piece.end), start, floor(curve.loss.at(plan)))
    while piece is not None:
        yield known
        rival, last = None, floor(piece.end)
        if space.feasible_set.has_whole_variables:
            program = curve.rivalry(piece)
            if (rival := (yield from search(program)).plan) is not None:
                last = -program.space.at(rival)[0] - 1
        if last >= piece.first:
            known = changed(known, same_until=last, loss_there=floor(piece.at(last)))
        if rival is not None:
            yield changed(known, is_complete=True, rival=rival)
            return
        piece = yield from curve.piece(last + 1)
    yield changed(known, is_complete=True)


class _Curve:
    """The function g, by exact linear programs that each start from the one before."""

    def __init__(self, space: Space, plan: Plan, gain: int, loss: int, guide: Guide | None) -> None:
        self.space, self.guide = space, guide
        self.gain, self.loss = _in_steps(space, gain), _in_steps(space, loss)
        others = (_in_steps(space, i) for i in range(len(space.objectives)) if i not in (gain, loss))
        self.held = space.feasible_set.plus(self._row(total, floor(total.at(plan))) for total in others)
        self.unit = self.gain.denominator
        self.relaxation = Relaxation(self.held, [Form.of(self.gain, self.unit)])
        self.fixed = self.relaxation.fixed_at(plan)
        self.basis: bytes | None = None

    def piece(self, first: Number) -> Generator[Progress, None, _Piece | None]:
        """Return the piece that goes on from this value of the gain, or None if that is out of reach."""
        limits = {**self.fixed, self.relaxation.first_form: ((first - self.gain.constant) * self.unit, None)}
        vertex = yield from self.relaxation.maximise(self.loss.terms, limits, self.basis, self.guide)
        if vertex.status != "optimal":
            return None
        slope = -vertex.multipliers.get(len(self.held.rows), 0) * self.unit
        level = self.loss.over(vertex.values) + slope * first
        far = yield from self._furthest(vertex, limits, slope, level)
        self.basis = vertex.basis
        return _Piece(floor(first), self.gain.over(far.values), slope, level)

    def _furthest(
        self, vertex: Vertex, limits: Limits, slope: Number, level: Number
    ) -> Generator[Progress, None, Vertex]:
        """Go as far along a tangent as it touches g."""
        line = self._row(Linear.combine([(1, self.loss), (slope, self.gain)]), level)
        relaxation = Relaxation(self.held, [Form.of(self.gain, self.unit), line.form])
        limits = {**limits, relaxation.first_form + 1: (line.lower, None)}
        return relaxation.maximise(self.gain.terms, limits, vertex.basis + bytes([BASIC]))

    def rivalry(self, piece: _Piece) -> Program:
        """Return the program for the plan that beats a piece soonest. Its z is minus the first step that it beats."""
        slope = piece.slope
        if max(slope.numerator, slope.denominator) > _LONGEST_SLOPE:
            slope = shortened(slope)
        # A line with shorter numbers that nowhere lies above the piece, so that it lets no rival slip.
        level = min(piece.at(p) + slope * p for p in (piece.first, piece.end)) + 1
        level = level if level.denominator < _LONGEST_SLOPE else level // _NUDGE * _NUDGE
        rows = [
            self._row(Linear.combine([(1, self.loss), (slope, self.gain)]), level),
            self._row(self.gain, piece.first),
            self._row(self.loss, (piece.at(floor(piece.end)) + 1) // _NUDGE * _NUDGE),
        ]
        if slope:
            soonest = Linear.combine([(ratio(1, slope), self.loss), (1, Linear(constant=ratio(-level, slope)))])
        else:
            soonest = Linear(constant=-piece.first)
        form, measure = coordinate(soonest, 1, 1)
        return Program(Space(self.held.plus(rows).renumbered(), (form,), (measure,)), (0,), (None,), "none")

    def _row(self, total: Linear, least: Number) -> Row:
        return Row.of(("floor", 0), Constraint("", total, least), self.space.feasible_set.continuous)


def _in_steps(space: Space, i: int) -> Linear:
    """Return an objective, to be maximised, in units that make its measured values whole."""
    form, measure = space.objectives[i], space.measures[i]
    total = Linear(form.variables, form.coefficients, form.constant)
    return total if measure is None else Linear.combine([(Fraction(1, measure.divisor), total)])
