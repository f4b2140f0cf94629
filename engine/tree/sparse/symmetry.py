"""Finds blocks of columns that can change places, such as those of identical bins, trucks or time slots.

Colour refinement, on hashes, only suggests a swap. Each is then checked against the exact statement.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy

from paretrail.engine.problem.program import Space
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.prepared import counted, prepare
from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.statement import Line

BUDGET = 8_000_000
"""The entries that refinement may visit, some 0.2 s, with a round counted as no less than ROUND_COST."""
ROUND_COST = 2000
MOST_FAILURES = 12
MOST_LISTED = 4
"""The families may list so many times the model's columns, since every node goes through them."""


class Swap(NamedTuple):
    """Each column of one block changes places with the column that stands beside it in the other."""

    first: Array
    second: Array


def _mixed(values: Array) -> Array:
    values = (values ^ values >> numpy.uint64(31)) * numpy.uint64(0x2545F4914F6CDD1D) + numpy.uint64(1)
    mixed: Array = (values ^ values >> numpy.uint64(29)) * numpy.uint64(0x9E3779B97F4A7C15)
    return mixed


def _hashed(floats: Array) -> Array:
    return _mixed((floats + 0.0).view(numpy.uint64))  # adding zero turns -0 into 0


def _sums(values: Array, starts: Array) -> Array:
    return numpy.diff(numpy.concatenate((numpy.zeros(1, numpy.uint64), values.cumsum()))[starts])


def _count(colours: Array) -> int:
    return int(numpy.count_nonzero(numpy.diff(numpy.sort(colours)))) + 1


class _Colouring:
    """Gives two columns the same colour if no chain of rows tells them apart."""

    def __init__(self, form: Formulation) -> None:
        self._form, self.budget, self._entries = form, BUDGET, _hashed(form.value)
        order = numpy.argsort(form.column, kind="stable")
        self._rows, self._entries_by_column = form.rows_of_entries()[order], self._entries[order]
        self._column_starts = numpy.searchsorted(form.column[order], numpy.arange(form.columns + 1))
        own = _mixed(_mixed(_hashed(form.lower) + _mixed(_hashed(form.upper))) + _hashed(form.steps))
        own[: form.first_decision] = numpy.arange(form.first_decision)
        self._row_colours = own[form.columns :]
        self.base = self._refined(own[: form.columns])

    def singling_out(self, j: int) -> Array:
        colours = self.base.copy()
        colours[j] = numpy.uint64(self._form.columns)
        return self._refined(colours)

    def _refined(self, colours: Array) -> Array:
        form, before, count = self._form, 0, _count(colours)
        while before < count < form.columns and self.budget > 0:
            self.budget -= len(form.value) + form.columns + ROUND_COST
            rows = _mixed(self._row_colours + _sums(_mixed(colours[form.column] + self._entries), form.start))
            around = _sums(_mixed(rows[self._rows] + self._entries_by_column), self._column_starts)
            colours = _mixed(_mixed(colours) + around)
            before, count = count, _count(colours)
        return colours


def _suggested(one: Array, other: Array) -> Swap:
    """Pair each column whose two colours differ with one that has them the other way round."""
    moved = numpy.flatnonzero(one != other)
    there, back = moved[numpy.lexsort((other[moved], one[moved]))], moved[numpy.lexsort((one[moved], other[moved]))]
    # A column in the block of the one that is singled out has the rarer colour.
    _, kinds, counts = numpy.unique(one, return_inverse=True, return_counts=True)
    rarity = counts[kinds] * len(one) + numpy.arange(len(one))
    is_first = rarity[there] < rarity[back]
    order = there[is_first].argsort()
    return Swap(there[is_first][order], back[is_first][order])


def is_symmetry(r: Reducing, swap: Swap) -> bool:
    """Say whether a swap turns the statement into itself. The totals stay, so each objective keeps its value."""
    first, second = swap.first.tolist(), swap.second.tolist()
    image = dict(zip(first + second, second + first, strict=True))
    if not first or len(image) < 2 * len(first) or min(image) < r.statement.first_decision:
        return False
    changed = set()
    for j, k in image.items():
        if (r.lower[j], r.upper[j], j in r.continuous) != (r.lower[k], r.upper[k], k in r.continuous):
            return False
        changed |= {i for i in r.lines_of[j] if r.lines[i].terms[j] != r.lines[i].terms.get(k)}

    def written(line: Line, names: dict[int, int]) -> tuple[object, ...]:
        return frozenset([(names.get(j, j), a) for j, a in line.terms.items()]), line.lower, line.upper

    return {written(r.lines[i], {}) for i in changed} == {written(r.lines[i], image) for i in changed}


def _classes(form: Formulation, colours: Array) -> Iterator[list[int]]:
    """Yield the free whole columns of each colour that has several, the rarer colours first."""
    columns = numpy.arange(form.first_decision, form.columns)
    columns = columns[(form.steps[columns] > 0) & (form.lower[columns] < form.upper[columns])]
    _, firsts, kinds, counts = numpy.unique(colours[columns], True, True, True)
    order, ends = kinds.argsort(kind="stable"), counts.cumsum()
    for kind in numpy.lexsort((firsts, counts))[numpy.count_nonzero(counts == 1) :]:
        yield columns[order[ends[kind] - counts[kind] : ends[kind]]].tolist()


def _joined(swaps: list[Swap]) -> Iterator[Array]:
    """Yield families. Swaps of one block with each of several others combine to give every order of them."""
    by_first: dict[bytes, list[Swap]] = {}
    for swap in swaps:
        by_first.setdefault(swap.first.tobytes(), []).append(swap)
    for alike in by_first.values():
        blocks = numpy.array([alike[0].first, *(swap.second for swap in alike)])
        if _count(blocks.ravel()) == blocks.size:
            yield blocks
        else:
            yield from map(numpy.array, alike)


def families(space: Space) -> list[Array]:
    """Return arrays of original whole columns, with a row for each block. It is meant for `Space.derived`."""
    prepared = space.derived(prepare)
    assert prepared is not None
    form, colouring = prepared.reduced, _Colouring(prepared.reduced)
    if not (classes := list(_classes(form, colouring.base))):
        return []
    r, orbits = Reducing(prepared.statement or counted(space)), numpy.arange(form.columns)
    found, failures = list[Array](), 0
    for j, *others in classes:
        swaps, own = [], None
        for k in others:
            if orbits[j] == orbits[k] or colouring.budget <= 0 or failures > MOST_FAILURES:
                continue
            own = colouring.singling_out(j) if own is None else own
            if not is_symmetry(r, swap := _suggested(own, colouring.singling_out(k))):
                failures += 1
                continue
            is_whole = form.steps[swap.first] > 0
            swaps.append(Swap(swap.first[is_whole], swap.second[is_whole]))
            merged = numpy.arange(form.columns)
            ends = orbits[swap.first], orbits[swap.second]
            merged[numpy.maximum(*ends)] = numpy.minimum(*ends)
            orbits = merged[orbits]
        found += _joined(swaps)
    sizes = numpy.cumsum([family.size for family in found])
    return found[: numpy.searchsorted(sizes, MOST_LISTED * form.columns, "right")]
