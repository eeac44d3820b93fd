"""Running the command, timing peers, and judging whether two answers agree."""

import json
import os
import subprocess
import time
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

ROOT = Path(__file__).resolve().parent.parent
COMMAND = ROOT / "target" / "release" / "rewild"
CASES = Path(os.environ.get("REWILD_CASES", ROOT.parent / "shared" / "cases"))
# Other work on the machine only ever adds time, so each side gets the best of a few tries.
TRIES = int(os.environ.get("REWILD_TRIES", "3"))
AGREEMENT = 4.5

T = TypeVar("T")


@dataclass
class Run:
    seconds: float
    command: list[str]
    result: dict[str, Any]

    def megabytes(self) -> float:
        # GNU time is a small parent; a child of Python would inherit Python's own peak memory.
        done = subprocess.run(["/usr/bin/time", "--format=%M", *self.command], capture_output=True, check=True)
        return int(done.stderr.split()[-1]) / 1024


def scenario(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text())


def rewild(path: Path, *settings: str, threads: int = 1, instructions: str = "", tries: int = TRIES) -> Run:
    """The whole command, from start to exit."""
    command = [str(COMMAND), "run", str(path), "--json", "--quiet", "--threads", str(threads)]
    command += [f"--set={setting}" for setting in settings]
    environment = {**os.environ, "REWILD_INSTRUCTIONS": instructions}
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True, env=environment, check=True), tries)
    return Run(seconds, command, json.loads(done.stdout)["result"])


def in_library(path: Path, tries: int) -> float:
    """The seconds to read and solve, without starting a process: as a peer is timed."""
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "in_library", "--", str(path), str(tries)]
    return float(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)


def timed(work: Callable[[], T], tries: int = TRIES) -> tuple[float, T]:
    times = []
    for _ in range(tries):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def standard_errors_apart(ours: ArrayLike, theirs: ArrayLike, spread: ArrayLike, counts: tuple[int, int]) -> float:
    """The largest gap between two lists of means. It stops the comparison if they disagree."""
    error = np.asarray(spread) * np.sqrt(1 / counts[0] + 1 / counts[1])
    gap = float(np.max(np.abs(np.subtract(ours, theirs)) / np.maximum(error, 1e-9)))
    require(gap <= AGREEMENT, f"the answers are {gap:.1f} standard errors apart")
    return gap


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"compare: {complaint}")


def heading(columns: Sequence[str]) -> None:
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def duration(seconds: float) -> str:
    unit, size = next((unit, size) for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= size * 0.9995)
    return f"{seconds / size:.3g} {unit}"
