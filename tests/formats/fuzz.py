"""Feeds damaged files to one reader. Anything but a model or a ReadError is a fault.

    NUMBA_BOUNDSCHECK=1 python -m tests.formats.fuzz mps 600 [--seed 1]

A fault's input is left in the folder that is printed at the start.
"""

import argparse
import bz2
import faulthandler
import gzip
import itertools
import lzma
import random
import re
import shutil
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import solver
from tests.formats.helpers import CASES, DIGITS, SAMPLES, WRITTEN, assert_same, packed_example, packed_text

PARSERS = ["mps", "packed", "lp", "csc"]
HANG_SECONDS = 120
INSERTS = [
    *(bytes([code]) for code in b" \t\n\r\0\x1a\x1f\x85\xa0\xff$*\\#:;,.+-<>=[]^()'\"/01"),
    *(word.encode() for word in ["é", "∞", "≤", "\u2003", "\u2028", "\u0663", "\ufeff", "9" * 400, " " * 70]),
    *b"nan inf -inf 1e308 -1e308 1e999 1e20 -1e30 1e-400 -1 0.5 2147483648 1D5 2e1".split(),
    *b"NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME LAZYCONS N E UP FR BV MI".split(),
    *b"'MARKER' 'INTORG' 'SOSORG' wood~upper min st bounds free general binary end sos -> \\* *\\".split(),
    *b"x[a-b] abs(x) ===== VERSION: 1.00000000000000000000000000000e+00".split(),
]


def damaged(content, rng):
    """`content` after a few edits of its bytes, words or lines."""
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        pieces = re.findall(rng.choice([rb"(?s).", rb"\s+|\S+", rb"\s+|\S+", rb".*\n|.+"]), content) or [b""]
        k, other = rng.randrange(len(pieces)), rng.choice(pieces)
        new = rng.choice([other, other, rng.choice(INSERTS), rng.choice(INSERTS), rng.randbytes(1)])
        pieces[k] = rng.choice([b"", new, new, new + pieces[k], pieces[k] * rng.randint(2, 40)])
        content = b"".join(pieces)
    return content


def damaged_packed(rng):
    """Mostly with valid checksums, which would otherwise stop every edit at the door."""
    counts, lines = packed_example()
    if rng.random() < 0.2:
        return damaged(packed_text(counts, lines).encode(), rng)
    if rng.random() < 0.3:
        counts[rng.randrange(len(counts))] = rng.choice([0, 1, 2, 3, 5, 9, 100, 10**12])
    for _ in range(rng.randint(0, 3)):
        k = rng.randrange(len(lines))
        at, digits = (
            rng.randint(0, len(lines[k])),
            "".join(rng.choices(DIGITS, k=rng.choice([0, 1, 1, 2, 14]))),
        )
        lines[k] = lines[k][:at] + digits + lines[k][at + rng.randint(0, 2) :]
    if rng.random() < 0.2:
        lines = damaged("\n".join(lines).encode(), rng).decode("ascii", "ignore").split("\n")
    return packed_text(counts, lines).encode()


def inputs(parser, rng):
    folders = SAMPLES, WRITTEN, CASES
    seeds = [path.read_bytes() for folder in folders for path in sorted(folder.glob(f"*.{parser}"))]
    while True:
        content = (
            damaged_packed(rng)
            if parser == "packed"
            else damaged(rng.choice([seeds[0], rng.choice(seeds)]), rng)
        )
        if rng.random() < 0.03:
            wrap = rng.choice(
                [
                    gzip.compress,
                    bz2.compress,
                    lzma.compress,
                    lambda text: text.decode("latin-1").encode("utf-16"),
                ]
            )
            content = rng.choice([wrap(content), damaged(wrap(content), rng)])
        yield content


def trials(parser, seed, folder):
    """Read damaged files without end, and tell each outcome. Some models are written and read again."""
    rng, path = random.Random(seed), folder / "input"
    formats = [None, None, parser, *(["fixed-mps", "free-mps"] if parser == "mps" else [])]
    for content in inputs(parser, rng):
        path.write_bytes(content)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", UserWarning)
            try:
                problem = solver.read(path, format=rng.choice(formats))
            except solver.ReadError:
                problem = None
            if problem and rng.random() < 0.2:
                solver.write(problem, folder / "output", format=rng.choice(["mps", "lp", "csc"]))
                assert_same(solver.read(folder / "output"), problem)
        yield "models" if problem else "refusals"


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("parser", choices=PARSERS)
    arguments.add_argument("seconds", type=float)
    arguments.add_argument("--seed", type=int, default=0)
    options = arguments.parse_args()
    folder, outcomes = Path(tempfile.mkdtemp(prefix="fuzz-")), Counter()
    print(f"Fuzzing {options.parser} with seed {options.seed} in {folder}", flush=True)
    endless = trials(options.parser, options.seed, folder)
    outcomes.update(itertools.islice(endless, 100))  # compiling does not count as fuzzing
    end, cpu = time.monotonic() + options.seconds, time.process_time()
    faulthandler.enable()
    for outcome in itertools.takewhile(lambda _: time.monotonic() < end, endless):
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        outcomes[outcome] += 1
    faulthandler.cancel_dump_traceback_later()
    shutil.rmtree(folder)
    print(f"No fault in {options.seconds:g} s ({time.process_time() - cpu:.0f} s of CPU): {dict(outcomes)}")


if __name__ == "__main__":
    main()
