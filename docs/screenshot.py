"""Makes docs/screenshot.svg from a real session: `python -m docs.screenshot`.

Lines and bars are drawn as shapes, and each word has its place and length, so it looks right in any fixed-width font.
"""

import argparse
import asyncio
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.cells import cell_len
from rich.style import Style
from textual.strip import Strip

from paretrail.tui.theme import DARK
from tests.support.screens import press, room, session_on

COMMANDS = (
    *("aim ideal", "improve npv by 20%", "keep growth", "improve npv by 20%", "note too few jobs", "goto 1"),
    *("improve co2 by 20%", "keep green", "improve jobs by 5% holding co2", "goto 1", "improve jobs by 20%"),
    *("improve npv by 5% holding jobs", "improve npv by 20%", "undo", "require toll_bridge = 1"),
    *("note promised last year", "improve npv by 5% holding jobs", "keep balanced"),
)
KEYS = "h", "2", "3"
SIZE = 128, 32

_WIDTH, _HEIGHT, _MARGIN = 9, 19, 12  # of a cell, and around the screen
_FAMILY = "ui-monospace, 'SF Mono', Menlo, 'DejaVu Sans Mono', Consolas, monospace"
_FONT_SIZE = 14.95  # most of these advance by 0.602 of it, which is a cell: not every renderer obeys textLength
_PIECE = re.compile(r"[!-~]+|.")  # a word, or one sign, which may come from a font of another width
_STROKES = {
    "─": "m0 9.5h9",
    "│": "m4.5 0v19",
    "├": "m4.5 0v19m0-9.5h4.5",
    "┤": "m4.5 0v19m0-9.5h-4.5",
    "┬": "m0 9.5h9m-4.5 0v9.5",
    "┴": "m0 9.5h9m-4.5 0v-9.5",
    "└": "m4.5 0v9.5h4.5",
    "╭": "m4.5 19v-5q0-4.5 4.5-4.5",
    "╮": "m4.5 19v-5q0-4.5-4.5-4.5",
    "╰": "m4.5 0v5q0 4.5 4.5 4.5",
    "╯": "m4.5 0v5q0 4.5-4.5 4.5",
}
_BLOCKS = "▁▂▃▄▅▆▇█"


def svg(strips: Sequence[Strip]) -> str:
    grounds: dict[str, str] = defaultdict(str)
    fills: dict[str, str] = defaultdict(str)
    strokes: dict[str, str] = defaultdict(str)
    texts = []
    for row, strip in enumerate(strips):
        column, y = 0, row * _HEIGHT
        for words, style, _ in strip.apply_style(Style(color=DARK.foreground, bgcolor=DARK.background)):
            ink, ground = style.color.get_truecolor().hex, style.bgcolor.get_truecolor().hex
            ink, ground = (ground, ink) if style.reverse else (ink, ground)
            if ground != DARK.background:
                grounds[ground] += _box(column * _WIDTH, y, cell_len(words) * _WIDTH, _HEIGHT)
            for piece in _PIECE.findall(words):
                x, column = column * _WIDTH, column + cell_len(piece)
                if piece in _STROKES:
                    strokes[ink] += f"M{x} {y}{_STROKES[piece]}"
                elif piece in _BLOCKS:
                    height = round(_HEIGHT * (_BLOCKS.index(piece) + 1) / 8)
                    fills[ink] += _box(x, y + _HEIGHT - height, _WIDTH, height)
                elif piece == "━":
                    fills[ink] += _box(x, y + 8, _WIDTH, 3)
                elif piece != " ":
                    texts.append(_text(piece, x, y, ink, style))
    return "\n".join(_page([*_paths("fill", grounds), *_paths("fill", fills), *_paths("stroke", strokes), *texts]))


def _text(piece: str, x: int, y: int, ink: str, style: Style) -> str:
    """With a single x: some renderers read only the first of a list."""
    width = cell_len(piece) * _WIDTH
    place = f'x="{x}" textLength="{width}"' if len(piece) > 1 else f'x="{x + width / 2}" text-anchor="middle"'
    bold, italic = ' font-weight="bold"' * bool(style.bold), ' font-style="italic"' * bool(style.italic)
    return f'<text {place} y="{y + 14}" fill="{ink}"{bold}{italic}>{escape(piece)}</text>'


def _box(x: int, y: int, width: int, height: int) -> str:
    return f"M{x} {y}h{width}v{height}h-{width}z"


def _paths(paint: str, shapes: dict[str, str]) -> list[str]:
    return [f'<path {paint}="{colour}" d="{path}"/>' for colour, path in shapes.items()]


def _page(parts: list[str]) -> Iterator[str]:
    width, height = SIZE[0] * _WIDTH + 2 * _MARGIN, SIZE[1] * _HEIGHT + 2 * _MARGIN
    yield f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">'
    yield "<title>paretrail on the portfolio example</title>"
    yield f'<rect width="{width}" height="{height}" rx="10" fill="{DARK.background}"/>'
    font = f'font-family="{_FAMILY}" font-size="{_FONT_SIZE}"'
    yield f'<g transform="translate({_MARGIN} {_MARGIN})" fill="none" {font}>'
    yield from parts
    yield "</g></svg>\n"


async def taken(folder: Path) -> str:
    async with room(session_on("portfolio", *COMMANDS, path=folder / "portfolio.trail"), size=SIZE) as pilot:
        pilot.app.theme = DARK.name
        await press(pilot, *KEYS)
        return svg(pilot.app.screen._compositor.render_strips())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=Path(__file__).with_suffix(".svg"))
    file = parser.parse_args().file
    with TemporaryDirectory() as folder:
        os.environ["PARETRAIL_HOME"] = folder
        file.write_text(asyncio.run(taken(Path(folder))), encoding="utf-8")


if __name__ == "__main__":
    main()
