"""Changes some cells in a sheet's XML, and leaves every other byte as it is."""

import re
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape

from paretrail.storage.formats.tables.cells import letters
from paretrail.storage.formats.tables.xlsx import column_number
from paretrail.storage.formats.workbooks.formulas.values import Scalar, is_number

Change = tuple[Scalar, bool]
"""A cell's new value, and whether that is entered in the place of any formula."""


def _element(name: str) -> re.Pattern[str]:
    """Match an element, as its prefix, its attributes and its content."""
    return re.compile(rf"<(\w+:|){name}(?=[\s/>])((?:[^>/]|/(?!>))*+)(?:/>|>(.*?)</\1{name}\s*>)", re.DOTALL)


_DATA, _ROW, _CELL, _FORMULA = map(_element, ("sheetData", "row", "c", "f"))
_POSITION = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_OUTDATED = re.compile(r"""\s(?:r|t|vm|spans)\s*=\s*(?:"[^"]*"|'[^']*')""")
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def patched_sheet(xml: bytes, changes: Mapping[tuple[int, int], Change]) -> bytes:
    """`changes` go by row and column. A cell or a row that is not there is added."""
    text, rows = xml.decode(), dict[int, dict[int, Change]]()
    for (row, column), change in sorted(changes.items()):
        rows.setdefault(row, {})[column] = change
    if (data := _DATA.search(text)) is None:
        raise ValueError("the sheet has no cells")
    prefix, attributes, content = data.groups("")
    body = "".join(_rows(prefix, content, rows))
    # The stated size of a sheet is only a hint, and may now be too small.
    before = re.sub(r"<(?:\w+:)?dimension\s[^>]*/>", "", text[: data.start()])
    return f"{before}<{prefix}sheetData{attributes}>{body}</{prefix}sheetData>{text[data.end() :]}".encode()


def _rows(prefix: str, content: str, changes: dict[int, dict[int, Change]]) -> Iterator[str]:
    present = _numbered(_ROW, content)
    for row in sorted(present.keys() | changes.keys()):
        found = present.get(row)
        if found and row not in changes and _POSITION.search(found[2]):
            yield found[0]
            continue
        attributes, cells = (_OUTDATED.sub("", found[2]), found[3] or "") if found else ("", "")
        cells = "".join(_cells(prefix, cells, row, changes.get(row, {})))
        yield f'<{prefix}row r="{row + 1}"{attributes}>{cells}</{prefix}row>'


def _cells(prefix: str, content: str, row: int, changes: dict[int, Change]) -> Iterator[str]:
    present = _numbered(_CELL, content)
    for column in sorted(present.keys() | changes.keys()):
        found, position = present.get(column), f' r="{letters(column)}{row + 1}"'
        if found and column not in changes:
            at = found.start(2) - found.start()
            yield found[0] if _POSITION.search(found[2]) else found[0][:at] + position + found[0][at:]
            continue
        value, is_entered = changes[column]
        formula = None if is_entered or not found else _FORMULA.search(found[3] or "")
        kind, stored = _stored(prefix, value, is_entered)
        attributes = position + (_OUTDATED.sub("", found[2]) if found else "") + (f' t="{kind}"' if kind else "")
        yield f"<{prefix}c{attributes}>{formula[0] if formula else ''}{stored}</{prefix}c>"


def _numbered(element: re.Pattern[str], content: str) -> dict[int, re.Match[str]]:
    """Give rows or cells by their numbers from 0. One that states none follows the one before."""
    found, number = {}, -1
    for each in element.finditer(content):
        position = _POSITION.search(each[2])
        number = number + 1 if not position else column_number(position[1]) if position[1] else int(position[2]) - 1
        found[number] = each
    return found


def _stored(prefix: str, value: Scalar, is_entered: bool) -> tuple[str, str]:
    """Give a cell's type and its value's element. What we cannot compute has none, so the spreadsheet computes it."""
    if isinstance(value, bool):
        kind, text = "b", str(int(value))
    elif is_number(value):
        kind, text = "", str(value) if type(value) is int else repr(float(value))
    elif isinstance(value, str):
        kind, text = "str", escape(_NOT_XML.sub(" ", value))
    else:
        return "", ""
    if kind == "str" and is_entered:
        return "inlineStr", f"<{prefix}is><{prefix}t>{text}</{prefix}t></{prefix}is>"
    return kind, f"<{prefix}v>{text}</{prefix}v>"
