"""The tab itself: which event is shown, and in which panes."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Static, Tree
from textual.worker import Worker, get_current_worker

from paretrail import ParetrailError
from paretrail.api.inspecting.branching import Forest, relaxation
from paretrail.api.inspecting.frames import Frame, Frames
from paretrail.api.inspecting.inspection import READING, bounds_words, units_words
from paretrail.api.session import Session
from paretrail.api.workspace.values import Node, Turn
from paretrail.tui.solver.branches import Branches
from paretrail.tui.solver.figure import LEGEND, draw_figure
from paretrail.tui.solver.pool import PoolView, pool_lines
from paretrail.tui.solver.tableau import COLUMN, Cells, TableauView
from paretrail.tui.solver.timeline import draw_timeline, event_under
from paretrail.tui.view import RoomTab, text
from paretrail.tui.widgets.canvas import Canvas, Drawing, Pointed

_ROOMY = 84, 22  # from this size on, all the panes fit at once
_CRAMPED = 15  # under this height, the picture takes room from the sentence


class _Panes(Static):
    """Names the panes. A link's action is looked for on the widget that shows it."""

    def action_pane(self, name: str) -> None:
        self.query_ancestor(SolverTab).action_pane(name)


class SolverTab(RoomTab, can_focus=True):
    TITLE = "Solver"
    HELP = (
        "How the solver reached this step, event by event. On the line: ┃ a search begins, • a pivot, + a cut, "
        "× a cut dropped, ≤ bounds on α, ◇ a better plan, → the reference moves, » a change of tactics, "
        "┬ nodes of the tree. Click it to go there.\n\n"
        "α is the greatest shortfall from the reference. While an objective is being improved, θ is how far its "
        "reference is proven to have to rise, s is its surplus, and π is how fast α rises with it.\n\n"
        f"{READING} What the event changed is bold; ▸ has entered the basis, ▾ has left it, "
        "and ! is beyond a limit.\n\n"
        "With two variables the picture shows the polygon with its cuts, and beside it the objectives' values with the "
        "corner that lies within α of the reference. A cut with α is drawn at the vertex's α.\n\n"
        "In the tree, move to a node to see its relaxation, derived again exactly. The search also fixes variables "
        "by their reduced costs, so it may cut off a node whose relaxation here looks good enough."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "scrub(-1)", "back", show=False, priority=True, id="solver.back", tooltip="The event before"),
        Binding(
            "right", "scrub(1)", "event", key_display="←→", priority=True, id="solver.on", tooltip="The next event"
        ),
        Binding(
            "pageup",
            "skip(-1)",
            show=False,
            priority=True,
            id="solver.skip-back",
            tooltip="Back to another kind of event",
        ),
        Binding(
            "pagedown", "skip(1)", show=False, priority=True, id="solver.skip", tooltip="On to another kind of event"
        ),
        Binding("home", "end(-1)", show=False, priority=True, id="solver.first", tooltip="The first event"),
        Binding("end", "end(1)", show=False, priority=True, id="solver.last", tooltip="The last event"),
        Binding("v", "cycle", "view", id="solver.view", tooltip="Tableau, cuts, picture or tree"),
        Binding("comma", "other(-1)", show=False, id="solver.earlier", tooltip="The solve before this one"),
        Binding(
            "full_stop", "other(1)", "solve", key_display=",.", id="solver.later", tooltip="The solve after this one"
        ),
        Binding("up", "pan(0, -1)", show=False),
        Binding("down", "pan(0, 1)", show=False),
        Binding(
            "shift+left,minus",
            "pan(-1, 0)",
            show=False,
            priority=True,
            id="solver.left",
            tooltip="Scroll the tableau left",
        ),
        Binding(
            "shift+right,plus",
            "pan(1, 0)",
            show=False,
            priority=True,
            id="solver.right",
            tooltip="Scroll the tableau right",
        ),
    ]
    DEFAULT_CSS = """
    SolverTab {
        #top, #place, #bounds, #timeline { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }
        #place { width: 1fr; }
        #panes {
            width: auto;
            padding-left: 2;
            link-color: $quiet;
            link-style: none;
            link-background-hover: $track;
        }
        #why { height: 3; text-overflow: ellipsis; }
        #upper, #lower { height: 1fr; }
        TableauView, #caveat { width: 3fr; }
        Branches, #pool { width: 2fr; }
        #caveat { color: $quiet; }
        &.cramped #why { height: 1; text-wrap: nowrap; }
        &.roomy #upper, &.roomy #lower { border-top: solid $frame; border-title-color: $quiet; }
        &.roomy #upper { border-title-align: right; }
        &.both #pool { padding-left: 2; }
    }
    """

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.frames: Frames | None = None
        self.frame: Frame | None = None
        self.pane = "all"
        self.index = 0
        """Of the event that is wanted, in the whole log. The panes follow as fast as they can."""
        self._known: tuple[int, int] | None = None
        self._busy = False
        self._deriving: Worker[None] | None = None
        self._timeline, self._figure = Drawing(self._draw_timeline), Drawing(self._draw_figure)
        self._tableau, self._branches, self._pool = TableauView(self.ink), Branches(), PoolView()
        self._timeline.id = "timeline"

    def compose(self) -> ComposeResult:
        yield Horizontal(Static(id="place"), _Panes(id="panes"), id="top")
        yield self._timeline
        yield Static(id="why")
        yield Static(id="bounds")
        with Horizontal(self._figure, id="upper") as upper:
            upper.border_title = f" {LEGEND} "
        with Horizontal(id="lower"):
            yield self._branches
            yield self._tableau
            yield Static(id="caveat")
            yield VerticalScroll(self._pool, id="pool", can_focus=False)

    def redraw(self) -> None:
        """Show the step's own solve, or that of the last action if it made no step."""
        history = self.history
        if self._known != (known := (history.position, history.events)):
            last = history.turns[-1]
            fruitless = last.is_action and last.after == last.before == history.position
            self._known, self.index = known, (last if fruitless else self.step.turn).events[-1]
        self._load()

    def show_event(self, index: int) -> None:
        """Show any event of the session, until the position or the log next changes."""
        self._known, self.index = (self.history.position, self.history.events), index
        if self.is_mounted:
            self._load()

    def action_scrub(self, by: int) -> None:
        events = self.workspace.turn_of(self.index).events
        self.show_event(min(events[-1], max(events[0], self.index + by)))

    def action_end(self, way: int) -> None:
        self.action_scrub(way * self.history.events)

    def action_skip(self, way: int) -> None:
        if (at := self._at()) is not None and self.frames:
            events = self.frames.events
            ahead = range(at + way, len(events) if way > 0 else -1, way)
            self.action_scrub(next((i for i in ahead if events[i].tag != events[at].tag), at) - at)

    def action_other(self, way: int) -> None:
        solves = [turn.events for turn in self.history.turns[::way] if turn.is_action]
        further = (events for events in solves if self.index not in events and (events[0] - self.index) * way > 0)
        if events := next(further, None):
            self.show_event(events[-1])

    def action_cycle(self) -> None:
        names = self._pane_names()
        self.action_pane(names[(names.index(self._pane_shown()) + 1) % len(names)])

    def action_pane(self, name: str) -> None:
        self.pane = name
        self._arrange()

    def action_pan(self, across: int, down: int) -> None:
        pane = self._tableau if self._tableau.display else self.query_one("#pool")
        pane.scroll_relative(across * COLUMN, down, animate=False, immediate=True)

    def on_resize(self) -> None:
        self._arrange()

    def on_pointed(self, event: Pointed) -> None:
        event.stop()
        if event.clicked and self.frames and self._timeline.is_mouse_over:
            self.show_event(
                self.frames.turn.events[event_under(event.cell.x, len(self.frames.events), self._timeline.size.width)]
            )

    def on_tree_node_highlighted(self, event: Tree.NodeHighlighted[Node]) -> None:
        if event.node.data and self.frame and self.frame.forest is self._branches.forest and self.frame.forest:
            self._say("#why", text("Deriving the node's relaxation…", "$quiet"))
            derive = partial(self._derive, self.frame, self.frame.forest, event.node.data)
            self._deriving = self.run_worker(derive, group="node", exclusive=True, thread=True)

    def _at(self) -> int | None:
        """Return where the wanted event is among the frames, or None if they are another turn's."""
        return (
            self.index - self.frames.turn.events.start
            if self.frames and self.index in self.frames.turn.events
            else None
        )

    def _load(self) -> None:
        """Build the wanted frame. Only one is built at a time, so a key held down skips those that it outruns."""
        self._show_place()
        if not self._busy:
            self._busy = True
            self.workers.cancel_group(self, "node")
            self._deriving = None
            self.run_worker(partial(self._build, self.index, self.exact), group="frame", thread=True)

    def _build(self, index: int, exact: bool) -> None:
        then: Callable[[], None]
        try:
            turn = self.workspace.turn_of(index)
            frames = self.frames if self.frames and self.frames.turn is turn else self.workspace.frames(turn)
            frame = frames.frame(index - turn.events.start)
            cells = Cells(frame.now.labelled, frame.before.labelled, exact) if frame.now.labelled else None
            then = partial(self._show, frames, frame, cells)
        except ParetrailError as error:
            then = partial(self._show_failure, str(error))
        self.call_later(self._built, (index, exact), then)

    def _built(self, asked: tuple[int, bool], then: Callable[[], None]) -> None:
        self._busy = False
        then()
        if asked != (self.index, self.exact):
            self._load()

    def _derive(self, frame: Frame, forest: Forest, node: Node) -> None:
        worker, steps = get_current_worker(), relaxation(frame.now.state, forest, node)
        try:
            while not worker.is_cancelled:
                next(steps)
        except StopIteration as end:
            cells = Cells(end.value.labelled, None, self.exact) if end.value.labelled else None
            self.call_later(self._show_node, worker, end.value.words, cells)

    def _show_node(self, asker: Worker[None], words: str, cells: Cells | None) -> None:
        if asker is self._deriving:
            self._say("#why", text(words))
            self._tableau.show(cells)
            self._arrange()

    def _show(self, frames: Frames, frame: Frame, cells: Cells | None) -> None:
        self.frames, self.frame = frames, frame
        self._show_place()
        self._tableau.show(cells)
        self._branches.show(frame.forest)
        self._pool.show(pool_lines(frame.now, frame.before, self.exact))
        self._say("#caveat", text(frame.now.caveat))
        old, new = (bounds_words(found.state, self.exact) for found in (frame.before, frame.now))
        self._say("#bounds", Content("   ").join(text(words, "" if words in old else "bold $kept") for words in new))
        units = text(f" {words} ") if (words := units_words(frame.now.state)) else None
        self.query_one("#bounds").tooltip = self.query_one("#lower").border_title = units
        self._figure.redraw()
        self._arrange()

    def _show_failure(self, words: str) -> None:
        self.frames = self.frame = None
        self._tableau.show(None)
        self._pool.show([])
        for where in ("#place", "#bounds", "#caveat"):
            self._say(where, Content())
        self._say("#why", text(words.replace("\n", " "), "$worse"))
        self._timeline.redraw()
        self._arrange()

    def _show_place(self) -> None:
        if self.frames and (at := self._at()) is not None:
            turn = self.frames.turn
            place = f" · {_whose(turn)} · {turn.stamp.method} · event {self.index:,}"
            self._say(
                "#place",
                Content.assemble(
                    (f"{at + 1:,}/{len(turn.events):,} ", "$here"), text(turn.stamp.command, "bold"), (place, "$quiet")
                ),
            )
            self._say("#why", text(self.frames.words(at)))
            self._timeline.redraw()

    def _say(self, where: str, content: Content) -> None:
        self.query_one(where, Static).update(content)

    def _is_roomy(self) -> bool:
        return self.size.width >= _ROOMY[0] and self.size.height >= _ROOMY[1]

    def _pane_names(self) -> list[str]:
        frame = self.frame
        names = ["all", "tableau", "cuts"] if self._is_roomy() else ["tableau", "cuts"]
        if frame and frame.planes:
            names.append("picture")
        if frame and frame.forest:
            names.append("tree")
        return names

    def _pane_shown(self) -> str:
        names = self._pane_names()
        return self.pane if self.pane in names else names[0]

    def _arrange(self) -> None:
        pane, names, every = self._pane_shown(), self._pane_names(), self._pane_shown() == "all"
        tree = "tree" in names and (every or pane == "tree")
        tableau = every or pane == "tableau" or (tree and self.size.width >= _ROOMY[0])
        shown = {
            "#upper": "picture" in names and (every or pane == "picture"),
            "#lower": pane != "picture",
            "Branches": tree,
            "TableauView": tableau and self._tableau.cells is not None,
            "#caveat": tableau and self._tableau.cells is None,
            "#pool": pane == "cuts" or (every and not tree),
        }
        focused = self.has_focus_within
        for where, display in shown.items():
            self.query_one(where).display = display
        self.set_class(self._is_roomy(), "roomy")
        self.set_class(every, "both")
        self.set_class(pane == "picture" and self.size.height < _CRAMPED, "cramped")
        if focused:
            (self._branches if tree else self).focus(scroll_visible=False)
        links = [
            Content.styled(name, "bold underline $plain")
            if name == pane
            else Content.from_markup(f"[@click=pane('{name}')]{name}[/]")
            for name in names
        ]
        self._say("#panes", Content("  ").join(links))

    def _draw_timeline(self, canvas: Canvas) -> None:
        if self.frames and (at := self._at()) is not None:
            draw_timeline(canvas, self.frames.events, at, self.ink)

    def _draw_figure(self, canvas: Canvas) -> None:
        if self.frame:
            draw_figure(canvas, self.frame, self.ink)


def _whose(turn: Turn) -> str:
    return f"step {turn.after}" if turn.made_step else "no step"
