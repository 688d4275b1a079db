"""Ratios of times, query by query, and their summary."""

from collections.abc import Iterator
from statistics import geometric_mean

from runs import Run

Ratios = dict[str, float]
Rows = Iterator[tuple[str, str]]


def ratios(run: Run, others: list[str], queries: list[str], baseline: str = "hybrid") -> Ratios:
    """For each query, the best time of `others` over that of `baseline`."""
    times = {query: (run.best(others, query), run.seconds(baseline, query)) for query in queries}
    return {query: above / below for query, (above, below) in times.items() if above and below}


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
        return "no query"
    least, most = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    return (
        f"{geometric_mean(values.values()):.2f}× over {len(values)} queries; "
        f"least {values[least]:.2f}× ({least}), most {values[most]:.2f}× ({most})"
    )


def quotients(above: Run, below: Run, least_seconds: float = 0) -> Ratios:
    times = {q: (above.seconds("hybrid", q), below.seconds("hybrid", q)) for q in above.queries()}
    return {query: a / b for query, (a, b) in times.items() if a and b and a > least_seconds}
