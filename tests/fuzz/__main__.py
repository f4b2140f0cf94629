"""The fuzzer's long run: one case for each combination of paths in turn, seed after seed, until the time is up."""

import argparse
import faulthandler
import os
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from pathlib import Path

from fuzz.harness import combinations, name_of, run_case
from paretrail.api.solving.compiling import load_kernels

from support.mixed import TooLarge

COMMANDS = 8
HANG_SECONDS = 120
ROUNDS_TO_TAKE_ALL = 100
"""After this many seeds, a combination that has never been taken fails the run."""


def main():
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("--seconds", type=float, default=900)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--only", default="", help="run the combinations whose name contains this")
    options = parser.parse_args()
    chosen = [paths for paths in combinations() if options.only in name_of(paths)]
    if not chosen:
        parser.error(f"no combination's name contains {options.only!r}")
    load_kernels()
    deadline, taken, failures, unjudged, rounds = time.monotonic() + options.seconds, Counter(), 0, 0, 0
    while not rounds or time.monotonic() < deadline:
        seed, rounds = options.seed + rounds, rounds + 1
        for paths in chosen:
            try:
                taken[name_of(paths)] += run_alone(paths, seed)
            except TooLarge:
                unjudged += 1
            except Exception:
                failures += 1
                print(f"FAILED: {options_for(paths, seed)}\n{traceback.format_exc()}", flush=True)
    print(f"{rounds * len(chosen)} cases, of which {taken.total()} took all their paths and {failures} failed")
    print(f"{unjudged} were given up as too large for the oracle")
    if missed := [name for name in map(name_of, chosen) if not taken[name]]:
        print(f"Never taken: {'; '.join(missed)}")
    return 1 if failures or (missed and rounds >= ROUNDS_TO_TAKE_ALL) else 0


def run_alone(paths, seed):
    """Run a case in a folder of its own. If it hangs, name it, show where, and end the run."""
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
    alarm = threading.Timer(HANG_SECONDS - 1, lambda: print(f"HANGS: {options_for(paths, seed)}", flush=True))
    alarm.start()
    if sys.stderr.isatty():
        print(f"seed {seed}: {name_of(paths)}\033[K", end="\r", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PARETRAIL_HOME"] = folder
        try:
            return run_case(paths, seed, Path(folder) / "case.trail", COMMANDS)
        finally:
            alarm.cancel()


def options_for(paths, seed):
    return f'--seconds 0 --seed {seed} --only "{name_of(paths)}"'


if __name__ == "__main__":
    sys.exit(main())
