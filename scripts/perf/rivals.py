"""The ratios of `hybrid` to its rivals on each suite."""

import re
from pathlib import Path
from statistics import geometric_mean

from runs import Bench, Run
from summaries import Ratios, Rows, over_virtuoso, ratios, summary

SUITES = {path.stem: path for path in sorted((Path(__file__).parent / "suites").glob("*.yaml"))}
BUILT_IN = Path(__file__).parents[2] / "workloads" / "suites"
DOWNLOADED = ["wdbench", "lsqb"]
RIVALS = "engines: [hybrid, virtuoso, duckdb, fluree]\nverify: values\nthreads: 2\n"

# The generated queries of this seed, and no others, are kept out of tuning.
UNSEEN_SEED = 20_261
# The peers take hours on these, so they get only every nth query. The engines named here get all,
# or else those of the built-in suite.
SAMPLED = {
    "dblp": (20, ["hybrid"]),
    "yeast": (20, ["hybrid"]),
    "stats": (10, ["hybrid"]),
    "wdbench": (10, []),
}


def beside_rivals(bench: Bench, name: str) -> Path:
    """A built-in suite with other engines."""
    suite = bench.folder / f"{name}.yaml"
    suite.write_text(re.sub("(?m)^engines:.*\n", RIVALS, (BUILT_IN / suite.name).read_text()))
    return suite


def with_losses(values: Ratios) -> str:
    return f"{summary(values)}; behind on {sum(ratio < 1 for ratio in values.values())}"


def measure(bench: Bench, name: str, *options: str | Path) -> Rows:
    suite = SUITES.get(name) or beside_rivals(bench, name)
    if not bench.can_run(suite, *options):
        yield "Not run", "its data is missing"
        return
    if name not in SAMPLED:
        yield from compare(bench.run_file(suite, *options))
        return
    every, engines = SAMPLED[name]
    whole = bench.run_file(suite if engines else Path(name), *(f"--engine={e}" for e in engines))
    yield from compare(whole)
    queries = (f"--query={query}" for query in whole.queries()[::every])
    for what, result in compare(bench.run_file(suite, *queries, suffix="-sample")):
        yield f"Every {every}th query. {what}", result


def compare(run: Run) -> Rows:
    times = [seconds for query in run.queries() if (seconds := run.seconds("hybrid", query))]
    yield "`hybrid`", f"{geometric_mean(times) * 1e3:.2f} ms; the slowest {max(times) * 1e3:.0f} ms"
    rivals = [engine for engine in run.openings if engine != "hybrid"]
    for rival in rivals:
        is_net = rival == "virtuoso"
        values = (
            over_virtuoso(run, run.queries()) if is_net else ratios(run, [rival], run.queries())
        )
        yield f"Over `{rival}`{', net' if is_net else ''}", with_losses(values)
    peers = [rival for rival in rivals if not rival.startswith("hybrid:")]
    families = run.groups(lambda task: task.get("group", {}).get("family"))
    for family, queries in ({"All": run.queries()} | families).items():
        if values := ratios(run, peers, queries):
            yield f"{family}: over the best rival", with_losses(values)
    if spreads := spreads_over_forms(run):
        wide = sum(spread > 2 for spread in spreads.values())
        yield "The worst form over the best", f"{summary(spreads)}; over 2× on {wide}"
    yield "Samples without a time", run.failures()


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
        yield f"{name}: over the best other engine", with_losses(ratios(run, others, run.queries()))
