"""The Committee view: how the current plan and each shortlisted one treat every member who has a wish."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from weakref import WeakKeyDictionary

from attrs import frozen

from paretrail.api.choosing.compare import Candidate, candidate, of_step
from paretrail.api.choosing.members import REGRET, Member, member_of, member_rows, worst_off, worst_off_words
from paretrail.api.choosing.votes import Vote, dissents, tally, vote_words
from paretrail.api.model import NamedObjective
from paretrail.api.solving.driver import Driver, Watch
from paretrail.api.text.json_text import dumps
from paretrail.api.text.tables import html_table, text_table
from paretrail.api.text.wording import printable
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Aim
from paretrail.engine.events.outcomes import Proved
from paretrail.engine.history import History, Step
from paretrail.engine.problem.wishes import OwnPlan, Wish

OTHER_RULES = "It was made under other rules, so a regret can be negative."

_FOUND: WeakKeyDictionary[History, dict[Hashable, OwnPlan]] = WeakKeyDictionary()


@frozen(eq=False, repr=False)
class Committee:
    """Plans held against the members' own best plans, which are those under one step's model, scale and requirements.

    `members` and the rows that follow it have an entry for each plan, in the order of `names`.
    """

    _step: Step
    _plans: tuple[Candidate, ...]
    members: tuple[tuple[Member, ...], ...]

    @property
    def step(self) -> int:
        """Return the step whose rules are taken."""
        return self._step.number

    @property
    def objectives(self) -> tuple[NamedObjective, ...]:
        return tuple(NamedObjective(objective.name, objective.sense) for objective in self._step.state.model.objectives)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(plan.name for plan in self._plans)

    @property
    def steps(self) -> tuple[int | None, ...]:
        """Return each plan's step, or None for a baseline."""
        return tuple(plan.step.number if plan.step else None for plan in self._plans)

    @property
    def same_rules(self) -> tuple[bool, ...]:
        """Say of each plan whether it is a step's plan on the same model, and meets the requirements in force."""
        return tuple(_keeps_rules(plan, self._step) for plan in self._plans)

    @property
    def worst_off(self) -> tuple[tuple[str, ...], ...]:
        """Name the members who have the greatest regret for each plan."""
        return tuple(tuple(member.name for member in worst_off(members)) for members in self.members)

    @property
    def votes(self) -> tuple[tuple[Vote, ...], ...]:
        return tuple(plan.votes for plan in self._plans)

    def to_json(self) -> str:
        fields = {name: getattr(self, name) for name in ("step", "names", "steps", "same_rules", "worst_off")}
        fields["objectives"] = [objective._asdict() for objective in self.objectives]
        fields["members"] = [[member._fields() for member in members] for members in self.members]
        return dumps(fields | {"votes": [[vote._asdict() for vote in votes] for votes in self.votes]})

    def __str__(self) -> str:
        lines = []
        for title, rows, notes in self._tables():
            lines += [printable(title), *text_table(rows), *(f"  {printable(note)}" for note in notes), ""]
        return "\n".join([*lines, *self._remarks()])

    def __repr__(self) -> str:
        return f"<Committee on {', '.join(map(repr, self.names))}>"

    def _repr_html_(self) -> str:
        *tables, (title, rows, notes) = self._tables()
        earlier = "".join(html_table(rows, title, notes) for title, rows, notes in tables)
        return earlier + html_table(rows, title, [*notes, *self._remarks()])

    def _tables(self) -> Iterator[tuple[str, list[list[str]], list[str]]]:
        """Yield each plan's title, rows and notes."""
        objectives = [name for name, _ in self.objectives]
        for plan, members, same in zip(self._plans, self.members, self.same_rules, strict=True):
            notes = [] if same else [OTHER_RULES]
            if plan.votes:
                notes += [f"Votes: {tally(plan.votes)}.", *map(vote_words, dissents(plan.votes))]
            yield f"{plan.name}: {worst_off_words(members)}", member_rows(objectives, members), notes

    def _remarks(self) -> list[str]:
        proofs = {member.proof for members in self.members for member in members}
        caveats = {
            "numerical": "The own best plans are HiGHS's, and not proven exactly.",
            "none": "The search for some members' own best plans was stopped.",
        }
        return [REGRET, *(caveat for proof, caveat in caveats.items() if proof in proofs)]


def committee(driver: Driver, plans: Iterable[int | str] = (), watch: Watch = Watch()) -> Committee:
    """Hold the named plans, or else the current one and the shortlist, against every wish. Nothing is recorded."""
    store, history = driver.store, driver.store.history
    if not history.wishes:
        hint = "Each member says `as NAME`, and then `wish`."
        raise CommandError("nobody has made a wish", store.file.place, hint)
    step = history.here
    chosen = [candidate(store, plan) for plan in plans] or plans_in_view(history, step) or [of_step(history, step)]
    find_own_plans(driver, step, watch)
    return committee_on(history, step, chosen)


def plans_in_view(history: History, step: Step) -> list[Candidate]:
    """List a step's plan, if it has one, and then the others on the shortlist."""
    steps = [step, *(history.steps[number] for number in sorted(history.kept) if number != step.number)]
    return [of_step(history, each) for each in steps if each.state.plan is not None]


def committee_on(history: History, step: Step, plans: Iterable[Candidate]) -> Committee:
    """Build the view from the own plans that are known so far. It solves nothing."""
    problem, shown = step.state.problem, tuple(plans)
    owns = [(wish, _own_plan(history, step, wish)) for wish in list(history.wishes.values())]
    members = (tuple(member_of(problem, wish, own, plan.values) for wish, own in owns) for plan in shown)
    return Committee(step, shown, tuple(members))


def open_wishes(history: History, step: Step) -> list[Wish]:
    """List the wishes whose own best plan is not yet known under a step's rules."""
    return [wish for wish in list(history.wishes.values()) if _own_plan(history, step, wish) is None]


def find_own_plans(
    driver: Driver, step: Step, watch: Watch = Watch(), found: Callable[[], object] = lambda: None
) -> None:
    """Solve each open wish under the session's time limit, and remember the answers.

    `found` is called after each. Any thread may call it.
    """
    history = driver.store.history
    for wish in open_wishes(history, step):
        aim = Aim(tuple(zip(step.state.model.objective_at, wish.point(step.state.problem), strict=True)))
        if isinstance(outcome := driver.try_out(step.number, aim, watch).events[-1], Proved):
            _FOUND.setdefault(history, {})[_key(step, wish)] = OwnPlan(wish, outcome.solution.plan, outcome.proof)
            found()


def _own_plan(history: History, step: Step, wish: Wish) -> OwnPlan | None:
    found = _FOUND.setdefault(history, {})
    for recorded in step.state.own_plans:
        if recorded.wish == wish:
            found[_key(step, wish)] = recorded
    return found.get(_key(step, wish))


def _key(step: Step, wish: Wish) -> Hashable:
    """Return all that an own best plan depends on."""
    return step.model_step, step.state.problem.scale, step.state.problem.requirements, wish


def _keeps_rules(plan: Candidate, step: Step) -> bool:
    if plan.step is None or plan.step.state.plan is None or plan.step.model_step != step.model_step:
        return False
    return plan.step is step or step.state.problem.space.feasible_set.admits(plan.step.state.plan)
