"""Python's hold on one workspace of the sparse kernel: it loads a formulation, and reads what is left of it back."""

import ctypes
from collections.abc import Generator
from functools import cached_property

import numpy

from paretrail.engine.solver import Progress
from paretrail.engine.tree.native import loader
from paretrail.engine.tree.native.structs import LANES
from paretrail.engine.tree.sparse import workspace
from paretrail.engine.tree.sparse.formulation import Array, Formulation
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.lp_workspace import Matrix
from paretrail.engine.tree.sparse.workspace import (
    AT_LOWER,
    BASIC,
    EXAMINE,
    FULL,
    GIVE_CUTS,
    GIVE_NODES,
    HUGE,
    INFINITE,
    LIFTING_TABLE,
    LOAD,
    MAX_UPDATES,
    MOST_LONG_ROWS,
    NEVER,
    PAUSED,
    PRESOLVE,
    PROBE,
    RELAX,
    RELAXED,
    REPRICE,
    SAVE_BASIS,
    SEARCH,
    Workspace,
)

SLICE = 10_000_000
"""The kernel's effort between two pauses: some 10 ms."""
FIRST_NODES, MOST_NODES, MOST_LINKS = 32, 1 << 21, 1 << 23
BASIS_BYTES = 1 << 26
MOST_LITERALS = 400
CONFLICTS = 64
OUTLINED = 2000
"""A tree with more nodes than this is only counted in the record."""
SHORT_CUT = 15
"""A cut may have this many entries, and more in a wide model."""
LONG_CUT, FEW_CUTS = 1000, 0.1
"""It may have this many if the short ones come to less than that share of the model's entries."""
CUTTING_SHARE, CUTS_AT_A_NODE = 0.1, 30
GROWTH = 3
"""Cuts below the root may bring the entries to so many times the model's own. More would slow every pivot."""
FIRST_INTERVAL, LEAST_INTERVAL = 30, 10
"""In nodes, before the first round of cuts below the root and between later ones."""
GROWING = (SEARCH, RELAX, EXAMINE)
"""The operations that can run out of room."""
FAR = 2.0**20
DUAL_TOLERANCE = 1e-10


def _allocate(form: Formulation, with_cuts: bool) -> Workspace:
    """The tree and the factors start small, and `Handle.grow` enlarges them."""
    columns, entries = form.columns, len(form.value)
    rows = len(form.flags) + (min(columns + 50, 3000) if with_cuts else 0)
    fill, nodes = entries + 8 * rows + 2000, FIRST_NODES
    entries += 3 * entries + 2000 if with_cuts else 0
    literals = min(2 * columns, MOST_LITERALS) if with_cuts else 0
    width = columns // LANES * LANES + LANES
    sizes = {
        "columns": columns,
        "rows": rows + 1,
        "variables": columns + rows,
        "totals": len(form.totals),
        "entries": entries,
        "queue": entries + columns,
        "buckets": 64,
        "slots": rows + MAX_UPDATES + 2 * LANES,
        "fill": fill,
        "sides": 2 * rows,
        "bounds": 2 * columns,
        "pair": 2,
        "keys": columns + rows + literals,
        "lifting": LIFTING_TABLE if with_cuts else 0,
        "literals": literals,
        "clashes": literals * literals,
        "outline": OUTLINED if with_cuts else 1,
        "kept": CONFLICTS,
        "long_rows": MOST_LONG_ROWS,
        "proofs": CONFLICTS * width,
        "families": 0,
        "listed": 0,
        "blocks": 0,
        "trail": 8 * columns + 1024,
        "nodes": nodes,
        "links": 8 * columns + 2048,
        "found": rows if with_cuts else 0,
        "found_entries": entries if with_cuts else 0,
    }
    sizes["bases"] = nodes * sizes["variables"]
    edge_width = sizes["slots"] // LANES * LANES
    sizes["edges"] = MOST_LONG_ROWS * edge_width if with_cuts else 0
    w = Workspace.allocate_with_parts(sizes, shared=Matrix)
    w.matrix.row_capacity, w.matrix.entry_capacity, w.lp.factor.capacity = rows, entries, fill
    w.domain.capacity, w.tree.link_capacity = sizes["trail"], sizes["links"]
    w.tree.node_capacity = w.tree.basis_capacity = nodes
    w.cuts.found_capacity, w.cuts.entry_capacity, w.cuts.literal_capacity = sizes["found"], entries, literals
    w.outline.capacity, w.conflicts.capacity, w.conflicts.width = sizes["outline"], CONFLICTS, width
    w.cuts.edge_width = edge_width
    return w


class Handle:
    def __init__(self, form: Formulation, with_cuts: bool = False) -> None:
        """Copy a formulation into a workspace, which may have room for cuts."""
        self.form, self.w = form, _allocate(form, with_cuts)
        self.origin, self.fixed = form.origin, form.fixed
        w, variables, entries = self.w, len(form.lower), len(form.value)
        self._run, self._address = loader.entry("sparse"), ctypes.addressof(w)
        a = w.matrix
        a.columns, a.rows, a.model_rows = form.columns, len(form.flags), form.model_rows
        a.totals, a.objectives = len(form.totals), form.objectives
        a.row_start[: a.rows + 1], a.row_column[:entries], a.row_value[:entries] = form.start, form.column, form.value
        a.steps[:variables], a.flags[: a.rows], w.lp.basis[:variables] = form.steps, form.flags, form.basis
        w.domain.lower[:variables], w.domain.upper[:variables] = form.lower, form.upper
        w.cutoff.tying[:] = w.cutoff.beating[:] = -INFINITE
        w.lp.dual_tolerance = DUAL_TOLERANCE
        w.schedule.wanted = -INFINITE
        w.slice, w.dead_ends, w.shortfall = SLICE, NEVER, -INFINITE

    def run(self, operation: int) -> int:
        while (result := self._run(self._address, operation)) == FULL and operation in GROWING:
            self.grow()
        return result

    def search(self, effort: int) -> int:
        self.w.deadline = self.w.spent + effort
        return self.run(SEARCH)

    def give_nodes(self, partner: "Handle") -> bool:
        """Give some of the best open nodes to a workspace with the same root. Return whether it got any."""
        partner.grow()
        self.w.partner = partner._address
        return bool(self.run(GIVE_NODES))

    def give_cuts(self, partners: list["Handle"]) -> int:
        """Give the latest cuts to workspaces with the same root. Return how many they got."""
        given = 0
        for partner in partners:
            self.w.partner = partner._address
            given += self.run(GIVE_CUTS)
        self.w.schedule.unshared = 0
        return given

    def grow(self) -> None:
        """Enlarge whatever is running short. At its limit, the tree goes depth first and the oldest bases are lost."""
        t, f = self.w.tree, self.w.lp.factor
        if f.is_short:
            f.capacity, f.is_short = 4 * f.capacity, 0
            f.resize({"fill": f.capacity})
        if 2 * t.live_nodes > t.node_capacity and not t.is_full_grown:
            t.node_capacity *= 4
            t.resize({"nodes": t.node_capacity})
        if 2 * (t.live_links + self.w.domain.length) > t.link_capacity and not t.is_full_grown:
            t.link_capacity *= 4
            t.resize({"links": t.link_capacity})
        t.is_full_grown = t.node_capacity >= MOST_NODES or t.link_capacity >= MOST_LINKS
        if t.bases_saved + 3 >= t.basis_capacity and not t.has_all_bases:
            t.basis_capacity *= 4
            t.resize({"bases": (size := t.basis_capacity * self.w.dimensions["variables"])})
            t.has_all_bases = 4 * size > BASIS_BYTES

    def presolve(self, probing: bool = False) -> bool:
        """Propagate under the cutoff, and remove what is fixed or needless. Return False if no point is left."""
        w, columns, variables = self.w, self.w.matrix.columns, len(self.origin)
        if not self.run(PROBE if probing else PRESOLVE):
            return False
        gone = numpy.flatnonzero(w.kept[:columns] < 0)
        if len(gone):
            self.fixed = self.fixed.copy()
            self.fixed[self.origin[gone]] = w.fixed_values[gone]
        self.origin = self.origin[w.kept[:variables] >= 0]
        return True

    def steer(self, goal: Goal) -> None:
        """Set the costs and the steering rows. The kernel takes them up at LOAD, REPRICE or NEXT_STAGE."""
        w, a, d = self.w, self.w.matrix, self.w.domain
        w.cutoff.targets[:], w.cutoff.pulls[:], w.cutoff.costs[:] = goal.targets, goal.pulls, goal.costs
        w.perturbation = min(max(min(goal.grains) / (4 * a.columns), 2e-9), 1e-6)
        d.lower[a.totals], d.upper[a.totals] = (-INFINITE, INFINITE) if goal.steering else (0.0, 0.0)
        for k in range(a.objectives):
            d.lower[a.columns + k] = goal.targets[k] if k in goal.steering else -INFINITE
            a.row_value[2 * k + 1] = goal.steering.get(k, a.row_value[2 * k + 1])

    def load(self, goal: Goal, far: float | None = None) -> None:
        """Make ready to relax the root. `far` is the size of the bounds that are made up, if a good one is known."""
        w, a = self.w, self.w.matrix
        self.steer(goal)
        basis, steering = w.lp.basis, [a.columns + k for k in goal.steering]
        basis[a.totals] = BASIC if steering else AT_LOWER
        if steering and basis[steering].min() > workspace.AT_UPPER:
            basis[max(steering, key=lambda k: w.domain.lower[k])] = AT_LOWER
        w.far = far or self._far
        w.cuts.longest = SHORT_CUT + 3 * a.columns // 20
        w.cuts.entries_per_round = 1000 + int(a.row_start[a.rows]) // 2
        w.cuts.rows_per_round = a.row_capacity
        w.cuts.budget = 300_000 + 200 * int(a.row_start[a.rows])
        self.run(LOAD)

    def solve_alone(self, goal: Goal, far: float | None) -> Generator[Progress, None, bool]:
        """Run the simplex on the true costs, with no proof, and save its basis. Return whether that seems optimal."""
        self.load(goal, far)
        self.w.perturbation, self.w.lp.iterations = 0.0, 0
        self.run(REPRICE)
        while (status := self.run(RELAX)) == PAUSED:
            yield Progress()
        self.run(SAVE_BASIS)
        return status == RELAXED

    def allow_long_cuts(self) -> bool:
        """Lift the limit on a cut's length if hardly any are short enough. Return whether it was lifted."""
        a, c = self.w.matrix, self.w.cuts
        if is_bare := bool(a.row_start[a.rows] < (1 + FEW_CUTS) * a.row_start[a.model_rows]):
            c.longest = max(c.longest, min(2 * a.columns, LONG_CUT))
        return is_bare

    def cut_below_root(self) -> None:
        """Let the tree add cuts from now on, fewer and shorter than the root's."""
        w, s = self.w, self.w.schedule
        s.share, s.least_interval, s.next_node = CUTTING_SHARE, LEAST_INTERVAL, w.node_count + FIRST_INTERVAL
        w.cuts.rows_per_round, w.cuts.longest = CUTS_AT_A_NODE, 7 * w.cuts.longest // 10
        a = w.matrix
        a.entry_capacity = min(a.entry_capacity, int(GROWTH * a.row_start[a.model_rows]) + 500)

    def take_symmetry(self, families: list[Array]) -> None:
        """Take families of original columns. One that is fixed in any block is so in all, and is left out."""
        place, s = numpy.full(len(self.fixed), -1), self.w.symmetry
        place[self.origin[: self.w.matrix.columns]] = range(self.w.matrix.columns)
        left = [here[:, (here >= 0).all(0)] for here in (place[family] for family in families)]
        if left := [family for family in left if family.size]:
            listed, (blocks, lengths) = numpy.concatenate(left, None), zip(*map(numpy.shape, left), strict=True)
            s.resize({"families": len(left), "listed": len(listed), "blocks": max(blocks)})
            s.count, s.columns[:], s.blocks[:], s.lengths[:] = len(left), listed, blocks, lengths

    @cached_property
    def _far(self) -> float:
        sizes = numpy.abs(numpy.concatenate((self.form.lower, self.form.upper)))
        return FAR * float(min(sizes[sizes < HUGE].max(initial=1.0), FAR))

    def formulation(self, with_basis: bool = True) -> Formulation:
        """Return the program as it now stands, with its cuts and the root's bounds."""
        w, a = self.w, self.w.matrix
        if with_basis:
            self.run(SAVE_BASIS)
        entries, variables = a.row_start[a.rows], a.columns + a.rows
        d = w.domain
        lower, upper = d.lower[:variables].copy(), d.upper[:variables].copy()
        if d.length:
            changed, old = d.trail_bound[: d.length], d.trail_old[: d.length]
            numpy.minimum.at(lower, changed[changed & 1 == 0] >> 1, old[changed & 1 == 0])
            numpy.maximum.at(upper, changed[changed & 1 == 1] >> 1, old[changed & 1 == 1])
        origin = numpy.full(variables, -1)
        origin[: a.columns + a.model_rows] = self.origin[: a.columns + a.model_rows]
        return self.form._replace(
            columns=a.columns,
            model_rows=a.model_rows,
            start=a.row_start[: a.rows + 1].copy(),
            column=a.row_column[:entries].copy(),
            value=a.row_value[:entries].copy(),
            lower=lower,
            upper=upper,
            steps=a.steps[:variables].copy(),
            flags=a.flags[: a.rows].copy(),
            basis=w.lp.basis[:variables].copy(),
            origin=origin,
            fixed=self.fixed,
        )

    def in_original_columns(self, values: Array) -> Array:
        """Return values of the columns that are left, together with those of the columns that were removed."""
        columns, full = self.w.matrix.columns, self.fixed.copy()
        full[self.origin[:columns]] = values[:columns]
        return full

    def unfixed_share(self) -> float:
        """Return the share of the columns whose bounds still differ."""
        d, columns = self.w.domain, self.w.matrix.columns
        return float(numpy.count_nonzero(d.lower[:columns] < d.upper[:columns]) / columns)
