#!/usr/bin/env python3
"""How evenly `--shard` splits each NFF scene of a folder, and what splitting costs.

Balance is the slowest shard's rays over the mean. Overhead is what a shard takes beyond its share of
the unsharded render's tracing: starting, loading, hashing, dealing tiles and writing its part. All
times are of whole processes on one thread, and need GNU time.
"""
import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

from timing import Command, build_release, measure


def report(command: Command, folder: Path) -> dict:
    return json.loads(subprocess.run([*map(str, command), "--json"], cwd=folder, check=True, capture_output=True).stdout)


def rays(line: dict) -> int:
    return sum(line["rays"][kind] for kind in ("eye", "reflect", "refract", "shadow"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nff", type=Path, help="a folder of scenes")
    parser.add_argument("--shards", type=int, default=16)
    parser.add_argument("--runs", type=int, default=5, help="0 counts rays, and times nothing")
    parser.add_argument("--binary", type=Path, help="default: a fresh release build")
    parser.add_argument("--size", help="WxH, in place of each scene's own")
    parser.add_argument("--samples", type=int, help="in place of each scene's own")
    args = parser.parse_args()
    scenes = sorted(args.nff.resolve().glob("*.nff"))
    if not scenes:
        parser.error(f"there are no .nff files in {args.nff}")
    binary = args.binary.resolve() if args.binary else build_release()
    options = [f"--{flag}={value}" for flag, value in (("size", args.size), ("samples", args.samples), ("threads", 1)) if value]

    columns = ["scene", "balance"] + (["unsharded ms", "slowest shard ms", "overhead ms", "merge ms"] if args.runs else [])
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    for scene in scenes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            whole = [binary, scene, *options, "-o", "whole.png"]
            shards = {f"{k}.png": [binary, scene, *options, f"--shard={k}/{args.shards}", "-o", f"{k}.png"] for k in range(1, args.shards + 1)}
            merge = [binary, "merge", "--quiet", "--threads=1", *shards, "-o", "merged.png"]

            tracing = statistics.median(report(whole, folder)["seconds"]["render"] for _ in range(args.runs or 1))
            counts = [rays(report(shard, folder)) for shard in shards.values()]
            subprocess.run(merge, cwd=folder, check=True)
            if (folder / "merged.png").read_bytes() != (folder / "whole.png").read_bytes():
                raise SystemExit(f"{scene.name}: the merged image differs")
            row = [scene.stem, f"{max(counts) / statistics.mean(counts):.3f}"]
            if args.runs:
                results = measure({"whole": whole, **shards, "merge": merge}, folder, args.runs)
                each = [results[part].seconds for part in shards]
                seconds = results["whole"].seconds, max(each), statistics.mean(each) - tracing / args.shards, results["merge"].seconds
                row += [f"{1000 * value:.1f}" for value in seconds]
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
