"""Opens the zip archive of an xlsx workbook and scans its XML parts, within the limits on size."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from xml.parsers import expat

from paretrail.engine.errors import ModelError
from paretrail.storage.limits import MAX_BYTES, MAX_CELL_LENGTH, MAX_NESTING, MAX_PACKING, too_large

Attributes = dict[str, str]
WORKBOOK = "xl/workbook.xml"
MAX_FORMULA = 8192  # Excel allows no more characters.

_FORMATS = {
    **{str(number): "date" for number in (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))},
    **dict.fromkeys(("9", "10"), "percent"),
}
_DAMAGE = (zipfile.BadZipFile, expat.ExpatError, zlib.error, EOFError, LookupError, ValueError, RuntimeError, OSError)


@contextmanager
def opened(data: bytes, file: str) -> Iterator["Archive"]:
    """Open a workbook. Whatever shows it to be damaged, while it is open, is raised as a ModelError."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield Archive(archive, file, len(data))
    except _DAMAGE:
        raise ModelError("the workbook is damaged or cut short", file, "Save it again, as xlsx or CSV.") from None


class Archive:
    def __init__(self, archive: zipfile.ZipFile, file: str, size: int) -> None:
        self.zip, self.file, self._names = archive, file, set(archive.namelist())
        if sum(part.file_size for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))) > MAX_BYTES:
            raise too_large("the unpacked workbook", file)
        if WORKBOOK not in self._names:
            raise ModelError("this archive is not an xlsx workbook", file, "Unpack it, or save it as xlsx or CSV.")
        self._unpacked, self._most_unpacked = 0, MAX_PACKING * size + 2**20
        links = self.links(WORKBOOK)
        self.parts = {key: part for key, _, part in links}
        self._kinds = {kind: part for _, kind, part in links if part in self._names}
        self.contents = self.elements(WORKBOOK)
        self.asks_to_recalculate = any(is_set(calc, "fullCalcOnLoad") for calc in self.contents.get("calcPr", []))

    def check_size(self) -> None:
        """Raise ModelError unless every part, pictures too, can be unpacked within the limit."""
        if sum(part.file_size for part in self.zip.infolist()) > MAX_BYTES:
            raise too_large("the unpacked workbook", self.file)

    def links(self, part: str) -> list[tuple[str, str, str]]:
        """List the key, the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listing = f"{folder}/_rels/{name}.rels"
        links = self.elements(listing).get("Relationship", []) if listing in self._names else []
        targets = (posixpath.normpath(posixpath.join(f"/{folder}", link["Target"]))[1:] for link in links)
        return [(link["Id"], link["Type"].rpartition("/")[2], to) for link, to in zip(links, targets, strict=True)]

    def scan(self, part: str, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]) -> None:
        """Calls `start` with each element's name and attributes, and `end` with its name and text."""
        self._unpacked += self.zip.getinfo(part).file_size
        if self._unpacked > MAX_BYTES:
            raise too_large("the unpacked workbook", self.file)
        if self._unpacked > self._most_unpacked:
            cause = f"the workbook unpacks to more than the limit of {MAX_PACKING} times its size"
            raise ModelError(cause, self.file, "Save it again in a spreadsheet, or as CSV.")
        pieces: list[str] = []
        depth = 0

        def began(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > MAX_NESTING:
                raise ModelError(f"the workbook is nested more than {MAX_NESTING} deep", self.file, "Save it again.")
            pieces.clear()
            start(local(name) if ":" in name else name, attributes)

        def closed(name: str) -> None:
            nonlocal depth
            depth -= 1
            end(local(name) if ":" in name else name, "".join(pieces))
            pieces.clear()

        def refuse(*_: object) -> None:
            raise ValueError("no workbook declares entities")

        parser = expat.ParserCreate()
        parser.buffer_text, parser.StartDoctypeDeclHandler, parser.CharacterDataHandler = True, refuse, pieces.append
        parser.StartElementHandler, parser.EndElementHandler = began, closed
        with self.zip.open(part) as stream:
            # Large pieces keep the parser from reading a long tag again for each small one.
            while piece := stream.read(2**22):
                parser.Parse(piece)
            parser.Parse(b"", True)

    def text(self, raw: str, place: Callable[[], str]) -> str:
        """Read the text of a cell, in which `_x000D_` stands for the character with that code."""
        if len(raw) > MAX_CELL_LENGTH:
            cause = f"a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters"
            raise ModelError(cause, place(), f"Shorten the text that starts {raw[:40]!r}.")
        if "_x" in raw:
            units = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), raw)
            raw = units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return raw

    def elements(self, part: str) -> dict[str, list[Attributes]]:
        """Give the attributes of each element of a part, by the element's name."""
        found: dict[str, list[Attributes]] = {}

        def start(name: str, attributes: Attributes) -> None:
            if name == "cellXfs":
                found["xf"] = []
            found.setdefault(name, []).append({local(key): value for key, value in attributes.items()})

        self.scan(part, start, lambda *_: None)
        return found

    @cached_property
    def strings(self) -> list[str]:
        """The texts that the sheets' cells share."""
        strings: list[str] = []
        runs: list[str] = []

        def end(name: str, text: str) -> None:
            if name == "t":
                runs.append(text)
            elif name == "rPh":
                runs.pop()  # a guide to pronunciation, not part of the text
            elif name == "si":
                strings.append(self.text("".join(runs), lambda: self.file))
                runs.clear()

        if part := self._kinds.get("sharedStrings"):
            self.scan(part, lambda *_: None, end)
        return strings

    @cached_property
    def styles(self) -> dict[str, str]:
        """Say whether each style shows a number as a "date", a "percent", "scaled" to thousands, or as it is."""
        found, kinds = self.elements(self._kinds["styles"]) if "styles" in self._kinds else {}, dict(_FORMATS)
        for custom in reversed(found.get("numFmt", [])):
            code = re.sub(r'"[^"]*"|\[[^\]\[]*\]|[\\_*].|general', "", custom["formatCode"].lower())
            dated = re.search("[dmyhs]", code) and not re.search("[#?]|^[^s]*0", code)
            scaled = "scaled" if re.search("[0#],(?![0#?])", code) else ""
            kinds[custom["numFmtId"]] = "date" if dated else "percent" if "%" in code else scaled
        return {str(i): kinds.get(style.get("numFmtId", ""), "") for i, style in enumerate(found.get("xf", []))}


def is_set(attributes: Attributes, name: str) -> bool:
    return attributes.get(name) in ("1", "true")


def local(name: str) -> str:
    """Give an XML name without its prefix."""
    return name.rpartition(":")[2]
