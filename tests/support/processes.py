"""The installed `paretrail`, as a real process."""

import ctypes
import json
import os
import subprocess
import sys
from decimal import Decimal

PROGRAM = [sys.executable, "-m", "paretrail"]


def paretrail(*arguments, **options):
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 240, "input": ""} | options
    return subprocess.run([*PROGRAM, *map(str, arguments)], check=False, **options)


def started(*arguments, **options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], encoding="utf-8", **pipes | options)


def json_lines(text):
    return [json.loads(line, parse_float=Decimal) for line in text.splitlines()]


def obey_permissions():
    """For `preexec_fn`: makes files' modes bind the child even when the tests run as root."""
    if os.geteuid() == 0:
        drop_capability, override_modes = 24, 1
        assert ctypes.CDLL(None).prctl(drop_capability, override_modes) == 0
