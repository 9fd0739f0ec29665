"""Runs a program under limits, and measures it."""

from __future__ import annotations

import os
import resource
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

MEMORY_BYTES = 6 << 30
BUILT = Path(__file__).resolve().parents[2] / "target/release/mhpda2smt"


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    megabytes: float
    timed_out: bool

    @property
    def answer(self) -> str:
        """A solver's verdict. After an error message no verdict counts."""
        if self.timed_out:
            return "timeout"
        first = self.output.split("\n", 1)[0].strip()
        return first if first in ("sat", "unsat", "unknown") else "error"


def memory_limit() -> int:
    """A `ulimit -v` of the caller cannot be raised."""
    given = resource.getrlimit(resource.RLIMIT_AS)[0]
    return MEMORY_BYTES if given == resource.RLIM_INFINITY else min(given, MEMORY_BYTES)


def run(command: Sequence[str | Path], limit: float, folder: Path | None = None) -> Run:
    """Wall-clock time. The whole process group ends at the limit."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

        def end() -> None:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        with suppress(ProcessLookupError):
            resource.prlimit(child.pid, resource.RLIMIT_AS, (memory_limit(),) * 2)
        timer = threading.Timer(limit, end)
        timer.start()
        try:
            _, child.returncode, usage = os.wait4(child.pid, 0)
        finally:
            timer.cancel()
            end()
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read().decode(errors="replace")
    return Run(text, min(seconds, limit), usage.ru_maxrss / 1024, seconds >= limit)


def solver(name: str) -> str:
    """The executable that MHPDA2SMT_Z3 and its like name, or the one on PATH."""
    program = {"yices": "yices-smt2"}.get(name, name)
    found = os.environ.get(f"MHPDA2SMT_{name.upper()}") or shutil.which(program)
    if found is None:
        raise SystemExit(f"{program} was not found; set MHPDA2SMT_{name.upper()}")
    return found


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(titles: Sequence[str]) -> None:
    print()
    print_row(titles)
    print_row("---" for _ in titles)
