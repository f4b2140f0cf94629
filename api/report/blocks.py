"""What a report is made of, whichever format it is written in. All text in these is plain, and unescaped."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from attrs import frozen

from paretrail.api.views.story import Entry


@frozen
class Paragraph:
    text: str
    tone: str = ""


@frozen
class Heading:
    text: str


@frozen
class Quote:
    text: str
    source: str


@frozen
class Items:
    items: Sequence[str]
    tone: str = ""


@frozen
class Cell:
    text: str
    note: str = ""
    """Said under it, in small."""
    tone: str = ""
    """Of the note, or of the text if there is none."""
    bar: bool = False
    """The text is a percentage, to be drawn too."""


@frozen
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: range = range(0)
    """The columns that are aligned right."""
    tone: str = ""


@frozen
class Chart:
    title: str
    svg: Element


@frozen
class Figure:
    charts: Sequence[Chart]
    caption: str


@frozen
class Timeline:
    entries: Sequence[tuple[Entry, bool]]
    """Each with whether it lies off the path to the choice."""


Block = Paragraph | Heading | Quote | Items | Table | Figure | Timeline


@frozen
class Section:
    title: str
    blocks: Sequence[Block]
    tone: str = ""
