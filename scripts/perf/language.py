"""The ratios on all of SPARQL: the standard workloads and the feature queries."""

from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import sales
from runs import Bench, Run
from summaries import Ratios, Rows, over_virtuoso, quotients, ratios, summary

# Each has about five million triples.
BSBM, WATDIV = "bsbm:14000", "watdiv:46"


def checked(bench: Bench, name: str, **keys: Any) -> Run:
    """With whole answers, which are compared by value since Virtuoso respells numbers."""
    defaults = {"answers": "terms", "verify": "values", "repetitions": 5, "memory": "8GB"}
    return bench.run(name, **(defaults | {"engines": ["hybrid", "virtuoso"]} | keys))


def against_virtuoso(run: Run, sets: dict[str, Callable[[str], bool]]) -> Rows:
    for name, holds in sets.items():
        queries = [query for query in run.queries() if holds(query)]
        values = over_virtuoso(run, queries)
        behind = ", ".join(f"{query} {own:.2f}×" for query, own in values.items() if own < 1)
        yield f"{name}: over Virtuoso, net", f"{summary(values)}; behind on {behind or 'none'}"
        if untimed := [query for query in queries if query not in values]:
            yield f"{name}: without a ratio", ", ".join(untimed)
    yield "Samples without a time", run.failures()


def by_family(values: Ratios) -> str:
    families: dict[str, list[float]] = {}
    for query, ratio in values.items():
        families.setdefault(query.split("-")[0], []).append(ratio)
    means = sorted((geometric_mean(own), family) for family, own in families.items())
    return ", ".join(f"{family} {mean:.1f}×" for mean, family in means)


def features(bench: Bench, name: str, data: str) -> Rows:
    run = checked(bench, f"features-{name}", datasets=data, queries="features", repetitions=3)
    yield from against_virtuoso(run, {"Feature queries": lambda _: True})
    yield "Feature queries: by family", by_family(over_virtuoso(run, run.queries()))


def bsbm(bench: Bench) -> Rows:
    queries = [{"file": own, "instances": 3} for own in ["bsbm-explore", "bsbm-bi"]]
    run = checked(bench, "bsbm", datasets=BSBM, queries=queries, repetitions=3)
    yield from against_virtuoso(
        run, {"Explore": lambda q: q.startswith("explore"), "BI": lambda q: q.startswith("bi")}
    )


def watdiv(bench: Bench) -> Rows:
    queries = [{"file": "watdiv-basic", "instances": 3}]
    run = checked(bench, "watdiv", datasets=WATDIV, queries=queries)
    yield from against_virtuoso(run, {"Basic templates": lambda _: True})


def sp2bench(bench: Bench, data: Path) -> Rows:
    run = checked(bench, "sp2bench", datasets=str(data), queries="sp2bench")
    yield from against_virtuoso(run, {"17 queries": lambda _: True})


def typed(bench: Bench) -> Rows:
    queries = sales.write_queries(bench.folder / "typed-queries", sales.TYPED_QUERIES)
    data, engines = sales.prepare(bench.folder), ["hybrid", "duckdb"]
    run = checked(bench, "typed", datasets=data, queries=queries, engines=engines, repetitions=11)
    yield (
        "Sums, ranges, groups, top-k: over DuckDB",
        summary(ratios(run, ["duckdb"], run.queries())),
    )
    yield "Samples without a time", run.failures()


def alone(bench: Bench, name: str, **keys: Any) -> Run:
    return checked(bench, name, engines="hybrid", verify="rows", **keys)


def scaling(bench: Bench) -> Rows:
    """The feature queries of the whole data also run on a tenth of it."""
    whole, tenth = sales.prepare(bench.folder), sales.prepare(bench.folder, sales.ORDERS // 10)
    queries = bench.folder / "sales-features"
    if not queries.exists():
        bench.call(
            "generate", "queries", "--features", "--data", bench.folder / whole, "--out", queries
        )
    one, two, small = (
        alone(bench, f"scaling-{name}", datasets=data, queries=queries.name, threads=threads)
        for name, data, threads in [("one", whole, 1), ("two", whole, 2), ("tenth", tenth, 2)]
    )
    yield "Second thread, on queries over 50 ms", summary(quotients(one, two, 0.05))
    growth = quotients(two, small)
    steep = ", ".join(f"{query} {own:.0f}×" for query, own in growth.items() if own > 13)
    yield (
        "Time over that for a tenth of the data",
        f"{summary(growth)}; over 13×: {steep or 'none'}",
    )


def spilling(bench: Bench) -> Rows:
    """The limit is a quarter of what the query holds when it has none."""
    for name, text in sales.LARGE_QUERIES.items():
        queries = sales.write_queries(bench.folder / f"{name}-query", {name: text})
        keys = {"datasets": sales.prepare(bench.folder), "queries": queries, "timeout": "60s"}
        free = alone(bench, f"{name}-free", repetitions=3, **keys)
        limit = int(free.samples[0]["peak_memory_bytes"]) // 4_000_000
        limited = alone(bench, f"{name}-limited", repetitions=3, memory=f"{limit}MB", **keys)
        yield (
            f"`{name}` within {limit} MB, over its time in memory",
            summary(quotients(limited, free)),
        )


PARTS: dict[str, Callable[[Bench], Rows]] = {
    "features-bsbm": lambda bench: features(bench, "bsbm", BSBM),
    "features-sales": lambda bench: features(bench, "sales", sales.prepare(bench.folder)),
    "bsbm": bsbm,
    "watdiv": watdiv,
    "typed": typed,
    "scaling": scaling,
    "spilling": spilling,
}
