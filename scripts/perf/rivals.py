"""The ratios of `hybrid` to its rivals on each suite."""

from pathlib import Path

from runs import Bench, Run
from summaries import Ratios, Rows, over_virtuoso, ratios, summary

SUITES = {path.stem: path for path in sorted((Path(__file__).parent / "suites").glob("*.yaml"))}
BUILT_IN = Path(__file__).parents[2] / "workloads" / "suites"
DOWNLOADED = ["wdbench", "lsqb"]
RIVALS = "engines: [hybrid, virtuoso, duckdb, fluree]\nverify: values\nthreads: 2\n"


def beside_rivals(bench: Bench, name: str) -> Path:
    """A built-in suite, whose engines and settings come last, with other ones."""
    workload = (BUILT_IN / f"{name}.yaml").read_text().partition("\nengines:")[0]
    suite = bench.folder / f"{name}.yaml"
    suite.write_text(f"{workload}\n{RIVALS}repetitions: 3\ntimeout: 2s\n")
    return suite


def with_losses(values: Ratios) -> str:
    return f"{summary(values)}; behind on {sum(ratio < 1 for ratio in values.values())}"


def measure(bench: Bench, name: str, *options: str | Path) -> Rows:
    suite = SUITES.get(name) or beside_rivals(bench, name)
    if not bench.can_run(suite, *options):
        yield "Not run", "its data is missing"
        return
    run = bench.run_file(suite, *options)
    rivals = [engine for engine in run.openings if engine != "hybrid"]
    for rival in rivals:
        is_net = rival == "virtuoso"
        values = (
            over_virtuoso(run, run.queries()) if is_net else ratios(run, [rival], run.queries())
        )
        yield f"Over `{rival}`{', net' if is_net else ''}", with_losses(values)
    for family, queries in run.groups(lambda task: task.get("group", {}).get("family")).items():
        yield f"{family}: over the best rival", with_losses(ratios(run, rivals, queries))
    if spreads := spreads_over_orders(run):
        yield "The worst order over the best", summary(spreads)
    yield "Samples without a time", run.failures()


def spreads_over_orders(run: Run) -> Ratios:
    orders = run.groups(lambda task: task.get("order_of"))
    times = {q: [run.seconds("hybrid", name) or 0 for name in names] for q, names in orders.items()}
    return {query: max(seconds) / min(seconds) for query, seconds in times.items() if min(seconds)}
