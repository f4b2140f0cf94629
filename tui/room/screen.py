"""The decision room: one session, with everything that can be done to it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical
from textual.content import Content
from textual.events import Resize

from paretrail import CommandError
from paretrail.api.choosing.bars import bars
from paretrail.api.commands.table import COMMANDS, USAGE
from paretrail.api.session import Session
from paretrail.api.text.wording import listed
from paretrail.api.views.outcomes import standing
from paretrail.api.workspace.feedback import is_fresh
from paretrail.api.workspace.lines import check_can_ask_here, command_on, improve_by
from paretrail.tui.asking.prompts import QUESTIONS
from paretrail.tui.choosing.compare import CompareTab
from paretrail.tui.choosing.exporting import export_report, export_workbook
from paretrail.tui.committee.dialogs import ASKERS
from paretrail.tui.committee.tab import CommitteeTab
from paretrail.tui.editor.tab import ModelTab
from paretrail.tui.room import help as room_help
from paretrail.tui.room.aim import AimDialog
from paretrail.tui.room.command_line import CommandLine
from paretrail.tui.room.controller import Controller
from paretrail.tui.room.details import Details
from paretrail.tui.room.edges import WRITING, heading, keys
from paretrail.tui.room.objectives import Objectives
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.room.remarks import invitation, number_keys
from paretrail.tui.room.require import condition_prompt
from paretrail.tui.room.requirements import Requirements
from paretrail.tui.room.runner import Command
from paretrail.tui.room.tabs import TABS
from paretrail.tui.room.trail import Trail, step_finder
from paretrail.tui.view import View, text
from paretrail.tui.widgets.dialogs import Prompt, explained
from paretrail.tui.widgets.edges import Edge
from paretrail.tui.widgets.palette import Offer
from paretrail.tui.widgets.tab_panel import TabPanel, reveal
from paretrail.tui.words import prose

_WIDE = 120
_STRIDES = (5, 20, 0, 1)  # in per cent, in the order of the key; 0 is the next better plan
_METHODS = {"tree": "the exact tree search", "cuts": "the paper's cutting planes", "highs": "HiGHS"}


class Room(Controller):
    HELP, COMMAND_HELP = room_help.HELP, USAGE
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "improve(0)", key_display="1-9", tooltip="Explore: Improve the objective with that number"),
        *(Binding(str(key), f"improve({key - 1})") for key in range(2, 10)),
        Binding("s", "stride", tooltip="Explore: Change the stride: next plan, or 1%, 5% or 20% of the range"),
        Binding("h", "hold", tooltip="Explore: Hold an objective, so that it gets no worse, or let it go"),
        Binding("a", "aim", tooltip="Explore: Aim at the values that you would like"),
        Binding("r", "require", tooltip="Explore: Require something of every plan"),
        Binding("Y", "why_not", tooltip="Ask: Why not…? What a condition costs, or what rules it out"),
        Binding("m", "do('misses')", tooltip="Ask: Near misses: what would cost the least to bring in"),
        Binding("equals_sign", "ask('core')", tooltip="Ask: What is certain? What is in every good plan, or none"),
        Binding("d", "ask('alternatives')", tooltip="Ask: What else? Different plans that are about as good"),
        Binding("percent_sign", "ask('stress')", tooltip="Ask: Stress: what if costs, or other figures, rise?"),
        Binding("u", "do('undo')", tooltip="Trail: Undo: go back a step"),
        Binding("U", "do('redo')", tooltip="Trail: Redo: go forward again"),
        Binding("t", "trail", tooltip="Trail: Walk the trail with the arrows"),
        Binding("slash", "find", tooltip="Trail: Search the steps, their names and notes"),
        Binding("b", "write('branch')", tooltip="Trail: Name the branch that goes on from here"),
        Binding("n", "write('note')", tooltip="Decide: Add a note to this step"),
        Binding("k", "keep", tooltip="Decide: Keep this plan on the shortlist, or drop it"),
        Binding("K", "write('keep')", tooltip="Decide: Keep this plan under a name"),
        Binding("c", "write('choose')", tooltip="Decide: Choose this plan, and say why"),
        Binding("L", "compare", tooltip="Decide: Compare the shortlist, side by side"),
        Binding("B", "report(True)", tooltip="Papers: Write the brief: a report of two pages, for a board"),
        Binding("R", "report(False)", tooltip="Papers: Write the full report"),
        Binding("O", "workbook", tooltip="Papers: Export the workbook, with this plan in it"),
        Binding("A", "meet('as')", tooltip="Committee: Speak as another member"),
        Binding("W", "meet('wish')", tooltip="Committee: Record the speaker's wish"),
        Binding("C", "compromise", tooltip="Committee: Find the fairest compromise between the wishes"),
        Binding("V", "meet('vote')", tooltip="Committee: Vote for or against this plan"),
        Binding("S", "meet('sign')", tooltip="Committee: Sign everything so far with an SSH key"),
        Binding("e", "exact", tooltip="View: Show exact numbers, or rounded ones"),
        Binding("E", "details", tooltip="View: Details of this step, the model and the solver"),
        Binding("right_square_bracket", "turn(1)", tooltip="View: Next tab"),
        Binding("left_square_bracket", "turn(-1)", tooltip="View: Previous tab"),
        Binding("z", "zoom", tooltip="View: Zoom the tab to the whole screen, or back"),
        Binding("escape", "escape", tooltip="Solve: Stop the solve under way"),
        Binding("greater_than_sign", "go_on", tooltip="Solve: Continue a solve that was stopped"),
        Binding("exclamation_mark", "method('highs')"),
        Binding("colon", "command", tooltip="Session: Type a command"),
        Binding("ctrl+o", "leave", tooltip="Session: Close it, and go to the home screen"),
        Binding("q", "app.quit"),
    ]

    def __init__(
        self, session: Session, method: str = "", news: Sequence[str] = (), first: Sequence[Command] = ()
    ) -> None:
        super().__init__(session, method, news)
        fresh = is_fresh(self.history) and not session.read_only
        self._first = first or (["aim ideal"] if fresh else [])
        self.stride = _STRIDES[0]
        self.held: set[str] = set()
        self._picking_hold = False
        self.objectives, self.trail = Objectives(session, classes="panel"), Trail(session, classes="panel")
        self.objectives.held = None if session.read_only else self.held
        self.tabs = TabPanel([tab(session) for tab in TABS], TABS.index(PlanTab) if PlanTab in TABS else 0)
        self._side = Vertical(self.trail, Requirements(session, classes="panel"), id="side")
        self.command_line = CommandLine(session, self._check)
        self._edges = Edge(lambda width: heading(session, self.saving_fails, width)), Edge(self._keys)

    def compose(self) -> ComposeResult:
        yield self._edges[0]
        yield Container(self.objectives, self.tabs, self._side, id="room")
        yield from (self.status, self._edges[1], self.command_line)

    def on_mount(self) -> None:
        self.query_one(Requirements).changed()
        self.tabs.active.enter()
        self.call_later(self._begin)

    def on_resize(self, event: Resize) -> None:
        """Give the trail the whole height if there is room, and otherwise the objectives the whole width."""
        self.set_class(event.size.width >= _WIDE, "wide")

    def _begin(self) -> None:
        for command in self._first:
            self.do(command)
        if not self._first:
            self.greet(invitation(self.history))

    def redraw(self) -> None:
        self.objectives.held = None if self.session.read_only else self.held
        super().redraw()
        self.tabs.show_keys()
        for edge in self._edges:
            edge.redraw()
        if self.focused is not None and not all(node.display for node in self.focused.ancestors_with_self):
            self.tabs.active.enter()

    def likely_commands(self) -> list[str]:
        state = self.history.here.state
        return [self._improve(name) for name in list(state.model.objective_at)[:9]] if state.plan is not None else []

    def offers(self) -> Iterator[Offer]:
        if not self.session.read_only:
            for i, name in enumerate(self._names):
                key = str(i + 1) if i < 9 else ""
                yield Offer("Explore", f"Improve {name}", partial(self._pick, i, False), key)
                yield Offer(
                    "Explore", f"{'Let go of' if name in self.held else 'Hold'} {name}", partial(self._pick, i, True)
                )
            yield Offer("Explore", "Aim at the best of everything", partial(self.do, "aim ideal"))
            for command in COMMANDS.values():
                if command.offer is not None:
                    begun = command.verb if command.argument == "none" else f"{command.verb} "
                    yield Offer(*command.offer, partial(self.action_command, begun))
            for method, words in _METHODS.items():
                if method != self.session.method:
                    yield Offer("Solve", f"Change the method to {words}", partial(self.use_method, method))
        for i, tab in enumerate(self.tabs.tabs):
            if tab.is_wanted:
                yield Offer("View", f"Show the tab {tab.TITLE}", partial(self.tabs.action_show, i))
        yield Offer("Session", "Save a copy elsewhere, and go on there", partial(self.ask_for_file, self._do_if))

    def applies(self, action: str) -> bool:
        """Say whether the palette should offer an action. The keys themselves always answer, if only to say why not."""
        name, here = action.partition("(")[0], self.history.here
        only_when = {
            "improve(0)": False,  # each objective has an offer of its own
            "hold": False,
            "escape": self.runner.job is not None,
            "go_on": here.state.proof == "none" or here.number in self.history.unfinished,
            "do('misses')": not self.session.read_only,
            "do('undo')": here.parent is not None,
            "do('redo')": self.history.redo_step is not None,
        }
        return only_when.get(action, True) and not (self.session.read_only and name in WRITING)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self._picking_hold and action not in ("improve", "escape", "hold"):
            self._stop_picking()
        return True

    def on_descendant_focus(self) -> None:
        self._edges[1].redraw()

    def on_objectives_clicked(self, message: Objectives.Clicked) -> None:
        self._pick(message.index, message.hold)

    def on_command_line_closed(self, message: CommandLine.Closed) -> None:
        if self.focused is None or self.command_line in self.focused.ancestors:
            self.tabs.active.enter()
        self._do_if(message.command or None)

    def action_do(self, command: str) -> None:
        self.do(command)

    def action_improve(self, index: int) -> None:
        hold, self._picking_hold = self._picking_hold, False
        if index < len(self._names):
            self._pick(index, hold)
        else:
            self.status.say(text(f"There are only {len(self._names)} objectives.", "$kept"))

    def action_hold(self) -> None:
        if self._picking_hold:
            self._stop_picking()
        elif self._may_write():
            self._picking_hold = True
            self.status.say(prose(f"Hold which objective, or let go of which? Press {number_keys(len(self._names))}."))

    def action_stride(self) -> None:
        self.stride = _STRIDES[(_STRIDES.index(self.stride) + 1) % len(_STRIDES)]
        words = (
            f"gains at least {self.stride}% of the objective's range" if self.stride else "gives the next better plan"
        )
        self.status.say(text(f"A number key now {words}.", "$quiet"))
        self._edges[1].refresh()
        self.think_again()

    def action_aim(self) -> None:
        if self._may_write():
            self.app.push_screen(AimDialog(bars(self.history, self.history.here)), self._do_if)

    def action_require(self) -> None:
        if self._may_write():
            prompt = condition_prompt(self.history, "Require", "A condition that every plan must meet from now on")
            self.app.push_screen(prompt, lambda typed: self._do_if(typed and f"require {typed}"))

    def action_why_not(self) -> None:
        if self._may_ask():
            purpose = "See the nearest plan that meets a condition, or what forbids it. Type one"
            prompt = condition_prompt(self.history, "Why not…", purpose)
            self.app.push_screen(prompt, lambda typed: self._do_if(typed and f"why not {typed}"))

    def action_ask(self, verb: str) -> None:
        if self._may_ask():
            QUESTIONS[verb](self.app, self.history, self._do_if)

    def show_alternatives(self) -> None:
        self.action_compare()

    def action_compare(self) -> None:
        for tab in self.query(CompareTab):
            reveal(tab)

    def action_report(self, brief: bool) -> None:
        self.run_worker(export_report(self.app, self.session, brief), "papers")

    def action_workbook(self) -> None:
        if self.history.here.state.plan is None:
            self.status.say(prose("There is no plan yet. `a` aims at one.", "$kept"))
        else:
            self.run_worker(export_workbook(self.app, self.session, self.history.position), "papers")

    def action_keep(self) -> None:
        self.do(lambda: "drop" if self.history.position in self.history.kept else "keep")

    def action_write(self, verb: str, caveat: str = "") -> None:
        """Ask for a command's text. A `caveat` is on the plan that it will be about, if that is yet to be reached."""

        def command(typed: str) -> str:
            return command_on(verb, typed)

        def check(typed: str) -> None:
            if not typed:
                raise CommandError("type something, or press esc")
            self._check(command(typed))

        if self._may_write():
            (title, explanation), state = room_help.QUESTIONS[verb], self.history.here.state
            if not caveat and verb in ("keep", "choose") and state.proof == "none":
                caveat = standing(state, go_on=None)
            prompt = Prompt(title, f"{explanation}\n\n{caveat}".rstrip(), check=check)
            self.app.push_screen(prompt, lambda typed: self._do_if(typed and command(typed)))

    def action_meet(self, verb: str) -> None:
        async def ask() -> None:
            try:
                self._do_if(await ASKERS[verb](self.app, self.session))
            except CommandError as error:
                self.status.say(explained(error, " "))

        def once_it_is_known_who_speaks() -> None:
            self.run_worker(ask(), "meeting")

        if self._may_write():
            self.do(once_it_is_known_who_speaks)

    def action_compromise(self) -> None:
        def show_the_committee() -> None:
            if self.history.here.state.own_plans:
                for tab in self.query(CommitteeTab):
                    reveal(tab)

        self.do("compromise")
        self.do(show_the_committee)

    def action_go_on(self) -> None:
        self.do("continue")

    def action_method(self, method: str) -> None:
        if self.runner.job is not None and self.session.method != method:
            self.use_method(method)

    def action_escape(self) -> None:
        if self._picking_hold:
            self._stop_picking()
        elif self.runner.job is not None:
            self.stop()
        else:
            self.remove_class("zoomed")
            self.tabs.active.enter()

    def action_trail(self) -> None:
        self.remove_class("zoomed")
        self.trail.catch_up()
        (self.tabs.active if self.trail.has_focus_within else self.trail).enter()

    def action_find(self) -> None:
        self.app.push_screen(step_finder(self.history), lambda step: None if step is None else self.do(f"goto {step}"))

    def action_exact(self) -> None:
        exact = not self.objectives.exact
        for view in self.query(View):
            view.exact = exact
        self.redraw()
        self.status.say(
            prose(f"Numbers are {'exact' if exact else 'rounded for reading'}. `E` shows every detail.", "$quiet")
        )

    def action_details(self) -> None:
        self.app.push_screen(Details(self.session, self.method))

    def action_turn(self, by: int) -> None:
        self.tabs.turn(by)

    def action_zoom(self) -> None:
        self.toggle_class("zoomed")
        self.tabs.active.enter()

    def action_command(self, begun: str = "") -> None:
        self.command_line.open(begun)

    @property
    def _names(self) -> list[str]:
        return list(self.history.here.state.model.objective_at)

    def _improve(self, name: str) -> str:
        held = tuple(other for other in self._names if other in self.held and other != name)
        return improve_by(name, self.stride, held)

    def _pick(self, index: int, hold: bool) -> None:
        name = self._names[index]
        if not hold:
            self.do(self._improve(name))
            return
        self.held ^= {name}
        held = listed(other for other in self._names if other in self.held)
        self.status.say(text(f"A number key now leaves {held} no worse." if held else "Nothing is held.", "$quiet"))
        self.objectives.changed()
        self.think_again()

    def _stop_picking(self) -> None:
        self._picking_hold = False
        self.status.say(Content())

    def _do_if(self, command: Command | None) -> None:
        if command:
            self.do(command)

    def _may_write(self) -> bool:
        if self.session.read_only:
            self.status.say(prose("The session is open read-only. `ctrl+p` can save a copy to go on in.", "$kept"))
        return not self.session.read_only

    def _may_ask(self) -> bool:
        try:
            if self.runner.job is None:
                check_can_ask_here(self.history)
        except CommandError as error:
            self.status.say(explained(error, " "))
            return False
        return self._may_write()

    def _check(self, command: str) -> None:
        """Raise at a command's obvious faults.

        While others wait, nothing is checked, as it is not known where this one will start.
        """
        if self.runner.job is None:
            self.workspace.check(command)

    def _keys(self, width: int) -> tuple[Content, Content]:
        is_typing = isinstance(self.tabs.active, ModelTab) and self.tabs.active.has_focus_within
        return keys(self.session, self.stride, is_typing, width)

    def action_leave(self) -> None:
        def leave() -> None:
            self.close()
            self.dismiss()

        self.app.unless_unsaved(leave)

    def action_offer(self, word: str) -> None:
        self.app.action_palette(word)
