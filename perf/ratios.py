"""Measures the ratios of docs/performance.md, and prints them as Markdown. `just perf` runs this."""

import argparse
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import skewed
from runs import Bench, Run

TWELVE = "be-tree-lubm"
PAPERS = ["betree", "lbr", "sqgm", "optplus:algorithm=nlj", "mqo"]
PEERS = ["virtuoso", "duckdb", "oxigraph"]
SWITCHES = ["lookups", "reordering", "semi-joins", "factorising", "memos"]
# Oxigraph keeps everything in memory, and needs about 2.5 GB for 50 universities.
OXIGRAPH_UNIVERSITIES = 100
# These queries, and no others, are kept out of tuning.
UNSEEN_SEED = 20_261

Ratios = dict[str, float]
Rows = Iterator[tuple[str, str]]


def ratios(run: Run, others: list[str], queries: list[str]) -> Ratios:
    """For each query, the best time of `others` over hybrid's."""
    times = {query: (run.best(others, query), run.seconds("hybrid", query)) for query in queries}
    return {query: other / own for query, (other, own) in times.items() if other and own}


def over_virtuoso(run: Run, queries: list[str]) -> Ratios:
    """Without Virtuoso's time for an empty query, but with at least a quarter of its time."""
    if "virtuoso" not in run.openings:
        return {}
    empty = run.opening_seconds("virtuoso", "empty_query")
    return {
        query: ratio * max(0.25, 1 - empty / (run.seconds("virtuoso", query) or 1))
        for query, ratio in ratios(run, ["virtuoso"], queries).items()
    }


def summary(values: Ratios) -> str:
    if not values:
        return "not measured"
    least, most = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    return (
        f"{geometric_mean(values.values()):.2f}× over {len(values)} queries; "
        f"least {values[least]:.2f}× ({least}), most {values[most]:.2f}× ({most})"
    )


def peers(bench: Bench, size: int) -> Rows:
    engines = ["hybrid", *PAPERS, *PEERS[: 3 if size <= OXIGRAPH_UNIVERSITIES else 2]]
    unseen = {"generate": 100, "seed": UNSEEN_SEED, "engines": ["hybrid", "virtuoso"]}
    run = bench.run(
        f"peers-{size}",
        datasets=f"lubm:{size}",
        queries=[TWELVE, unseen],
        engines=engines,
        repetitions=3,
    )
    twelve, generated = run.queries()[:12], run.queries()[12:]
    yield "Twelve queries: speed-up over Virtuoso, net", summary(over_virtuoso(run, twelve))
    yield "Twelve queries: over the best peer", summary(ratios(run, PEERS, twelve))
    yield "Twelve queries: over the best paper engine", summary(ratios(run, PAPERS, twelve))
    yield "Generated queries: over Virtuoso, net", summary(over_virtuoso(run, generated))
    data = run.manifest["experiment"]["datasets"][0]
    yield "Store", f"{data['store_bytes'] / data['triples']:.1f} bytes per triple"
    yield "Opening the store", f"{int(run.openings['hybrid']['open_ns']) / 1e6:.2f} ms"
    if "virtuoso" in run.openings:
        text, store = bench.folder / "lubm.nt", bench.folder / "lubm.store"
        bench.call("generate", "lubm", "--universities", str(size), "--out", text)
        start = time.perf_counter()
        bench.call("load", text, "--out", store)
        seconds = time.perf_counter() - start
        text.unlink()
        store.unlink()
        factor = run.opening_seconds("virtuoso", "load") / seconds
        yield (
            "Loading N-Triples",
            f"{data['triples'] / seconds / 1e6:.1f} million a second, {factor:.1f}× Virtuoso",
        )


def alone(bench: Bench, size: int, threads: int, answers: str) -> Run:
    return bench.run(
        f"alone-{size}-{threads}-{answers}",
        datasets=f"lubm:{size}",
        queries=TWELVE,
        engines="hybrid",
        threads=threads,
        answers=answers,
    )


def quotients(above: Run, below: Run, least_seconds: float = 0) -> Ratios:
    times = {q: (above.seconds("hybrid", q), below.seconds("hybrid", q)) for q in above.queries()}
    return {query: a / b for query, (a, b) in times.items() if a and b and a > least_seconds}


def copy_seconds(size: int) -> float:
    source, target = bytearray(b"x") * size, bytearray(b"y") * size
    start = time.perf_counter()
    memoryview(target)[:] = source
    return time.perf_counter() - start


def machine(bench: Bench, size: int) -> Rows:
    for answers in ["count", "terms"]:
        one, two = alone(bench, size, 1, answers), alone(bench, size, 2, answers)
        yield (
            f"Second thread, `{answers}`, on queries over 50 ms",
            summary(quotients(one, two, 0.05)),
        )
    command = [str(bench.program), "query", "--data", f"lubm:{size}", f"{TWELVE}/q1.1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as query:
        length = int(subprocess.check_output(["wc", "-c"], stdin=query.stdout))
    block = min(length, 1 << 30)
    copying = min(copy_seconds(block) for _ in range(3)) * length / block
    yield (
        "q1.1 as terms: time over copying its bytes",
        f"{(two.seconds('hybrid', 'q1.1') or 0) / copying:.2f}×",
    )
    growth = quotients(alone(bench, size, 2, "count"), alone(bench, size // 10, 2, "count"))
    yield (
        "Time over that for a tenth of the data",
        ", ".join(f"{q} {r:.1f}×" for q, r in growth.items()),
    )


def switches(bench: Bench, size: int) -> Rows:
    engines = [f"hybrid:off={switch}" for switch in SWITCHES]
    run = bench.run(
        f"switches-{size}", datasets=f"lubm:{size}", queries=TWELVE, engines=["hybrid", *engines]
    )
    for engine in engines:
        yield f"Speed-up over `{engine}`", summary(ratios(run, [engine], run.queries()))


def other_data(bench: Bench) -> Rows:
    data = bench.folder / "skewed.nt"
    if not data.exists():
        skewed.write(data)
    queries = [{"generate": 100, "seed": UNSEEN_SEED, "filters": True}]
    engines = ["hybrid", "betree", "native", "virtuoso"]
    run = bench.run("skewed", datasets=data.name, queries=queries, engines=engines, repetitions=3)
    yield (
        "Generated queries with filters: over Virtuoso, net",
        summary(over_virtuoso(run, run.queries())),
    )
    yield (
        "The same: over the better of `betree` and `native`",
        summary(ratios(run, engines[1:3], run.queries())),
    )


def main() -> None:
    parts = {"peers": peers, "machine": machine, "switches": switches}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("target/release/optbench"))
    parser.add_argument("--out", type=Path, default=Path("runs/perf"), help="a run in it resumes")
    parser.add_argument("--universities", type=int, nargs="+", default=[50, 500])
    parser.add_argument("--only", nargs="+", choices=[*parts, "skewed"], default=[*parts, "skewed"])
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.program.resolve(), options.out)
    chosen = [part for name, part in parts.items() if name in options.only]
    tables = [
        (f"lubm:{size}", part(bench, size)) for size in options.universities for part in chosen
    ]
    if "skewed" in options.only:
        tables.append(("skewed", other_data(bench)))
    lines = [
        f"| {data} | {measure} | {result} |" for data, rows in tables for measure, result in rows
    ]
    print("| Data | Measure | Result |", "|---|---|---|", *lines, sep="\n")


if __name__ == "__main__":
    main()
