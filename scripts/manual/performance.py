"""The tables that are made from results/perf."""

import json
from pathlib import Path
from typing import Any

from markdown import factor, table

PERF = Path(__file__).parents[2] / "results" / "perf"
BEST = "All: over the best peer"
PEERS = {"virtuoso": "Virtuoso", "duckdb": "DuckDB", "fluree": "Fluree", "oxigraph": "Oxigraph"}
REAL = {
    "wdbench": "WDBench on a sample of Wikidata",
    "lsqb-0.1": "LSQB's q3, q6 and q9",
    "stats": "STATS-CEB",
    "dblp": "Patterns in DBLP",
    "yeast": "Patterns in yeast",
    "features-qudt": "Feature queries on QUDT",
    "features-stats": "Feature queries on STATS",
}
GENERATED = {
    "features-bsbm": "Feature queries on BSBM",
    "features-sales": "Feature queries on sales",
    "bsbm-bi": "BSBM Business Intelligence",
    "bsbm-explore": "BSBM Explore",
    "watdiv": "WatDiv's basic templates",
    "skewed": "A graph with hubs, counting rows",
    "typed": "Sums, ranges and top-k on sales",
}
OTHERS = [
    ("papers-50", "Twelve queries: over the best paper engine", "The best paper engine on each of the twelve queries on LUBM, over `hybrid`"),
    ("own-engines", "hubs: over the best other engine", "The best of six other native engines on each hub query, over `hybrid`"),
    ("own-engines", "twelve: over the best other engine", "The same on the twelve queries on LUBM"),
    ("own-engines", "generated: over the best other engine", "The same on generated queries"),
    ("own-engines", "explore: over the best other engine", "The same on BSBM Explore"),
    ("own-engines", "watdiv: over the best other engine", "The same on WatDiv"),
    ("spellings", "The worst form over the best", "The slowest equivalent form of a heavy query, over the fastest"),
    ("orders", "The worst form over the best", "The slowest of twelve orders of a query on Brick, over the fastest"),
    ("both-ways", "As written, over the edge stored both ways", "LSQB's `knows` in either direction, over an edge that is stored both ways"),
    ("scaling", "Second thread, on queries over 50 ms", "One thread over two, on feature queries of over 50 ms"),
    ("scaling", "Time over that for a tenth of the data", "Feature queries, over their time on a tenth of the data"),
    ("machine-50", "Time over that for a tenth of the data", "The same for the twelve queries on LUBM"),
]  # fmt: skip
STORE = [
    ("peers-50", "Loading N-Triples", "Triples loaded from LUBM's N-Triples, without the indexes that the first opening builds"),
    ("turtle", "Loading Turtle, over the time for N-Triples", "Loading the same triples as Turtle, over that time"),
    ("peers-50", "Store with its value index", "LUBM's store with its dictionary and those indexes"),
    ("peers-50", "Opening the store", "Opening that store"),
    ("machine-50", "q1.1 as terms: time over copying its bytes", "Writing the answer of q1.1, over copying its bytes"),
]  # fmt: skip


def results(part: str) -> dict[str, Any]:
    kept: dict[str, Any] = json.loads((PERF / f"{part}.json").read_text())
    return kept


def part_name(part: str) -> str:
    """A file's name may end in the size of LUBM, which `--only` does not take."""
    return f"`{part.removesuffix('-50')}`"


def mean(summary: dict[str, Any]) -> str:
    return ("> " if summary["capped"] else "") + factor(summary["mean"])


def peers_of(rows: dict[str, Any], prefix: str) -> list[str]:
    return [peer for peer in PEERS if isinstance(rows.get(f"{prefix}Over `{peer}`"), dict)]


def headline() -> str:
    def row(title: str, triples: str, peers: list[str], best: dict[str, Any]) -> list[str]:
        names = ", ".join(PEERS[peer] for peer in peers)
        return [title, triples, f"{best['queries']:,}", names, mean(best), factor(best["least"])]

    lines = []
    for part, title in (REAL | GENERATED).items():
        rows = results(part)
        prefix = "" if BEST in rows else "Sample. "
        lines.append(row(title, rows["Triples"], peers_of(rows, prefix), rows[prefix + BEST]))
    lubm = results("peers-50")
    best = lubm["Twelve queries: over the best peer"]
    title = "The BE-tree paper's queries on LUBM, counting rows"
    lines.append(row(title, lubm["Triples"], peers_of(lubm, "Twelve queries. "), best))
    header = ["Workload", "Triples", "Queries", "Peers", "Geometric mean", "The worst query"]
    return table(header, lines, [1, 2, 4, 5])


def by_peer(workloads: dict[str, str]) -> str:
    def cell(rows: dict[str, Any], peer: str) -> str:
        summary = rows.get(f"Over `{peer}`") or rows.get(f"Sample. Over `{peer}`")
        if not isinstance(summary, dict):
            return ""
        return f"{mean(summary)} ({summary['behind']} of {summary['queries']:,})"

    kept = {part: results(part) for part in workloads}
    peers = [peer for peer in PEERS if any(cell(rows, peer) for rows in kept.values())]
    lines = [
        [workloads[part], f"`{part}`", rows["Queries"], rows["`hybrid`"]]
        + [rows["Queries of `hybrid` that take 1 s or more"]]
        + [cell(rows, peer) for peer in peers]
        for part, rows in kept.items()
    ]
    header = ["Workload", "Part", "Queries", "`hybrid`", "Of 1 s or more"]
    header += [PEERS[peer] for peer in peers]
    return table(header, lines, range(2, len(header)))


def other_ratios() -> str:
    def row(part: str, measure: str, title: str) -> list[str]:
        summary = results(part)[measure]
        ends = [factor(summary[end]) for end in ["least", "most"]]
        return [title, part_name(part), mean(summary), *ends]

    return table(
        ["Ratio", "Part", "Mean", "Least", "Greatest"], (row(*ratio) for ratio in OTHERS), [2, 3, 4]
    )


def store() -> str:
    lines = [[title, part_name(part), results(part)[measure]] for part, measure, title in STORE]
    lines += [
        [measure, "`spilling`", mean(summary)] for measure, summary in results("spilling").items()
    ]
    return table(["Measure", "Part", "Result"], lines)


def passes() -> str:
    lines = []
    for part in ["forms", "spellings", "cycles", "lsqb-0.1"]:
        for measure, summary in results(part).items():
            if name := measure.partition("Over `hybrid:off=")[2]:
                most = ("≥ " if summary["capped"] else "") + factor(summary["most"])
                lines.append([f"`{name}", f"`{part}`", mean(summary), most])
    return table(["Switched off", "Part", "Mean", "Largest gain"], lines, [2, 3])


def blocks() -> dict[str, str]:
    return {
        "headline": headline(),
        "real workloads": by_peer(REAL),
        "generated workloads": by_peer(GENERATED),
        "other ratios": other_ratios(),
        "store": store(),
        "passes": passes(),
    }
