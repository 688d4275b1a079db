"""How `hybrid` fares with another thread, more data, or less memory."""

from typing import Any

from runs import Bench, Run
from summaries import Rows, quotients, summary

SALES = "sales:600"


def alone(bench: Bench, name: str, **keys: Any) -> Run:
    return bench.run(name, engines="hybrid", answers="terms", **keys)


def scaling(bench: Bench) -> Rows:
    """The feature queries of the whole data also run on a tenth of it."""
    queries = bench.folder / "sales-features"
    bench.call("generate", "queries", "--features", "--data", SALES, "--out", queries)
    one, two, small = (
        alone(bench, f"scaling-{name}", datasets=data, queries=queries.name, threads=threads)
        for name, data, threads in [("one", SALES, 1), ("two", SALES, 2), ("tenth", "sales:60", 2)]
    )
    yield "Second thread, on queries over 50 ms", summary(quotients(one, two, 0.05))
    yield "Time over that for a tenth of the data", summary(quotients(two, small))


def spilling(bench: Bench) -> Rows:
    """The limit is a quarter of what the query holds when it has none."""
    for name in ["sort", "group"]:
        keys = {"datasets": SALES, "queries": f"sales-large/{name}", "timeout": "60s"}
        free = alone(bench, f"{name}-free", repetitions=3, **keys)
        limit = int(free.samples[0]["peak_memory_bytes"]) // 4_000_000
        limited = alone(bench, f"{name}-limited", repetitions=3, memory=f"{limit}MB", **keys)
        yield (
            f"`{name}` within {limit} MB, over its time in memory",
            summary(quotients(limited, free)),
        )
