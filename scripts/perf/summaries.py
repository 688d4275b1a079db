"""Ratios of times, query by query, and their summary."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import geometric_mean

from runs import Run

Ratios = dict[str, float]


@dataclass
class Summary:
    mean: float
    queries: int
    least: float
    least_query: str
    most: float
    most_query: str
    behind: int
    # So many of the ratios are lower bounds, since the other engines ran into the limit.
    capped: int = 0

    def __str__(self) -> str:
        return (
            f"{'> ' if self.capped else ''}{self.mean:.2f}× over {self.queries} queries; "
            f"least {self.least:.2f}× ({self.least_query}), "
            f"most {self.most:.2f}× ({self.most_query}); below 1 on {self.behind}"
        )


Rows = Iterator[tuple[str, Summary | str]]


def summary(values: Ratios, capped: int = 0) -> Summary | str:
    if not values:
        return "no query"
    least, most = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    behind = sum(ratio < 1 for ratio in values.values())
    mean = geometric_mean(values.values())
    return Summary(mean, len(values), values[least], least, values[most], most, behind, capped)


def ratios(
    run: Run, others: list[str], queries: list[str], baseline: str = "hybrid"
) -> Summary | str:
    """Sums up, over the queries, the best time of `others` divided by that of `baseline`."""
    times = {query: (run.best(others, query), run.seconds(baseline, query)) for query in queries}
    values = {query: above / below for query, (above, below) in times.items() if above and below}

    def is_capped(query: str) -> bool:
        timed = [engine for engine in others if run.seconds(engine, query)]
        return all(run.has_timeout(engine, query) for engine in timed)

    return summary(values, sum(map(is_capped, values)))


def quotients(above: Run, below: Run, least_seconds: float = 0) -> Ratios:
    times = {q: (above.seconds("hybrid", q), below.seconds("hybrid", q)) for q in above.queries()}
    return {query: a / b for query, (a, b) in times.items() if a and b and a > least_seconds}
