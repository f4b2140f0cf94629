"""A plain branch-and-bound that writes down why each of its leaves is empty, as the derivations of a certificate."""

from collections.abc import Callable, Generator
from fractions import Fraction
from math import ceil, gcd, lcm
from typing import NamedTuple

from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs.obligations import CertificateRow, Obligation
from paretrail.engine.proofs.simplex import Limits, Simplex, share

_RELIABLE = 2  # trials of a branch, after which its past gains stand in for another
_MAX_DEPTH = 20_000
MAX_CELLS = 20_000_000
"""The prover's tableau is dense, and a larger one would take gigabytes."""
_TOO_LONG = 10**4000  # a certificate's reader takes numbers of up to 4,000 digits
_ABSURD = "G 1 0"


class UndecidedError(Exception):
    """The search was given up."""


class _Closed(NamedTuple):
    """A derived contradiction, with the assumptions that it rests on."""

    line: int
    assumed: frozenset[int]


_Subtree = Generator["_Subtree", "_Closed | Plan", "_Closed | Plan"]


def prove(obligation: Obligation, pause: Callable[[], None]) -> list[str] | Plan:
    """Return the derivations that show there is no whole-number point, or else such a point. `pause` may raise."""
    return _Prover(obligation, pause).run()


class _Prover:
    def __init__(self, obligation: Obligation, pause: Callable[[], None]) -> None:
        self.pause, self.size = pause, len(obligation.variables)
        self.lines: list[str] = []
        self.given = len(obligation.bounds) + len(obligation.rows)
        self.forms: list[dict[int, int]] = [{j: 1} for j in range(self.size)]
        self.lower: Limits = [None] * self.size
        self.upper: Limits = [None] * self.size
        self.reasons: dict[tuple[int, bool], int] = {}
        """The line that states each quantity's lower (True) or upper limit."""
        self.assumptions: set[int] = set()
        self.pseudocosts: dict[tuple[int, bool], tuple[float, int]] = {}
        for number, line in enumerate(obligation.bounds):
            for rising in {"G": [True], "L": [False], "E": [True, False]}[line.sense]:
                self._limit(next(iter(line.terms)), rising, line.limit.numerator, number)
        for number, line in enumerate(obligation.rows, len(obligation.bounds)):
            pause()
            self._add_row(line, number)
        self.goal_row = len(self.forms) - 1
        self.spans = [sum(abs(a) * self._reach(j) for j, a in form.items()) for form in self.forms]

    def run(self) -> list[str] | Plan:
        for quantity, (low, high) in enumerate(zip(self.lower, self.upper, strict=True)):
            if low is not None and high is not None and low > high:
                self._derive(
                    "crossed", _ABSURD, f"lin 2 {self.reasons[quantity, True]} 1 {self.reasons[quantity, False]} -1"
                )
                return self.lines
        if self.size * (len(self.forms) - self.size) > MAX_CELLS:
            raise UndecidedError(f"the model is too large: its variables times its rows exceed {MAX_CELLS:,}")
        rows = [self._dense(form) for form in self.forms[self.size :]]
        root = Simplex(rows, self._dense(self.forms[-1]), self.lower, self.upper)
        # A stack of generators stands in for recursion, which Python keeps shallow.
        stack = [self._explore(root, root.solve(self.goal_row, self.pause), 0)]
        result: _Closed | Plan | None = None
        while stack and not isinstance(result, Plan):
            try:
                stack.append(next(stack[-1]) if result is None else stack[-1].send(result))
                result = None
            except StopIteration as end:
                result = end.value
                stack.pop()
        return result if isinstance(result, Plan) else self.lines

    def _dense(self, form: dict[int, int]) -> list[int]:
        self.pause()
        row = [0] * self.size
        for j, a in form.items():
            row[j] = a
        return row

    def _reach(self, j: int) -> int:
        return max(abs(self.lower[j] or 0), abs(self.upper[j] or 0), 1)

    def _add_row(self, line: CertificateRow, number: int) -> None:
        """Add a row in coprime whole numbers, whose limit can then be rounded."""
        scale = lcm(*(a.denominator for a in line.terms.values()))
        factor = Fraction(scale, gcd(*(int(a * scale) for a in line.terms.values())) or 1)
        factor *= -1 if line.sense == "L" else 1
        quantity, limit = len(self.forms), line.limit * factor
        self.forms.append({j: int(a * factor) for j, a in line.terms.items()})
        self.lower.append(None)
        self.upper.append(None)
        for rising in (True, False) if line.sense == "E" else (True,):
            reason = f"1 {number} {factor}"
            if line.sense == "E":  # only an inequality can be rounded
                reason = f"1 {self._derive('side', self._stated(quantity, rising, limit), f'lin {reason}')} 1"
            whole = ceil(limit) if rising else -ceil(-limit)
            derived = self._derive("whole", self._stated(quantity, rising, whole), f"rnd {reason}")
            self._limit(quantity, rising, whole, derived)

    def _limit(self, quantity: int, rising: bool, value: int | None, line: int) -> None:
        (self.lower if rising else self.upper)[quantity] = value
        self.reasons[quantity, rising] = line

    def _stated(self, quantity: int, rising: bool, limit: int | Fraction) -> str:
        form = self.forms[quantity]
        return " ".join(
            ["G" if rising else "L", _spelled(limit), str(len(form)), *(f"{j} {a}" for j, a in form.items())]
        )

    def _derive(self, name: str, constraint: str, reason: str) -> int:
        self.lines.append(f"{name} {constraint} {{ {reason} }} -1")
        return self.given + len(self.lines) - 1

    def _explore(self, node: Simplex, weights: dict[int, int] | None, depth: int) -> _Subtree:
        if weights is not None:
            return self._leaf(weights)
        if depth > _MAX_DEPTH:
            raise UndecidedError("the search splits without end, as the variables have no bounds")
        basic = dict(zip(node.basic, node.totals, strict=True))
        split = {quantity: total for quantity, total in basic.items() if total % node.denominator}
        variables, rows = [q for q in split if q < self.size], [q for q in split if q >= self.size]
        if not variables:
            values = dict(zip(node.nonbasic, node.values, strict=True))
            return Plan.of([basic[j] // node.denominator if j in basic else values[j] for j in range(self.size)])
        # Along an endless strip no split of a variable ever empties it, but a split of a row across it does.
        candidates = rows if rows and depth > 4 * self.size + 16 else variables
        quantity = (
            max(candidates, key=lambda q: self._branching_score(node, q, split[q])) if candidates[1:] else candidates[0]
        )
        sides = []
        for rising in (False, True):
            limit = split[quantity] // node.denominator + rising
            line = self._derive("branch", self._stated(quantity, rising, limit), "asm")
            self.assumptions.add(line)
            old = (self.lower if rising else self.upper)[quantity], self.reasons.get((quantity, rising), -1)
            self._limit(quantity, rising, limit, line)
            closed = yield self._explore(*self._child(node, quantity, rising, split[quantity]), depth + 1)
            self._limit(quantity, rising, *old)
            self.assumptions.remove(line)
            if isinstance(closed, Plan) or line not in closed.assumed:
                return closed  # which closes the other side too
            sides.append((closed, line))
        reason = " ".join(["uns", *(f"{closed.line} {line}" for closed, line in sides)])
        assumed = frozenset().union(*(closed.assumed - {line} for closed, line in sides))
        return _Closed(self._derive("both", _ABSURD, reason), assumed)

    def _child(self, node: Simplex, quantity: int, rising: bool, total: int) -> tuple[Simplex, dict[int, int] | None]:
        """Solve a child, and note what share of the slack above the goal's limit each unit of the branching took."""
        child, least = node.fork(), self.lower[self.goal_row] or 0
        weights, gain = child.solve(self.goal_row, self.pause), 1.0
        if weights is None:
            room, left = (s.objective_value() - least * s.denominator for s in (node, child))
            gain = 1 - min(1.0, abs(share(left * node.denominator, room * child.denominator)))
        known, count = self.pseudocosts.get((quantity, rising), (0.0, 0))
        self.pseudocosts[quantity, rising] = known + gain / _distance(total, node.denominator, rising), count + 1
        return child, weights

    def _branching_score(self, node: Simplex, quantity: int, total: int) -> float:
        """Return the product of the two sides' expected gains (reliability branching)."""
        product = 1.0
        for rising, limits in ((False, self.upper), (True, self.lower)):
            if self.pseudocosts.get((quantity, rising), (0.0, 0))[1] < _RELIABLE:
                old, limits[quantity] = limits[quantity], total // node.denominator + rising
                self._child(node, quantity, rising, total)
                limits[quantity] = old
            known, count = self.pseudocosts[quantity, rising]
            product *= max(1e-6, known / count * _distance(total, node.denominator, rising))
        return product

    def _leaf(self, weights: dict[int, int]) -> _Closed:
        """Derive a leaf's contradiction. Exact multipliers are long, so they are rounded as far as it allows."""
        rows = {quantity: weight for quantity, weight in weights.items() if quantity >= self.size}
        unit = self._margin(weights) // (sum(self.spans[quantity] for quantity in rows) or 1)
        if unit > 1:
            short = self._cancelled({q: w for q, weight in rows.items() if (w := (2 * weight + unit) // (2 * unit))})
            weights = short if self._margin(short) > 0 else weights
        used = {self.reasons[quantity, weight > 0]: weight for quantity, weight in weights.items()}
        reason = " ".join(["lin", str(len(used)), *(f"{line} {_spelled(weight)}" for line, weight in used.items())])
        return _Closed(self._derive("leaf", _ABSURD, reason), frozenset(self.assumptions.intersection(used)))

    def _cancelled(self, rows: dict[int, int]) -> dict[int, int]:
        """Add the weights on the variables' bounds that leave no variable in the sum."""
        rest = [0] * self.size
        for quantity, weight in rows.items():
            for j, a in self.forms[quantity].items():
                rest[j] -= weight * a
        return rows | {j: weight for j, weight in enumerate(rest) if weight}

    def _margin(self, weights: dict[int, int]) -> int:
        """Return the least value that the limits allow the weighted sum, or 0 if a limit is missing."""
        total = 0
        for quantity, weight in weights.items():
            if (limit := (self.lower if weight > 0 else self.upper)[quantity]) is None:
                return 0
            total += weight * limit
        return total


def _spelled(number: int | Fraction) -> str:
    """Write a number for the certificate. Raises UndecidedError if its reader would refuse it."""
    if max(abs(number.numerator), number.denominator) >= _TOO_LONG:
        raise UndecidedError("the proof needs a number of more than 4,000 digits")
    return str(number)


def _distance(total: int, denominator: int, rising: bool) -> float:
    return max(1e-3, (-total if rising else total) % denominator / denominator)
