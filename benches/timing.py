"""Runs whole processes side by side, for the benchmark scripts."""
import statistics
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
Command = Sequence[str | int | Path]


class Result(NamedTuple):
    seconds: float
    megabytes: float
    ratio: float
    """Its time over the first command's in the same round."""


def build_release() -> Path:
    subprocess.run(["cargo", "build", "--quiet", "--release", "--bins", "--examples"], cwd=ROOT, check=True)
    return ROOT / "target" / "release" / "raytrace"


def run(command: Command, folder: Path) -> tuple[float, float]:
    """Seconds and peak megabytes. GNU time measures the memory, or the child would inherit ours."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", *map(str, command)], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6


def measure(commands: Mapping[str, Command], folder: Path, runs: int) -> dict[str, Result]:
    """Medians over interleaved rounds."""
    rounds = [[run(command, folder) for command in commands.values()] for _ in range(runs)]
    return {
        who: Result(
            statistics.median(round[index][0] for round in rounds),
            statistics.median(round[index][1] for round in rounds),
            statistics.median(round[index][0] / round[0][0] for round in rounds),
        )
        for index, who in enumerate(commands)
    }
