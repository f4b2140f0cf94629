"""Tables for notebooks. Every piece of text is escaped here, and nowhere else."""

from collections.abc import Iterable, Sequence
from html import escape

from paretrail.api.text.wording import printable

# Without these classes a notebook reads "$5 to $6" as mathematics.
_PLAIN = "tex2jax_ignore mathjax_ignore"


def html_table(rows: Sequence[Sequence[str]], title: str = "", notes: Iterable[str] = (), left: int = 1) -> str:
    """The first row is the heading. The first `left` columns are aligned left, and the rest right."""

    def line(row: Sequence[str], tag: str) -> str:
        sides = ["left" if column < left else "right" for column in range(len(row))]
        cells = (
            f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for side, cell in zip(sides, row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    heading, *body = rows
    parts = [
        *[f"<p><strong>{_text(title)}</strong></p>"] * bool(title),
        f"<table><thead>{line(heading, 'th')}</thead><tbody>{''.join(line(row, 'td') for row in body)}</tbody></table>",
        *(f"<p>{_text(note)}</p>" for note in notes),
    ]
    return f'<div class="{_PLAIN}">{"".join(parts)}</div>'


def _text(text: str) -> str:
    return escape(printable(text))
