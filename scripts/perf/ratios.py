"""Measures the ratios of docs/performance.md, and prints them as Markdown. `just perf` runs this."""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import asdict
from pathlib import Path

import resources
import rivals
from runs import Bench, Run
from summaries import Rows, Summary, quotients, ratios, summary

TWELVE = "be-tree-lubm"
PAPERS = ["betree", "lbr", "sqgm", "optplus:algorithm=nlj", "mqo"]
PEERS = ["virtuoso", "duckdb", "oxigraph"]
SWITCHES = [
    *["lookups", "pruning", "reordering", "merging", "hashing"],
    *["intersections", "galloping", "simd", "factorising", "memos", "decoding"],
]
# Oxigraph keeps everything in memory, and needs about 2.5 GB for 50 universities.
OXIGRAPH_UNIVERSITIES = 100


def loading_seconds(bench: Bench, size: int) -> float:
    text, store = bench.folder / "lubm.nt", bench.folder / "lubm.store"
    try:
        bench.call("generate", "lubm", "--universities", str(size), "--out", text)
        start = time.perf_counter()
        bench.call("load", text, "--out", store)
        return time.perf_counter() - start
    finally:
        text.unlink(missing_ok=True)
        store.unlink(missing_ok=True)


def peers(bench: Bench, size: int) -> Rows:
    engines = ["hybrid", *PEERS[: 3 if size <= OXIGRAPH_UNIVERSITIES else 2]]
    unseen = {"generate": 100, "seed": rivals.UNSEEN_SEED, "engines": ["hybrid", "virtuoso"]}
    run = bench.run(
        f"peers-{size}",
        datasets=f"lubm:{size}",
        queries=[TWELVE, unseen],
        engines=engines,
        repetitions=3,
    )
    twelve, generated = run.queries()[:12], run.queries()[12:]
    data = run.manifest["experiment"]["datasets"][0]
    yield "Triples", f"{data['triples']:,}"
    for peer in PEERS:
        if peer in run.openings:
            yield f"Twelve queries. Over `{peer}`", ratios(run, [peer], twelve)
    yield "Twelve queries: over the best peer", ratios(run, PEERS, twelve)
    yield "Generated queries: over `virtuoso`", ratios(run, ["virtuoso"], generated)
    yield "Samples without a time", run.failures()
    indexed = int(run.openings["hybrid"]["mapped_bytes"])
    yield "Store with its value index", f"{indexed / data['triples']:.1f} bytes per triple"
    yield "Opening the store", f"{int(run.openings['hybrid']['open_ns']) / 1e6:.2f} ms"
    if "virtuoso" in run.openings:
        seconds = loading_seconds(bench, size)
        factor = run.opening_seconds("virtuoso", "load") / seconds
        yield (
            "Loading N-Triples",
            f"{data['triples'] / seconds / 1e6:.1f} million a second, {factor:.1f}× Virtuoso",
        )


def papers(bench: Bench, size: int) -> Rows:
    """Half of the queries take some microseconds, so this has more samples than the peers' run."""
    run = bench.run(
        f"papers-{size}",
        datasets=f"lubm:{size}",
        queries=TWELVE,
        engines=["hybrid", *PAPERS],
        repetitions=11,
        timeout="2s",
    )
    yield "Twelve queries: over the best paper engine", ratios(run, PAPERS, run.queries())
    yield "Samples without a time", run.failures()


def alone(bench: Bench, size: int, threads: int, answers: str) -> Run:
    return bench.run(
        f"alone-{size}-{threads}-{answers}",
        datasets=f"lubm:{size}",
        queries=TWELVE,
        engines="hybrid",
        threads=threads,
        answers=answers,
        repetitions=21,
    )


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
        f"{seconds / copying:.2f}×" if (seconds := two.seconds("hybrid", "q1.1")) else "no time",
    )
    growth = quotients(alone(bench, size, 2, "count"), alone(bench, size // 10, 2, "count"))
    yield "Time over that for a tenth of the data", summary(growth)


def switches(bench: Bench, size: int) -> Rows:
    # Pruning only has work where lookups are off.
    engines = {switch: f"hybrid:off={switch}" for switch in SWITCHES}
    engines["pruning"] = "hybrid:off=lookups+pruning"
    runs = {
        f"{name}, `{answers}`": bench.run(
            f"switches-{name}-{answers}",
            datasets=dataset,
            queries=queries,
            engines=["hybrid", *engines.values()],
            answers=answers,
            repetitions=repetitions,
            timeout="3s",
        )
        # The gains on the sales data are small, so they need more samples.
        for name, dataset, queries, repetitions in [
            (f"twelve-{size}", f"lubm:{size}", TWELVE, 3),
            ("hubs", "skewed:200", "skewed-hubs", 3),
            ("sales", resources.SALES, "sales-joins", 15),
        ]
        for answers in ["count", "terms"]
    }
    for switch, engine in engines.items():
        baseline = engines["lookups"] if switch == "pruning" else "hybrid"
        for name, run in runs.items():
            yield (
                f"What `{switch}` earns: {name}",
                ratios(run, [engine], run.queries(), baseline),
            )


def timed_checks(bench: Bench, programs: list[Path]) -> Rows:
    """Each finds optbench in the variable OPTBENCH."""
    for program in programs:
        environment = os.environ | {"OPTBENCH": str(bench.program)}
        done = subprocess.run([program], env=environment, stdout=sys.stderr, check=False)
        yield str(program), "fails" if done.returncode else "passes"


def keep(results: dict[str, Summary | str], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(results, default=asdict, ensure_ascii=False, indent=1) + "\n")


def main() -> None:
    parts = {"peers": peers, "papers": papers, "machine": machine}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("target/release/optbench"))
    parser.add_argument("--out", type=Path, default=Path("runs/perf"), help="a run in it resumes")
    parser.add_argument("--universities", type=int, nargs="+", default=[50])
    parser.add_argument("--sp2bench", type=Path, help="a file from SP²Bench's generator")
    parser.add_argument("--checks", type=Path, nargs="+", help="programs that fail if slow")
    parser.add_argument("--keep", type=Path, help="also write each part into this folder, as JSON")
    suites = [*rivals.SUITES, *rivals.DOWNLOADED]
    others = {
        "own-engines": rivals.own_engines,
        "both-ways": rivals.both_ways,
        "scaling": resources.scaling,
        "spilling": resources.spilling,
        "turtle": resources.turtle,
    }
    names = [*parts, "switches", *suites, *others]
    parser.add_argument("--only", nargs="*", choices=names, default=names)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.program.resolve(), options.out)
    chosen = {name: part for name, part in parts.items() if name in options.only}
    tables = [
        (f"{name}-{size}", part(bench, size))
        for size in options.universities
        for name, part in chosen.items()
    ]
    if "switches" in options.only:
        tables.append(("switches", switches(bench, min(options.universities))))
    tables += [(name, rivals.measure(bench, name)) for name in suites if name in options.only]
    tables += [(name, part(bench)) for name, part in others.items() if name in options.only]
    if options.sp2bench:
        tables.append(("sp2bench", rivals.measure(bench, "sp2bench", "--data", options.sp2bench)))
    if options.checks:
        tables.append(("checks", timed_checks(bench, options.checks)))
    lines = []
    for name, rows in tables:
        results = dict(rows)
        lines += [f"| {name} | {measure} | {result} |" for measure, result in results.items()]
        if options.keep:
            keep(results, options.keep / f"{name}.json")
    print("| Part | Measure | Result |", "|---|---|---|", *lines, sep="\n")


if __name__ == "__main__":
    main()
