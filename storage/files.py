"""From a path to bytes and text, and back."""

import codecs
import io
import os
import re
import zlib
from pathlib import Path

from paretrail.engine.errors import ModelError, suggestion
from paretrail.storage.limits import MAX_BYTES, MAX_LINES, too_large

ZIP = b"PK\x03\x04"
SQLITE = b"SQLite format 3\0"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 leaves five bytes undefined, which Latin-1 has.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def load(path: Path) -> bytes:
    """Read a whole file, up to the limit on its size. Raises ModelError."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MAX_BYTES else file.read(size + 1)
            # A read sets aside all the memory that it is asked for, so only a pipe or a growing file gets the limit.
            if len(data) > size:
                data += file.read(MAX_BYTES - size)
    except FileNotFoundError:
        beside = [other.name for other in path.parent.glob("*.*")]
        hint = suggestion(path.name, beside, otherwise="Check its name and folder.")
        raise ModelError("there is no such file", str(path), hint) from None
    except (OSError, ValueError) as error:
        cause = f"the file cannot be read: {getattr(error, 'strerror', error)}"
        raise ModelError(cause, str(path), "Name a file that you may read.") from None
    if max(size, len(data)) > MAX_BYTES:
        raise too_large("the file", str(path))
    return data


def save(path: Path, data: bytes) -> None:
    """Write a file whole or not at all, so that a failure leaves what was there. It never replaces a session."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".paretrail-{os.urandom(6).hex()}.tmp"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)
            return
        if _holds_session(target, data):
            raise ModelError("this file is a session, which is never replaced", str(path), "Choose another name.")
        try:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        hint = "Check that its folder exists and may be written to, and that no other program has it open."
        raise ModelError(f"the file cannot be written: {error.strerror}", str(path), hint) from None


def _holds_session(target: Path, data: bytes) -> bool:
    """Say whether a file is a session, under any name, or a damaged one under a session's name."""
    named_so = target.suffix.lower() == ".trail"
    try:
        with target.open("rb") as file:
            start = file.read(len(SQLITE))
    except FileNotFoundError:
        return False
    except PermissionError:
        return named_so
    return start == SQLITE or (named_so and not data.startswith(start))


def unpack(data: bytes, place: str) -> bytes:
    """Give the content of a gzipped file, or else the same bytes."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip

    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise ModelError("the gzipped file is damaged or cut short", place, "Copy or compress it again.") from None
    if len(content) > MAX_BYTES:
        raise too_large("the unpacked file", place)
    return content


def decode(data: bytes, place: str) -> tuple[str, list[str]]:
    """Give the text, with `\\n` ending each line, and the guesses made."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old .xls workbook, or one that has a password"
        raise ModelError(cause, place, "Save it as xlsx, without a password, or as CSV.")
    encoding, guesses = _encoding(data), []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            cause = f"the file is not valid {encoding.removesuffix('-sig').upper()} at byte {error.start:,}"
            raise ModelError(cause, place, "It may be cut short. Save it again, as UTF-8.") from None
        text = codecs.charmap_decode(data, "strict", _WESTERN)[0]
        guesses.append("The file is not UTF-8, so it is read as Western European (Windows-1252 or Latin-1).")
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        # Fixed-width exports pad a cell with a few; a longer run is a lost block.
        text = re.sub(r'(?<!\0)\0{1,32}+(?=[",;\t\r\n])', "", text)
    if "\0" in text:
        raise ModelError("this is not a text file", place, "Models are read from LP, MPS, MOF.JSON, CSV and xlsx.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise ModelError(f"the file has more than the limit of {MAX_LINES:,} lines", place, "Check that it is a model.")
    if fenced := re.fullmatch(r"(\s*)```\w*(\n.*\n)```\s*", text, re.DOTALL):
        text = fenced[1] + fenced[2]
    return text, guesses


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
