"""The ratios of `hybrid` to its rivals on each suite."""

import re
import subprocess
from pathlib import Path
from statistics import geometric_mean

from runs import Bench, Run
from summaries import Ratios, Rows, ratios, summary

SUITES = {path.stem: path for path in sorted((Path(__file__).parent / "suites").glob("*.yaml"))}
BUILT_IN = Path(__file__).parents[2] / "workloads" / "suites"
DOWNLOADED = ["wdbench", "lsqb"]
RIVALS = "hybrid, virtuoso, duckdb, fluree"

# The generated queries of this seed, and no others, are kept out of tuning.
UNSEEN_SEED = 20_261
# Some peers take hours on these, so all rivals meet only on every nth query.
SAMPLED = {"dblp": 20, "yeast": 20, "stats": 10, "wdbench": 10}


def with_engines(bench: Bench, name: str, engines: str, suffix: str = "") -> Path:
    """Writes a built-in suite with other engines."""
    keys = f"engines: [{engines}]\nverify: values\nthreads: 2\n"
    suite = bench.folder / f"{name}{suffix}.yaml"
    suite.write_text(re.sub("(?m)^engines:.*\n", keys, (BUILT_IN / f"{name}.yaml").read_text()))
    return suite


def measure(bench: Bench, name: str, *options: str | Path) -> Rows:
    suite = SUITES.get(name) or with_engines(bench, name, RIVALS)
    if not bench.can_run(suite, *options):
        yield "Not run", "its data is missing"
        return
    if name not in SAMPLED:
        yield from compare(bench.run_file(suite, *options))
        return
    if name in SUITES:
        whole = bench.run_file(suite, "--engine=hybrid")
    else:
        whole = bench.run_file(with_engines(bench, name, "hybrid, virtuoso, oxigraph", "-whole"))
    yield from compare(whole)
    queries = (f"--query={query}" for query in whole.queries()[:: SAMPLED[name]])
    for what, result in compare(bench.run_file(suite, *queries, suffix="-sample")):
        yield f"Sample. {what}", result


def compare(run: Run) -> Rows:
    times = [seconds for query in run.queries() if (seconds := run.seconds("hybrid", query))]
    yield "Triples", f"{run.manifest['experiment']['datasets'][-1]['triples']:,}"
    yield "Queries", f"{len(run.queries()):,}"
    yield "`hybrid`", f"{geometric_mean(times) * 1e3:.2f} ms"
    yield "Queries of `hybrid` that take 1 s or more", str(sum(time >= 1 for time in times))
    rivals = [engine for engine in run.openings if engine != "hybrid"]
    for rival in rivals:
        yield f"Over `{rival}`", ratios(run, [rival], run.queries())
    if peers := [rival for rival in rivals if not rival.startswith("hybrid:")]:
        families = run.groups(lambda task: task.get("group", {}).get("family"))
        for family, queries in ({"All": run.queries()} | families).items():
            yield f"{family}: over the best peer", ratios(run, peers, queries)
    if spreads := spreads_over_forms(run):
        yield "The worst form over the best", summary(spreads)
        yield "Queries with a form over 2×", str(sum(spread > 2 for spread in spreads.values()))
    yield "Samples without a time", run.failures()


def both_ways(bench: Bench) -> Rows:
    """Times LSQB's `knows|^knows` beside an edge that is stored in both directions."""
    source = SUITES["lsqb-0.1"].parent / "../../../../shared/real/lsqb"
    if not source.exists():
        yield "Not run", "its data is missing"
        return
    data, mirrored = (source / "data.nt.zst").resolve(), bench.folder.resolve() / "both-ways.nt"
    knows, edge = "<http://ldbcouncil.org/Person_knows_Person>", "<urn:both-ways>"
    construct = f"CONSTRUCT {{ ?a {edge} ?b }} {{ ?a {knows}|^{knows} ?b }}"
    mirrored.write_bytes(
        subprocess.check_output([bench.program, "query", "--data", data, construct])
    )
    written = dict(line.split("\t") for line in (source / "queries.tsv").read_text().splitlines())
    lines = (
        f"{name}\t{text}\n{name}-stored\t{re.sub(r'[(][^()]*[|][^()]*[)]', edge, text)}\n"
        for name, text in written.items()
    )
    (bench.folder / "both-ways.tsv").write_text("".join(lines))
    run = bench.run(
        "both-ways",
        datasets={"file": [str(data), str(mirrored)]},
        queries="both-ways.tsv",
        engines="hybrid",
        witnesses="duckdb",
        answers="terms",
        verify="values",
        repetitions=31,
    )
    times = {q: (run.seconds("hybrid", q), run.seconds("hybrid", f"{q}-stored")) for q in written}
    values = {query: a / b for query, (a, b) in times.items() if a and b}
    yield "As written, over the edge stored both ways", summary(values)


def spreads_over_forms(run: Run) -> Ratios:
    forms = run.groups(lambda task: task.get("order_of"))
    times = {q: [run.seconds("hybrid", name) or 0 for name in names] for q, names in forms.items()}
    return {query: max(seconds) / min(seconds) for query, seconds in times.items() if min(seconds)}


def own_engines(bench: Bench) -> Rows:
    """For each query, the best of the engines that share `hybrid`'s store and operators."""
    others = ["native", "yannakakis", "dp", "leapfrog", "betree", "lbr"]
    generated = {"generate": 100, "seed": UNSEEN_SEED, "filters": True}
    for name, dataset, queries, answers in [
        ("twelve", "lubm:50", "be-tree-lubm", "count"),
        ("hubs", "skewed:200", "skewed-hubs", "count"),
        ("generated", "skewed:200", generated, "count"),
        ("watdiv", "watdiv:46", {"file": "watdiv-basic", "instances": 3}, "terms"),
        ("explore", "bsbm:14000", {"file": "bsbm-explore", "instances": 3}, "terms"),
    ]:
        run = bench.run(
            f"own-{name}",
            datasets=dataset,
            queries=queries,
            engines=["hybrid", *others],
            answers=answers,
            timeout="300ms",
        )
        yield f"{name}: over the best other engine", ratios(run, others, run.queries())
