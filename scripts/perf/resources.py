"""How `hybrid` fares with another thread, more data, less memory, or another format."""

import re
import time
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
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
    keys = {"queries": [queries.name, "sales-large"], "repetitions": 3}
    one, two, small = (
        alone(bench, f"scaling-{name}", datasets=data, threads=threads, **keys)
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


def as_turtle(n_triples: Path) -> str:
    """With a prefix for LUBM's vocabulary, and each subject written once for a run of triples."""
    vocabulary = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
    text = re.sub(f"<{re.escape(vocabulary)}(\\w+)>", r"ub:\1", n_triples.read_text())
    triples = (line.removesuffix(" .").split(" ", 1) for line in text.splitlines())
    statements = (
        f"{subject} " + " ;\n    ".join(rest for _, rest in group) + " .\n"
        for subject, group in groupby(triples, key=lambda triple: triple[0])
    )
    return f"@prefix ub: <{vocabulary}> .\n" + "".join(statements)


def turtle(bench: Bench) -> Rows:
    with TemporaryDirectory(dir=bench.folder) as folder:
        n_triples, short, store = (Path(folder, name) for name in ["a.nt", "a.ttl", "a.store"])
        bench.call("generate", "lubm", "--universities", "20", "--out", n_triples)
        short.write_text(as_turtle(n_triples))
        least = dict.fromkeys([n_triples, short], float("inf"))
        for file in [n_triples, short] * 3:
            start = time.perf_counter()
            bench.call("load", file, "--out", store)
            least[file] = min(least[file], time.perf_counter() - start)
    yield "Loading Turtle, over the time for N-Triples", f"{least[short] / least[n_triples]:.2f}×"
