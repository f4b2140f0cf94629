"""The Solver tab, driven by keys and by mouse."""

import re
from fractions import Fraction

import pytest

from paretrail import Session
from paretrail.api.session import store_of
from paretrail.storage.session.codec import pack, unpack
from paretrail.tui.solver import tableau
from paretrail.tui.solver.branches import Branches
from paretrail.tui.solver.tab import SolverTab
from paretrail.tui.widgets.tab_panel import reveal

from support.choosing import EIGHT, knapsack, long_name
from support.models import CASES
from support.screens import (
    LARGE,
    SMALL,
    assert_snapshot,
    click,
    enter,
    piloted,
    press,
    room,
    send,
    session_on,
    settle,
    shown,
    until,
)
from support.sessions import bodies, paper_session, rechain

TO_THE_CUTS = ("home", *["pagedown"] * 6)


def example(*commands):
    return session_on("paper-example", "aim 6 10", *commands)


def tab_of(pilot):
    return pilot.app.screen.query_one(SolverTab)


def tag(tab):
    return tab.frames.events[tab.index - tab.frames.turn.events.start].tag


def words(pilot):
    return " ".join(shown(pilot).split())


def why(tab):
    return str(tab.query_one("#why").content)


@piloted
async def test_the_papers_example_is_read_event_by_event():
    session = example()
    head = session.head
    async with room(session, SolverTab) as pilot:
        tab = tab_of(pilot)
        assert why(tab) == "Proven: no plan beats this one. It took 4 pivots and 3 cuts."
        await press(pilot, *TO_THE_CUTS, "left")
        assert "α 143/42 │ 11/21 10/21 1/14" in words(pilot) and "4 ≤ α ≤ 5" in shown(pilot)
        decisions, criteria = tab.frame.planes
        assert decisions.vertex == (Fraction(55, 14), Fraction(4, 3)) and criteria.reference == (6, 10)
        assert {z for z, efficient in criteria.plans.items() if efficient} == {(0, 9), (1, 7), (3, 6), (4, 4)}
        await press(pilot, "right", "right", "right")
        assert "+cut 3a9e broken α - x2 ≥ 3" in words(pilot) and "▸s[cut 3a9e] ! -13/14" in words(pilot)
        assert len(tab.frame.planes[0].cuts) == 3
        await press(pilot, "right")
        assert "▸s[z1]" in shown(pilot) and "▾s[cut 3a9e]" in shown(pilot)
        await press(pilot, "end", "left")
        assert "×cut cbd5 gone" in words(pilot) and tab.frame.planes[0].vertex == (4, 1)
        await press(pilot, "right", "right")
        assert tag(tab) == "proved"
    assert session.head == head


@piloted
async def test_it_follows_the_session_and_shows_a_solve_that_made_no_step():
    async with room(example(), SolverTab, SMALL) as pilot:
        tab = tab_of(pilot)
        await enter(pilot, ":improve z1")
        await enter(pilot, ":improve z1")
        assert why(tab) == "z1 is already at its best. It took 1 pivot."
        await press(pilot, "left")
        assert "π = 1" in shown(pilot) and tab.frame.now.state.reference == (13, 10)
        await press(pilot, "u")
        assert tab.frames.turn.after == 1
        seen = []
        for key in ",,....":
            await press(pilot, key)
            seen.append(tag(tab))
        assert seen == ["ready", "ready", "proved", "proved", "already_best", "already_best"]


@piloted
async def test_the_mouse_scrubs_and_picks_a_pane():
    async with room(example(), SolverTab, SMALL) as pilot:
        tab = tab_of(pilot)
        line = tab.query_one("#timeline")
        await pilot.click(line, offset=(line.render_line(0).text.index("+"), 0))
        await settle(pilot)
        assert why(tab).startswith("α is not whole") and "143/42" in shown(pilot)
        await click(pilot, "cuts  picture")
        assert "+cut cbd5 broken α ≥ 4" in words(pilot) and "143/42" not in shown(pilot)
        await click(pilot, "picture")
        assert "x1 →" in shown(pilot) and "↑z2" in shown(pilot)
        await press(pilot, "v")
        assert tab.pane == "tableau"


@piloted
async def test_a_held_key_ends_on_the_right_frame_and_the_new_row_is_in_sight():
    async with room(example(), SolverTab, SMALL) as pilot:
        send(pilot, "home", *["right"] * 9)
        await settle(pilot)
        assert len(tab_of(pilot).frame.now.cuts) == 3
        await until(pilot, lambda: "▸s[cut 3a9e]" in shown(pilot))
        assert "α 143/42" in words(pilot)


@pytest.mark.parametrize("size", [(70, 24), SMALL, LARGE])
@piloted
async def test_every_column_of_a_wide_tableau_can_be_reached(size):
    async with room(session_on(knapsack("ab", 12), "aim ideal", method="cuts"), SolverTab, size) as pilot:
        tab, seen = tab_of(pilot), set()
        await press(pilot, *TO_THE_CUTS, "e")
        for _ in range(14):
            seen.update(re.findall(r"s\[.*?]|\S+", tab.query_one(tableau.TableauView).render_line(0).text))
            await press(pilot, "plus")
        assert seen >= {"value", *tab.frame.now.labelled.headings} and "≈" not in shown(pilot)


@piloted
async def test_a_node_of_the_tree_shows_its_own_relaxation():
    async with room(session_on(knapsack("abc", 24), "aim ideal"), SolverTab) as pilot:
        tab = tab_of(pilot)
        tree, alphas = tab.query_one(Branches), {}
        for _ in range(min(8, tree.last_line)):
            await press(pilot, "down")
            node = tree.cursor_node.data
            assert why(tab).startswith(f"Node {node.index}, at depth {node.depth}, was ")
            if "has α" in why(tab):
                alphas[node] = Fraction(
                    tab.query_one(tableau.TableauView).cells.values.cells[1][0].strip("≈").replace(",", "")
                )
        roots = [alpha for node, alpha in alphas.items() if node.parent is None]
        assert roots and min(alphas.values()) == min(roots) < max(alphas.values())
        assert min(roots) <= tab.frame.now.state.solver_state.bounds.alpha_upper
        await press(pilot, "home")
        assert not tree.display and tab.has_focus


@piloted
async def test_thousands_of_columns_are_not_written_and_names_stay_text(monkeypatch):
    written, entry = [], tableau.narrow_fraction
    monkeypatch.setattr(tableau, "narrow_fraction", lambda *given: written.append(given) or entry(*given))
    async with room(session_on(knapsack(EIGHT, 2500, long_name), "aim ideal"), SolverTab) as pilot:
        tab = tab_of(pilot)
        await press(pilot, "v")
        assert len(tab.frame.now.labelled.headings) == 2501 > len(written) > 0
        assert "z[[b]雇用[/b]]" in shown(pilot) and "\x1b" not in shown(pilot)
        assert f"α = {tab.frame.now.state.solver_state.bounds.alpha_upper:,} " in shown(pilot)


@pytest.mark.parametrize("method", ["cuts", "tree", "highs"])
@piloted
async def test_it_copes_with_any_method_any_outcome_and_no_room(method):
    commands = ("aim ideal", "require x1 >= 99", "note hello")
    async with room(session_on("paper-example", *commands, method=method), SolverTab, SMALL) as pilot:
        for size in ((30, 12), (200, 9), LARGE):
            await pilot.resize_terminal(*size)
            await press(pilot, ",", "home", "v", "pagedown", "down", "plus", "v", "end")
        await press(pilot, ".", ".")
        assert why(tab_of(pilot)).startswith("Infeasible")


@piloted
async def test_a_hand_over_is_marked_and_explained(monkeypatch):
    monkeypatch.setattr("paretrail.engine.cuts.rounds.MAX_CUTS", 2)
    async with room(session_on(CASES / "portfolio.lp", "aim ideal", method="cuts"), SolverTab) as pilot:
        await click(pilot, "»")
        assert why(tab_of(pilot)).startswith("This action has spent its budget of cuts, so the tree search finishes")


@piloted
async def test_a_damaged_trace_is_reported(tmp_path):
    with paper_session(path := tmp_path / "a.trail", "aim 6 10", "improve z1", "goto 1") as session:
        batch = store_of(session).step(2).turn.batches[-1]
    saved = bodies(path)
    # A run of trace events is a count and its bytes, which opening a session does not read.
    items = [
        (item[0], item[1][:-1]) if isinstance(item[0], int) and isinstance(item[1], bytes) else item
        for item in unpack(saved[batch])
    ]
    rechain(path, [*saved[:batch], pack(items), *saved[batch + 1 :]])
    async with room(Session.open(path), SolverTab) as pilot:
        tab = tab_of(pilot)
        await press(pilot, ".")
        assert tab.frame is None and "recover" in why(tab)
        await press(pilot, ",")
        assert tag(tab) == "proved"


SOLVES = {
    "two": (example, [*TO_THE_CUTS, "right", "right"], ["v", "v"]),
    "many": (lambda: session_on(knapsack("abc", 14), "aim ideal", method="cuts"), [*TO_THE_CUTS, "pagedown"], []),
    "tree": (lambda: session_on(knapsack("abc", 16), "aim ideal"), [], ["v", "v"]),
}


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("name", SOLVES)
@piloted
async def test_snapshots(name, size):
    make, keys, when_small = SOLVES[name]
    async with room(make(), size=size, light=name == "many") as pilot:
        reveal(tab := tab_of(pilot))
        await settle(pilot)
        await press(pilot, *keys, *when_small * (size == SMALL), *["down"] * 2 * (name == "tree"))
        assert_snapshot(pilot, f"solver-{name}", tab)
