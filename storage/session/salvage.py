"""Finds the batches in a file that SQLite refuses, by reading its pages directly.

SQLite gives up on a file that is cut short, or whose header or upper tree is damaged, although the leaves that hold
the batches may be whole. The hash chain tells a true batch from debris, so nothing here needs to be trusted.
The layout is that of https://www.sqlite.org/fileformat2.html, sections 1.6 and 2.1.
"""

from collections.abc import Iterator
from contextlib import suppress

from paretrail.storage.session.trail_file import START, link

_PAGE_SIZE = 4096  # SQLite's default, for when the header is lost
_TABLE_LEAF = 13
_EFFORT = 4  # times the file's size may be read, however its pages point at each other


def sound_batches(data: bytes) -> Iterator[bytes]:
    """Yield the bodies of batches 0, 1, 2, … for as long as the chain holds."""
    stated = int.from_bytes(data[16:18])
    size = 65536 if stated == 1 else stated if stated >= 512 and stated.bit_count() == 1 else _PAGE_SIZE
    cells = _cells(data, size)
    if 0 not in cells:
        size = _PAGE_SIZE
        cells = _cells(data, size)
    previous, number, effort = START, 0, _EFFORT * len(data)
    while True:
        for start, length in cells.get(number, ()):
            if (effort := effort - length) < 0:
                return
            body, stored = _columns(_payload(data, size, start, length))
            if link(previous, body) == stored:
                yield body
                previous, number = stored, number + 1
                break
        else:
            return


def _cells(data: bytes, size: int) -> dict[int, list[tuple[int, int]]]:
    """Find, for each row number, where the payloads that claim it start, and their lengths."""
    cells: dict[int, list[tuple[int, int]]] = {}
    for page in range(size, len(data), size):
        if data[page] != _TABLE_LEAF:
            continue
        for i in range(min(int.from_bytes(data[page + 3 : page + 5]), size // 40)):  # a batch's hash alone is 32 bytes
            with suppress(IndexError):
                length, at = _varint(data, page + int.from_bytes(data[page + 8 + 2 * i : page + 10 + 2 * i]))
                number, at = _varint(data, at)
                if length <= len(data):
                    cells.setdefault(number, []).append((at, length))
    return cells


def _payload(data: bytes, size: int, start: int, length: int) -> bytes:
    """Read a cell's payload. A long one goes on in a chain of overflow pages."""
    most, least = size - 35, (size - 12) * 32 // 255 - 23
    local = least + (length - least) % (size - 4)
    local = length if length <= most else local if local <= most else least
    parts, pointer = [data[start : start + local]], start + local
    for _ in range((length - local) // (size - 4) + (length > local)):
        pointer = (int.from_bytes(data[pointer : pointer + 4]) - 1) * size
        parts.append(data[pointer + 4 : pointer + size])
    return b"".join(parts)[:length]


def _columns(record: bytes) -> tuple[bytes, bytes]:
    """Split a batch's record into its body and its hash. They follow a header that starts with its own length."""
    return (record[record[0] : -len(START)], record[-len(START) :]) if record else (b"", b"")


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for i in range(at, at + 8):
        value = value << 7 | data[i] & 127
        if data[i] < 128:
            return value, i + 1
    return value << 8 | data[at + 8], at + 9
