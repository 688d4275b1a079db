"""Whether the order of a group's patterns matters."""

import random
from pathlib import Path

from runs import Bench
from summaries import Rows, summary

ORDERS = 12


def write_orders(query: Path, folder: Path) -> None:
    """Shuffles those lines of the outermost group that are whole mandatory patterns."""
    lines = query.read_text().splitlines()
    movable = [n for n, line in enumerate(lines) if line.startswith(("  ?", "  {"))]
    generator = random.Random(0)
    for order in range(ORDERS):
        places = dict(zip(movable, generator.sample(movable, len(movable)), strict=True))
        text = "\n".join(lines[places.get(n, n)] for n in range(len(lines)))
        (folder / f"{query.stem}.{order}.rq").write_text(text + "\n")


def permuted(bench: Bench, queries: Path, data: list[Path]) -> Rows:
    folder, store = bench.folder / "orders", bench.folder / "permuted.store"
    folder.mkdir(exist_ok=True)
    for query in sorted(queries.glob("*.rq")):
        write_orders(query, folder)
    if not store.exists():
        bench.call("load", "--lenient", *data, "--out", store)
    run = bench.run(
        "permuted",
        datasets=store.name,
        queries=folder.name,
        engines=["hybrid"],
        answers="terms",
        repetitions=11,
    )
    times: dict[str, list[float]] = {}
    for name in run.queries():
        times.setdefault(name.rsplit(".", 1)[0], []).append(run.seconds("hybrid", name) or 10.0)
    yield "The worst order over the best", summary({q: max(t) / min(t) for q, t in times.items()})
    yield "The slowest query and order", f"{1e3 * max(map(max, times.values())):.1f} ms"
    yield "Samples without a time", run.failures()
