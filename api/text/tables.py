"""Rows of text as a table, for a terminal or a notebook. Users' text is made safe here, and nowhere else."""

from collections.abc import Iterable, Sequence
from html import escape
from unicodedata import combining, east_asian_width

from paretrail.api.text.wording import printable

# Without these classes a notebook reads "$5 to $6" as mathematics.
_PLAIN = "tex2jax_ignore mathjax_ignore"


def text_table(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """Return indented lines. The first `left` columns are aligned left, and the rest right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(text_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        room = " " * (widths[column] - text_width(cell))
        return cell + room if column < left else room + cell

    return ["  " + "  ".join(padded(*pair) for pair in enumerate(row)).rstrip() for row in cells]


def text_width(text: str) -> int:
    """Count the cells that a text takes in a terminal."""
    return sum(0 if combining(letter) else 1 + (east_asian_width(letter) in "WF") for letter in text)


def html_table(rows: Sequence[Sequence[str]], title: str = "", notes: Iterable[str] = (), left: int = 1) -> str:
    """Return the same table as HTML, with its first row as the heading."""

    def line(row: Sequence[str], tag: str) -> str:
        sides = ["left" if column < left else "right" for column in range(len(row))]
        cells = (
            f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for side, cell in zip(sides, row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    heading, *body = rows
    parts = [
        f"<p><strong>{_text(title)}</strong></p>" if title else "",
        f"<table><thead>{line(heading, 'th')}</thead><tbody>{''.join(line(row, 'td') for row in body)}</tbody></table>",
        *(f"<p>{_text(note)}</p>" for note in notes),
    ]
    return f'<div class="{_PLAIN}">{"".join(parts)}</div>'


def _text(text: str) -> str:
    return escape(printable(text))
