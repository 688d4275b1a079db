"""Runs suites, and reads their medians."""

import csv
import json
import statistics
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

# The plan of a large query is one long field.
csv.field_size_limit(sys.maxsize)


@dataclass
class Run:
    samples: list[dict[str, str]]
    openings: dict[str, dict[str, str]]
    manifest: dict[str, Any]

    @cached_property
    def cells(self) -> dict[tuple[str, str, str], list[dict[str, str]]]:
        cells = defaultdict(list)
        for sample in self.samples:
            cells[sample["dataset"], sample["engine"], sample["query"]].append(sample)
        return cells

    def queries(self) -> list[str]:
        return list(dict.fromkeys(sample["query"] for sample in self.samples))

    def groups(self, name_of: Callable[[dict[str, Any]], str | None]) -> dict[str, list[str]]:
        """The queries, by a name that their records give."""
        groups: dict[str, list[str]] = {}
        for task in self.manifest["experiment"]["tasks"]:
            if name := name_of(task):
                groups.setdefault(name, []).append(task["name"])
        return groups

    def seconds(self, engine: str, query: str) -> float | None:
        """The median on the last data set. Of the failures, only a timeout on the clock has one."""
        samples = self.cells[self.samples[-1]["dataset"], engine, query]
        statuses = {sample["status"] for sample in samples}
        if self.has_timeout(engine, query):
            return float(self.manifest["experiment"]["settings"]["timeout_ns"]) / 1e9
        if statuses != {"ok"}:
            return None
        return statistics.median(int(sample["total_ns"]) for sample in samples) / 1e9

    def failures(self) -> str:
        failed = Counter((s["engine"], s["status"]) for s in self.samples if s["status"] != "ok")
        counts = [f"`{engine}` {count} {status}" for (engine, status), count in failed.items()]
        return ", ".join(counts) or "none"

    def net_seconds(self, engine: str, query: str) -> float | None:
        """A server's time is without that of an empty query, but at least a quarter of the whole."""
        seconds = self.seconds(engine, query)
        if seconds is None or "empty_query" not in self.openings[engine]["phases_ns"]:
            return seconds
        return max(seconds / 4, seconds - self.opening_seconds(engine, "empty_query"))

    def best(self, engines: list[str], query: str) -> float | None:
        times = (self.net_seconds(engine, query) for engine in engines if engine in self.openings)
        return min(filter(None, times), default=None)

    def has_timeout(self, engine: str, query: str) -> bool:
        samples = self.cells[self.samples[-1]["dataset"], engine, query]
        return any((s["status"], s["stage"]) == ("timeout", "timing") for s in samples)

    def opening_seconds(self, engine: str, phase: str) -> float:
        phases = dict(pair.split("=") for pair in self.openings[engine]["phases_ns"].split(";"))
        return float(phases[phase]) / 1e9


@dataclass
class Bench:
    program: Path
    folder: Path

    def call(self, *arguments: str | Path) -> None:
        subprocess.run([self.program, *arguments], stdout=sys.stderr, check=True)

    def run(self, name: str, **keys: Any) -> Run:
        """Measures a suite with these keys, or reads it if the folder holds it already."""
        suite = self.folder / f"{name}.yaml"
        defaults = {"answers": "count", "verify": "rows", "threads": 2, "memory": "12GB"}
        suite.write_text(json.dumps(defaults | {"timeout": "10s"} | keys))
        return self.run_file(suite)

    def can_run(self, suite: Path, *options: str | Path) -> bool:
        command = [self.program, "run", suite, "--dry-run", *options]
        return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0

    def run_file(self, suite: Path, *options: str | Path, suffix: str = "") -> Run:
        out = self.folder / (suite.stem + suffix)
        self.call("run", suite, "--out", out, *options)

        def table(file: str) -> list[dict[str, str]]:
            with (out / file).open(newline="") as lines:
                return list(csv.DictReader(lines))

        openings = {row["engine"]: row for row in table("openings.csv")}
        return Run(table("measurements.csv"), openings, json.loads((out / "run.json").read_text()))
