"""A layer under SQLite, as in its own tests, that fails a chosen write, sync, truncation or deletion of real files."""

import _sqlite3
import ctypes
from contextlib import contextmanager
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_int, c_int64, c_void_p
from dataclasses import dataclass

IO_ERROR, DISK_FULL = 10, 13

_OPEN = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_int, c_void_p)
_DELETE = CFUNCTYPE(c_int, c_void_p, c_void_p, c_int)
_FILE_METHODS = {
    3: CFUNCTYPE(c_int, c_void_p, c_void_p, c_int, c_int64),  # xWrite
    4: CFUNCTYPE(c_int, c_void_p, c_int64),  # xTruncate
    5: CFUNCTYPE(c_int, c_void_p, c_int),  # xSync
}


class _Vfs(ctypes.Structure):
    _fields_ = (
        ("sizes", c_int * 3),
        ("next", c_void_p),
        ("name", c_char_p),
        ("data", c_void_p),
        ("open", c_void_p),
        ("delete", c_void_p),
        ("others", c_void_p * 14),
    )


@dataclass
class Disk:
    until_fault: int | None = None
    """How many operations succeed first."""
    code: int = IO_ERROR
    lasting: bool = False
    faults: int = 0

    def guard(self, kind, address):
        def operation(*arguments):
            if self.until_fault is not None:
                self.until_fault -= 1
                if self.until_fault == -1 or (self.until_fault < 0 and self.lasting):
                    self.faults += 1
                    return self.code
            return kind(address)(*arguments)

        return _address(kind(operation))


_kept_alive = []


def _address(thing):
    _kept_alive.append(thing)
    return ctypes.cast(thing, c_void_p).value


@contextmanager
def faulty_disk():
    """Connections opened inside it go through the Disk that it gives."""
    library, disk, tables = ctypes.CDLL(getattr(_sqlite3, "__file__", None)), Disk(), {}
    library.sqlite3_vfs_find.restype = POINTER(_Vfs)
    real = library.sqlite3_vfs_find(None)

    def open_file(_, name, file, flags, result):
        code = _OPEN(real.contents.open)(real, name, file, flags, result)
        methods = c_void_p.from_address(file)
        if methods.value and methods.value not in tables:
            table = (c_void_p * 19).from_buffer_copy(ctypes.string_at(methods.value, 19 * ctypes.sizeof(c_void_p)))
            for slot, kind in _FILE_METHODS.items():
                table[slot] = disk.guard(kind, table[slot])
            tables[methods.value] = _address(table)
        methods.value = tables.get(methods.value)
        return code

    layer = _Vfs.from_buffer_copy(real.contents)
    layer.name, layer.open, layer.delete = b"faulty", _address(_OPEN(open_file)), disk.guard(_DELETE, layer.delete)
    _kept_alive.append(layer)
    library.sqlite3_vfs_register(ctypes.byref(layer), 1)
    try:
        yield disk
    finally:
        library.sqlite3_vfs_register(real, 1)
        library.sqlite3_vfs_unregister(ctypes.byref(layer))
