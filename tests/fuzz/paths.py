"""The table of the solvers' rare paths. To fuzz a new one, alone and with each of the others, add a row to PATHS.

All that the fuzzer knows of the solvers' internals stands here.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field

from fuzz import models
from paretrail.engine.events.actions import Limit
from paretrail.engine.exact import spell
from paretrail.engine.solver import Cores
from paretrail.engine.tree.race import TURN, race
from paretrail.engine.tree.sparse import prepared
from paretrail.engine.tree.sparse.best import Best
from paretrail.engine.tree.sparse.branch_and_cut import cut
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.lexicographic import SparseSearch
from paretrail.engine.tree.sparse.presolve.aggregation import aggregate, find_implied_integers
from paretrail.engine.tree.sparse.presolve.cliques import add_clique_sums, merge_cliques
from paretrail.engine.tree.sparse.presolve.dominance import bound_opposites, fix_dominated, order_twins
from paretrail.engine.tree.sparse.presolve.headcounts import add_headcounts
from paretrail.engine.tree.sparse.presolve.lattice import make_whole
from paretrail.engine.tree.sparse.presolve.reducing import Reducing
from paretrail.engine.tree.sparse.recovery import _float_basis
from paretrail.engine.tree.sparse.team import Team
from paretrail.engine.tree.sparse.workspace import CHOOSE, PAUSED, SEARCH, SEPARATE, SOLVE, UNDECIDED

from support.oracle import limit_command, obeying, random_command
from support.question_oracle import require_changes

TREE, CUTS = "paretrail.engine.tree", "paretrail.engine.cuts"
DENSE, SPARSE = f"{TREE}.dense", f"{TREE}.sparse"


@dataclass(frozen=True)
class Path:
    name: str
    witness: str
    """The dotted name of a function whose call shows that the path was taken."""
    when: Callable = lambda result, *arguments: True
    """Narrows that down, from the call's result and arguments."""
    method: str | None = None
    """The method that a session needs to get there. The cuts reach the tree's paths by handing over."""
    settings: dict = field(default_factory=dict)
    """For each dotted name of a constant, the values that force the path. One is drawn for each case."""
    models: tuple | None = None
    """The kinds of model that can lead there, or None for any. Two paths are paired if they have one in common."""
    reshape: Callable = lambda rng, model: model
    """A change to the model, which brute force sees too."""
    disguise: Callable = lambda rng, model: model
    """A change that keeps the model's plans, and that only the solver sees."""
    command: Callable = random_command
    """Draws a command that leads there, and carries it out on the oracle. Up to half of the commands come from it."""
    interrupts: bool = False
    """Whether each solve is stopped at random pauses and continued."""
    asks: bool = False
    """Whether a random question follows each command."""
    never_with: tuple[str, ...] = ()
    """The paths that no single model can take together with this one."""


def of_family(family):
    """Ask for a cut of this family that the search has kept, and not merely tried."""
    return lambda result, pool: any(getattr(event, "family", None) == family for event in pool.incumbent.events)


def aim_nearby(rng, oracle):
    """Aim at the same reference or just beside it, where an earlier proof may or may not still hold."""
    names = [goal.name for goal in oracle.here.model.objectives]
    levels = [level + rng.choice([0, 0, 0, 1, -1]) for level in oracle.here.reference]
    return f"aim {' '.join(map(spell, levels))}", oracle.aim(**dict(zip(names, levels, strict=True))), None


def require_against_an_objective(rng, oracle):
    """Ask for an objective to be no better than in some plan, which leans on the other side of its functions."""
    here = oracle.here
    goal = rng.choice(here.model.objectives)
    sign, side = "<=" if goal.sense == "max" else ">=", rng.choice(here.points)[goal.name]
    rule = (len(oracle.places), {goal.name: 1}, sign, side)
    return f"require {goal.name} {sign} {spell(side)}", oracle.settle(rules=(*here.rules, rule)), rule


def require_instead(rng, oracle):
    """Fix a whole variable in place of an earlier requirement, if there is one."""
    here = oracle.here
    if not (whole := [variable for variable in here.model.variables if variable.kind == "integer"]):
        return random_command(rng, oracle)
    variable, gone = rng.choice(whole), rng.choice(here.rules or [None])
    value = round(rng.choice(here.points)[variable.name])
    rules = (*(rule for rule in here.rules if rule is not gone), (len(oracle.places), {variable.name: 1}, "=", value))
    instead = f" instead of {gone[0]}" if gone else ""
    return f"require {variable.name} = {value}{instead}", oracle.settle(rules=rules), None


def limit_too_far(rng, oracle):
    """Tighten a limit just beyond every plan that is known, so that a nearest value must be found."""
    here = oracle.here
    limited = [i for i, row in enumerate(here.model.constraints) if row.lower != row.upper]
    if not limited:
        return random_command(rng, oracle)
    row = here.model.constraints[i := rng.choice(limited)]
    points = obeying(here.points, here.rules) or here.points
    totals = [row.expression.at(here.model.plan_of({name: p[name] for name in here.model.variable_at})) for p in points]
    if row.upper is None:
        return limit_command(oracle, i, ">=", max(totals) + 1)
    return limit_command(oracle, i, "<=", min(totals) - 1)


def exaggerating(consider):
    """Let floats overstate every point that is taken on trust."""
    return lambda best, point, steps: consider(best, point, [count + best.trusting for count in steps])


def no_dives(tree):
    """Leave the root open, as on a model that is too hard for a dive."""
    yield from ()
    return True


def no_heuristics(heuristics, tree):
    yield from ()
    return True


def one_cut(tree, rounds):
    """More would close the root of a tiny model."""
    tree.w.cuts.rows_per_round = 1
    return cut(tree, 1)


def reduces(wanted):
    """Ask that this one of the sparse kernel's exact reductions has changed something."""

    def when(_, statement):
        reducing = Reducing(statement)
        for reduction in prepared.REDUCTIONS[: prepared.REDUCTIONS.index(wanted)]:
            reduction(reducing)
        before = copy.deepcopy(reducing.statement)
        wanted(reducing)
        return reducing.statement != before

    return when


def on_three_cores(program, solver_state, cores, hints):
    """They take turns, since a thread for each pivot is slow. Another test shows that threads take the same course."""
    return SparseSearch(program, solver_state, hints, Cores(3)).search()


def racing_on(count):
    return lambda program, dense, sparse, lead, hints, _: race(program, dense, sparse, lead, hints, Cores(count))


def without_propagation(load):
    """Leave nodes to the relaxation and its proofs. In a tiny model, single rows would close nearly all."""

    def load_and_block(handle, *arguments):
        load(handle, *arguments)
        handle.w.domain.is_queued[:] = 1

    return load_and_block


def in_short_turns(search):
    """Come back from a tree after a few nodes, so that the heuristics get a turn."""
    return lambda team, effort: search(team, min(effort, 1000))


def has_used_a_conflict(status, handle, *_):
    conflicts = handle.w.conflicts
    return conflicts.count > 0 and conflicts.last_uses[: conflicts.count].max() > handle.w.node_count


def has_narrowed_an_amount(status, handle, *_):
    """Without propagation, only reduced costs change the bounds of a continuous column."""
    a, d = handle.w.matrix, handle.w.domain
    columns = d.trail_bound[: d.length] >> 1
    return d.is_queued.all() and ((columns > a.totals) & (a.steps[columns] == 0)).any()


def has_fixed_an_orbit(status, handle, *_):
    return handle.w.symmetry.tightenings > 0 and handle.w.depth > 0


def has_cut_below_the_root(status, handle, *_):
    return handle.w.schedule.added > 0


def has_given_a_basis_with_cuts(has_given, giver, taker):
    a, t = giver.w.matrix, taker.w.tree
    has_basis = (t.node_basis[t.heap[: t.heap_size]] >= 0).any()
    return has_given and has_basis and (giver.w.cuts.twins[a.model_rows : a.rows] >= 0).any()


def giving_up(run):
    """Let floats give up every other node below the root, before they have solved it."""

    def run_or_give_up(handle, operation):
        w = handle.w
        if operation != SEARCH or w.branching.rule:
            return run(handle, operation)
        w.deadline = w.spent + 1
        status = run(handle, operation)
        return UNDECIDED if status == PAUSED and w.phase == SOLVE and w.depth and w.node_count % 2 else status

    return run_or_give_up


def any_basis(float_basis):
    """Let floats end at a basis that is wrong."""

    def spoilt(*arguments):
        basis = yield from float_basis(*arguments)
        return basis[1:] + basis[:1]

    return spoilt


SPARSE_ONLY = {f"{TREE}.search.FEW_ROWS": [-1], f"{TREE}.search.DENSE_ROWS": [-1]}
BARE_TREE = {
    f"{SPARSE}.branch_and_cut.dives": [no_dives],
    f"{SPARSE}.heuristics.Heuristics.at_root": [no_heuristics],
    f"{SPARSE}.branch_and_cut.ROUNDS": [0],
    f"{SPARSE}.branch_and_cut.LATE_ROUNDS": [0],
    f"{SPARSE}.tree.RELIABLE": [0.0],
    f"{SPARSE}.branch_and_cut.RESTART_SHARE": [0.0],
    f"{SPARSE}.parts.MOST_LEVELS": [0, 0, 256],
}
"""Nothing closes the root, so that even a tiny model needs a tree."""
CUTS_AT_EVERY_NODE = {
    f"{SPARSE}.handle.FIRST_INTERVAL": [0],
    f"{SPARSE}.handle.LEAST_INTERVAL": [1, 3],
    f"{SPARSE}.handle.CUTTING_SHARE": [1.0],
}
LITTLE_PROPAGATION = {f"{SPARSE}.handle.Handle.load": [Handle.load, *[without_propagation(Handle.load)] * 2]}
SHORT_SLICES = {f"{SPARSE}.handle.SLICE": [1, 3000], f"{SPARSE}.team.Team.search": [in_short_turns(Team.search)]}
SHARED_TREE = SHORT_SLICES | {
    f"{TREE}.search._sparse": [on_three_cores],
    f"{SPARSE}.team.WORTH_SHARING": [-1],
    f"{SPARSE}.team.OPEN_NODES": [0, 1],
}


TREE_MODELS = (models.structured, models.identical_bins)
AT_ONCE_SYMMETRIC = {f"{SPARSE}.tree.SYMMETRY_EFFORT": [-1, -1, 1]}


def technique(name, witness, when=lambda *_: True, settings=None, kinds=(models.structured,), **more):
    """A path of the sparse kernel, which whole-number models take."""
    return Path(name, f"{SPARSE}.{witness}", when, "tree", SPARSE_ONLY | (settings or {}), kinds, **more)


def in_tree(name, witness, when=lambda *_: True, settings=None):
    """A technique that works on a tree's nodes, and so must get on with orbital fixing."""
    return technique(name, witness, when, settings, TREE_MODELS)


def in_mixed_tree(name, witness, when, settings, **more):
    """A path below the root of a model with fixed charges. The root gets no cuts, as they would close it."""
    kinds, root_cuts = (models.fixed_charges,), ("sparse cuts", "cuts from cuts")
    return Path(name, f"{SPARSE}.{witness}", when, "tree", BARE_TREE | settings, kinds, never_with=root_cuts, **more)


KNAPSACKS = (models.binary_knapsack, models.general_knapsack)
ROOT_CUTS = {f"{DENSE}.lexicographic.WORTH_CUTTING": [-1], f"{DENSE}.lexicographic.GAP_SHARE": [10**9]}
CONSTANT_PAUSES = {f"{DENSE}.cutoff_search.SLICE": [1], f"{DENSE}.handle.SLICE": [1]}

EARLY_RACE = CONSTANT_PAUSES | {
    f"{SPARSE}.handle.SLICE": [1, 3000],
    f"{TREE}.search.FEW_ROWS": [-1],
    f"{TREE}.search.MANY_ROWS": [-1, 400, 400],
    f"{TREE}.race.LEAST_HEAD_START": [0, TURN, 3 * TURN],
    f"{TREE}.race.LEAST_CHARGE": [TURN],
    f"{TREE}.race.HEAD_START": [0],
}

HAND_OVER = Path(
    "hand-over",
    f"{CUTS}.rounds.Rounds.record",
    when=lambda event, *_: event.tag == "handed_over",
    method="cuts",
    settings={f"{CUTS}.rounds.MAX_CUTS": [0, 2, 5, 12], f"{CUTS}.rounds.MAX_PIVOTS": [4, 30, 100]},
)

PATHS = (
    Path(
        "unbounded domain",
        f"{DENSE}.unbounded.search.UnboundedSearch.solve",
        method="tree",
        models=models.ORDINARY,
        disguise=models.with_open_domain,
    ),
    Path(
        "rational fallback",
        f"{DENSE}.cutoff_search.solve_box",
        method="tree",
        settings={f"{DENSE}.cutoff_search.PATIENCE": [0]},
        models=models.ORDINARY,
        reshape=models.with_blurred_objectives,
    ),
    Path(
        "shared tableaus",
        f"{DENSE}.handle.KernelHandle.run",
        when=lambda status, kernel, *_: kernel.w.sharing_threshold == 0 and kernel.w.depth > 1,
        method="tree",
        settings={f"{DENSE}.handle.SHARING_THRESHOLD": [0]},
        models=KNAPSACKS,
    ),
    Path(
        "tree's covers",
        f"{DENSE}.cutting.pool.Pool.tell",
        when=of_family("cover"),
        method="tree",
        settings=ROOT_CUTS,
        models=(models.binary_knapsack,),
    ),
    Path(
        "tree's cliques",
        f"{DENSE}.cutting.pool.Pool.tell",
        when=of_family("clique"),
        method="tree",
        settings=ROOT_CUTS,
        models=(models.binary_knapsack,),
        reshape=models.with_conflicts,
    ),
    Path(
        "tree's mixed-integer cuts",
        f"{DENSE}.cutting.pool.Pool.tell",
        when=of_family("mixed"),
        method="tree",
        settings={
            **CONSTANT_PAUSES,
            f"{DENSE}.lexicographic.FIRST_PATIENCE": [0],
            f"{DENSE}.cutoff_search.CutoffSearch.reach": [0],
        },
        models=KNAPSACKS,
    ),
    Path(
        "recalled boxes",
        f"{TREE}.incumbent.Incumbent.recall",
        method="tree",
        models=models.ORDINARY,
        command=aim_nearby,
        never_with=("unbounded domain",),  # proofs are only kept for spaces with finite bounds
    ),
    *(
        Path(
            f"paper's {family} cuts",
            f"{CUTS}.rounds.Rounds.record",
            when=lambda event, *_, family=family: getattr(event, "family", None) == family,
            method="cuts",
            settings={f"{CUTS}.rounds.MAX_CUTS": [12, 25]},
            models=kinds,
        )
        for family, kinds in [("gomory", KNAPSACKS), ("mixed", KNAPSACKS), ("cover", (models.binary_knapsack,))]
    ),
    Path(
        "race",
        f"{TREE}.race._Telling.follow",
        when=lambda steps, telling, search, pauses, is_rival: is_rival,
        method="tree",
        settings=EARLY_RACE | {f"{TREE}.search.race": [racing_on(1)]},
        models=models.ORDINARY,
        never_with=("race on several cores",),
    ),
    Path(
        "race on several cores",
        f"{TREE}.race._Runner.run_ahead",
        method="tree",
        settings=EARLY_RACE | {f"{TREE}.search.race": [racing_on(2)]},
        models=models.ORDINARY,
    ),
    *(
        technique(f"presolve's {reduction.__name__}", "prepared._reduce", reduces(reduction))
        for reduction in (aggregate, fix_dominated, order_twins, merge_cliques)
    ),
    technique(
        "presolve's amounts",
        "prepared._reduce",
        lambda *call: reduces(find_implied_integers)(*call) and reduces(bound_opposites)(*call),
        disguise=models.with_accounts,
    ),
    technique(
        "presolve's add_clique_sums",
        "prepared._reduce",
        reduces(add_clique_sums),
        reshape=models.with_one_of_two,
    ),
    technique("reductions under another scale", "prepared._rescaled", lambda reduced, *_: reduced is not None),
    technique("bottleneck's levels", "parts.around_level"),
    technique(
        "scouting a looser level",
        "branch_and_cut.BranchAndCut._scout",
        settings=BARE_TREE
        | SHORT_SLICES
        | {f"{SPARSE}.parts.MOST_LEVELS": [256], f"{SPARSE}.branch_and_cut.WORTH_SCOUTING": [-1]},
    ),
    in_tree("learnt conflicts", "handle.Handle.run", has_used_a_conflict, BARE_TREE | LITTLE_PROPAGATION),
    in_tree(
        "conflicts that tighten",
        "handle.Handle.run",
        lambda _, handle, *__: handle.w.conflicts.tightenings > 0,
        BARE_TREE | LITTLE_PROPAGATION,
    ),
    technique(
        "orbital fixing",
        "handle.Handle.run",
        has_fixed_an_orbit,
        BARE_TREE | AT_ONCE_SYMMETRIC,
        (models.identical_bins,),
    ),
    technique(
        "presolve's headcounts",
        "prepared._reduce",
        reduces(add_headcounts),
        BARE_TREE
        | {f"{SPARSE}.presolve.headcounts.FEWEST_ROWS": [1], f"{SPARSE}.presolve.headcounts.FEWEST_MEMBERS": [2]},
        (models.identical_bins,),
        reshape=models.with_larger_stocks,
    ),
    technique(
        "long cuts",
        "handle.Handle.allow_long_cuts",
        lambda is_allowed, _: is_allowed,
        {f"{SPARSE}.handle.SHORT_CUT": [0], f"{SPARSE}.branch_and_cut.dives": [no_dives]},
        (models.identical_bins,),
        reshape=models.with_larger_stocks,
    ),
    technique("underrated rows", "handle.Handle.run", lambda _, handle, *__: handle.w.lp.second_choices > 0),
    in_tree("cuts below the root", "handle.Handle.run", has_cut_below_the_root, BARE_TREE | CUTS_AT_EVERY_NODE),
    technique(
        "cuts without long rows",
        "handle.Handle.run",
        lambda _, handle, *__: handle.w.cuts.edge_count > 0,
        {f"{SPARSE}.handle.SHORT_CUT": [4, 6]} | CUTS_AT_EVERY_NODE,
    ),
    technique("pivot rows by columns", "handle.Handle.run", lambda _, handle, *__: handle.w.lp.sums_by_columns > 0),
    in_tree("neighbourhoods", "neighbourhoods._scattered", settings=BARE_TREE | SHORT_SLICES),
    in_tree("several cores", "handle.Handle.give_nodes", lambda has_given, *_: has_given, BARE_TREE | SHARED_TREE),
    in_tree(
        "cuts from other cores",
        "handle.Handle.run",
        lambda _, handle, *__: handle.w.schedule.adopted > 0,
        BARE_TREE | SHARED_TREE | CUTS_AT_EVERY_NODE,
    ),
    in_tree(
        "bases with cuts for other cores",
        "handle.Handle.give_nodes",
        has_given_a_basis_with_cuts,
        BARE_TREE | SHARED_TREE | {f"{SPARSE}.branch_and_cut.cut": [one_cut]},
    ),
    in_tree(
        "neighbourhoods on several cores",
        "team._in_turn",
        lambda searched, *_: len(searched) > 1,
        BARE_TREE | SHARED_TREE,
    ),
    in_tree(
        "ties on several cores",
        "team.Team.__init__",
        lambda _, team, trees: len(trees) > 1,
        BARE_TREE | SHARED_TREE | {f"{SPARSE}.branch_and_cut.COARSE": [10**9]},
    ),
    in_tree(
        "pauses in strong branching",
        "handle.Handle.run",
        lambda status, handle, *_: status == PAUSED and handle.w.phase == CHOOSE and handle.w.branching.weighed > 0,
        BARE_TREE | {f"{SPARSE}.handle.SLICE": [1], f"{SPARSE}.tree.RELIABLE": [2.0]},
    ),
    Path("mixed tree", f"{SPARSE}.lexicographic.SparseSearch.search", method="tree", models=models.MIXED),
    Path(
        "objectives on a grid",
        f"{SPARSE}.presolve.lattice.coarse_lines",
        when=lambda coarse, reducing: any(not reducing.statement.is_whole(line) for _, line in coarse.values()),
        method="tree",
        models=(models.finish_times,),
    ),
    Path(
        "amounts made whole",
        f"{SPARSE}.prepared._reduce",
        when=reduces(make_whole),
        method="tree",
        models=(models.finish_times,),
    ),
    Path(
        "false claims",
        f"{SPARSE}.best.Best.__init__",
        when=lambda _, best, *__: not best.trusting,
        method="tree",
        settings={f"{SPARSE}.best.Best.consider": [exaggerating(Best.consider)]},
        models=models.MIXED,
    ),
    Path(
        "sparse nodes in rationals",
        f"{SPARSE}.tree.Tree._node_program",
        method="tree",
        settings={f"{SPARSE}.tree.CRAWLING": [-1], f"{SPARSE}.tree.HOPELESS": [0]},
        models=models.MIXED,
    ),
    in_mixed_tree(
        "relaxations in rationals",
        "tree.Tree._leave_node",
        lambda *_: True,
        {f"{SPARSE}.handle.Handle.run": [giving_up(Handle.run)]},
    ),
    Path(
        "plans by the exact simplex",
        "paretrail.engine.lp.relaxation.Relaxation.maximise",
        when=lambda _, relaxation, objective, limits, basis=None, *more: basis is not None and not more,
        method="tree",
        settings={f"{SPARSE}.recovery._float_basis": [any_basis(_float_basis)]},
        models=(models.fixed_charges,),
    ),
    in_mixed_tree("mixed cuts below the root", "handle.Handle.run", has_cut_below_the_root, CUTS_AT_EVERY_NODE),
    in_mixed_tree(
        "amounts narrowed by reduced costs",
        "handle.Handle.run",
        has_narrowed_an_amount,
        LITTLE_PROPAGATION | SHORT_SLICES,
    ),
    in_mixed_tree(
        "identical sites",
        "handle.Handle.run",
        has_fixed_an_orbit,
        AT_ONCE_SYMMETRIC,
        reshape=models.with_identical_sites,
    ),
    in_mixed_tree(
        "restarts of long searches",
        "branch_and_cut.BranchAndCut._has_lasted",
        lambda has_lasted, search, form, since=0: has_lasted and since > 0,
        SHORT_SLICES
        | {
            f"{SPARSE}.branch_and_cut.LONG_EFFORT": [0],
            f"{SPARSE}.branch_and_cut.LONGER": [1.2, 2],
            f"{SPARSE}.branch_and_cut.WELL_ALONG": [10**9],
        },
    ),
    Path(
        "cuts from cuts",
        f"{SPARSE}.handle.Handle.run",
        when=lambda _, handle, *__: handle.w.cuts.second_cuts > 0,
        method="tree",
        settings={f"{SPARSE}.branch_and_cut.dives": [no_dives], f"{SPARSE}.tree.THOROUGH_EFFORT": [-1]},
        models=(models.fixed_charges,),
    ),
    Path(
        "sparse cuts",
        f"{SPARSE}.handle.Handle.run",
        when=lambda added, handle, operation, *_: operation == SEPARATE and added > 0,
        method="tree",
        settings={f"{SPARSE}.branch_and_cut.dives": [no_dives]},
        models=(models.fixed_charges,),
    ),
    Path(
        "cuts with continuous columns",
        f"{CUTS}.tableau_cuts._divided",
        when=lambda found, *_: found is not None,
        method="cuts",
        models=models.MIXED,
    ),
    Path(
        "default resolutions",
        "paretrail.engine.payoff_table.estimated_resolutions",
        models=models.MIXED,
        reshape=models.without_resolutions,
    ),
    Path(
        "resolutions from floats",
        "paretrail.engine.resolution._clear_guess",
        when=lambda guess, *_: guess is not None,
        method="tree",
        models=(models.fixed_charges,),
        reshape=models.without_resolutions,
        never_with=("hand-over", "cuts with continuous columns"),  # only the tree guesses in floats
    ),
    Path(
        "amounts without bounds",
        "paretrail.engine.payoff_table.presolve",
        when=lambda result, model: any(model.variables[j].lower is None for j in model.continuous),
        models=models.MIXED,
        disguise=models.with_open_amounts,
    ),
    Path(
        "indicators of change",
        "paretrail.engine.searches.unrecorded_search",
        models=(models.awkward, models.general_knapsack),
        command=require_changes,
        never_with=("unbounded domain", "recalled boxes"),  # one adds decisions, and the other needs hints
    ),
    Path(
        "requirements on logic",
        "paretrail.engine.problem.extension._extension",
        when=lambda extension, *_: extension is not None,
        models=(models.with_logic,),
        command=require_against_an_objective,
    ),
    Path(
        "one requirement for another",
        "paretrail.engine.problem.problem.Problem.without",
        when=lambda _, problem, step: step is not None,
        command=require_instead,
    ),
    Path(
        "questions",
        "paretrail.engine.decide.reply_to",
        asks=True,
        never_with=("unbounded domain", "amounts without bounds"),
    ),
    Path(
        "refused limit",
        "paretrail.engine.decide.inequality_of",
        lambda asked, request, model: asked is not None and isinstance(request, Limit),
        command=limit_too_far,
        never_with=("unbounded domain", "amounts without bounds"),
    ),
    HAND_OVER,
    Path(
        "stop and continue",
        "paretrail.api.solving.solve.Solve.continue_from",
        settings=CONSTANT_PAUSES,
        interrupts=True,
    ),
)
